/** The half spectrum of a real field. Entries that are padding hold finite values and have weight 0. */
export interface Spectrum {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/**
 * The real discrete Fourier transform on a box of one to three axes. A field is dense, with the last
 * axis the fast index. The order of a spectrum's entries is the transform's own: `modes` describes it.
 */
export interface RealTransform {
  /** The length of a spectrum's two arrays. */
  readonly spectrumLength: number;
  /** Writes each entry's signed mode number along `axis`. A Nyquist mode may have either sign. */
  modes(axis: number, out: Float64Array): void;
  /** Writes how many modes of the full spectrum each entry stands for: 1, 2, or 0 for padding. */
  weights(out: Float64Array): void;
  /** `out(m) = sum of field(j) exp(-2 pi i m.j / n)`. Leaves `field` as it is. */
  forward(field: Float64Array, out: Spectrum): void;
  /** The inverse, unscaled: it gives the field times the number of points. Leaves `spectrum` as it is. */
  inverse(spectrum: Spectrum, out: Float64Array): void;
}
