import type { Heap } from "../../../expr/heap.js";
import type { Spectrum } from "../transform.js";
import { BoxTransform, signed } from "./box.js";

/**
 * One long axis, folded into interleaved rows so that it fills the kernel's lanes. By Cooley and Tukey's
 * splitting, that is the transform of a box with a twiddle between its two stages.
 */
export class FoldedTransform extends BoxTransform {
  private readonly folded: Float64Array;
  private readonly twiddles: Spectrum;

  constructor(heap: Heap, rows: number, length: number) {
    super(heap, [rows, length]);
    this.folded = heap.floats(rows * length);
    this.twiddles = { re: heap.floats(this.spectrumLength), im: heap.floats(this.spectrumLength) };
    const angle = (k: number, row: number): number => (-2 * Math.PI * k * row) / (rows * length);
    this.tabulate(this.twiddles.re, (k, row) => Math.cos(angle(k, row)));
    this.tabulate(this.twiddles.im, (k, row) => Math.sin(angle(k, row)));
  }

  override modes(_axis: number, out: Float64Array): void {
    this.tabulate(out, (k, row) => signed(k + this.length * row, this.rows * this.length));
  }

  override forward(field: Float64Array, out: Spectrum): void {
    transpose(field, this.length, this.rows, this.folded);
    super.forward(this.folded, out);
  }

  override inverse(spectrum: Spectrum, out: Float64Array): void {
    super.inverse(spectrum, this.folded);
    transpose(this.folded, this.rows, this.length, out);
  }

  protected override betweenStages({ re, im }: Spectrum, direction: 1 | -1): void {
    const { re: cos, im: sin } = this.twiddles;
    for (let i = 0; i < cos.length; i++) {
      const real = re[i];
      re[i] = real * cos[i] - direction * im[i] * sin[i];
      im[i] = im[i] * cos[i] + direction * real * sin[i];
    }
  }
}

function transpose(from: Float64Array, rows: number, columns: number, to: Float64Array): void {
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
}
