import FFT from "fft.js";
import type { Heap } from "../../../expr/heap.js";
import type { RealTransform, Spectrum } from "../transform.js";

/** The transform of one axis whose length is a power of two, on fft.js. */
export class LineTransform implements RealTransform {
  readonly spectrumLength: number;
  private readonly fft: FFT;
  private readonly complex: Float64Array;
  private readonly hartley: Float64Array;

  constructor(
    heap: Heap,
    private readonly length: number,
  ) {
    this.spectrumLength = length / 2 + 1;
    this.fft = new FFT(length);
    this.complex = heap.floats(2 * length);
    this.hartley = heap.floats(length);
  }

  modes(_axis: number, out: Float64Array): void {
    for (let k = 0; k < this.spectrumLength; k++) out[k] = k;
  }

  weights(out: Float64Array): void {
    out.fill(2, 0, this.spectrumLength);
    out[0] = out[this.length / 2] = 1;
  }

  forward(field: Float64Array, { re, im }: Spectrum): void {
    const { complex } = this;
    this.fft.realTransform(complex, field);
    for (let k = 0; k < this.spectrumLength; k++) {
      re[k] = complex[2 * k];
      im[k] = complex[2 * k + 1];
    }
  }

  /** fft.js has no real inverse. The Hartley transform is its own inverse, and needs only the real forward one. */
  inverse({ re, im }: Spectrum, out: Float64Array): void {
    const { complex, hartley, length } = this;
    const half = length / 2;
    hartley[0] = re[0];
    hartley[half] = re[half];
    for (let k = 1; k < half; k++) {
      hartley[k] = re[k] - im[k];
      hartley[length - k] = re[k] + im[k];
    }
    this.fft.realTransform(complex, hartley);
    out[0] = complex[0];
    out[half] = complex[length];
    for (let j = 1; j < half; j++) {
      out[j] = complex[2 * j] - complex[2 * j + 1];
      out[length - j] = complex[2 * j] + complex[2 * j + 1];
    }
  }
}
