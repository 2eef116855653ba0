import type { Heap } from "../../../expr/heap.js";
import type { RealTransform, Spectrum } from "../transform.js";
import { BYTES, ELEMENT, type Kernel, LANES, linkKernel } from "./kernel.js";
import { createPlan, type Plan } from "./plan.js";

/** The transforms along one of the slower axes within a block, in the kernel's terms. */
interface ColumnStage {
  readonly plan: number;
  readonly count: number;
  readonly step: number;
  readonly stride: number;
}

/**
 * The transform on the SIMD kernel. The last axis is the halved one, and its frequencies are cut into
 * blocks of four: a spectrum is indexed by block, then the slower axes, then the frequency in the block.
 * So the field is read row by row, and each block is contiguous and stays in cache while it is transformed.
 */
export class BoxTransform implements RealTransform {
  readonly spectrumLength: number;
  private readonly kernel: Kernel;
  private readonly length: number;
  private readonly rows: number;
  private readonly rowPlan: Plan;
  private readonly strip: number;
  private readonly stages: ColumnStage[];
  /** The bytes from one block to the next. */
  private readonly pitch: number;
  /** Holds the inverse between its two stages, since the caller's spectrum must stay as it is. */
  private readonly halfway: Spectrum | undefined;

  constructor(
    heap: Heap,
    private readonly counts: readonly number[],
  ) {
    const slower = counts.slice(0, -1);
    const plans = new Map([...new Set(counts)].map((count) => [count, createPlan(heap, count)]));
    const planFor = (count: number): Plan => plans.get(count) as Plan;
    this.kernel = linkKernel(heap);
    this.length = counts[counts.length - 1];
    this.rows = product(slower);
    this.rowPlan = planFor(this.length);
    this.strip = heap.floats(ELEMENT * this.length).byteOffset;
    this.pitch = this.rows * LANES * BYTES;
    this.spectrumLength = Math.ceil((Math.floor(this.length / 2) + 1) / LANES) * LANES * this.rows;
    this.stages = slower
      .map((count, axis) => ({
        plan: planFor(count).address,
        count: this.rows / count,
        step: (axis === 0 ? 1 : count) * LANES * BYTES,
        stride: product(slower.slice(axis + 1)) * LANES * BYTES,
      }))
      .reverse();
    if (slower.length > 0)
      this.halfway = { re: heap.floats(this.spectrumLength), im: heap.floats(this.spectrumLength) };
  }

  modes(axis: number, out: Float64Array): void {
    if (axis === this.counts.length - 1) {
      this.tabulate(out, (k) => k);
      return;
    }
    const count = this.counts[axis];
    const faster = product(this.counts.slice(axis + 1, -1));
    this.tabulate(out, (_, row) => {
      const index = Math.floor(row / faster) % count;
      return 2 * index > count ? index - count : index;
    });
  }

  weights(out: Float64Array): void {
    this.tabulate(out, (k) => (k === 0 || 2 * k === this.length ? 1 : 2));
  }

  forward(field: Float64Array, out: Spectrum): void {
    const { kernel, rowPlan, length, rows, strip, pitch } = this;
    const re = out.re.byteOffset;
    const im = out.im.byteOffset;
    kernel.forwardRows(rowPlan.address, length, rows, rowPlan.work, strip, field.byteOffset, re, im, pitch);
    this.transformColumns(re, im, re, im);
  }

  inverse(spectrum: Spectrum, out: Float64Array): void {
    const { kernel, rowPlan, length, rows, strip, pitch, halfway = spectrum } = this;
    const re = halfway.re.byteOffset;
    const im = halfway.im.byteOffset;
    this.transformColumns(spectrum.im.byteOffset, spectrum.re.byteOffset, im, re);
    kernel.inverseRows(rowPlan.address, length, rows, rowPlan.work, strip, out.byteOffset, re, im, pitch);
  }

  private transformColumns(fromRe: number, fromIm: number, toRe: number, toIm: number): void {
    const { kernel, stages, pitch } = this;
    for (let at = 0; at < this.spectrumLength * BYTES; at += pitch) {
      for (let index = 0; index < stages.length; index++) {
        const { plan, count, step, stride } = stages[index];
        const re = index === 0 ? fromRe : toRe;
        const im = index === 0 ? fromIm : toIm;
        kernel.columns(plan, count, step, stride, re + at, im + at, toRe + at, toIm + at);
      }
    }
  }

  /** Writes a function of the last axis' frequency and the row at each entry, and 0 at the padding. */
  private tabulate(out: Float64Array, value: (k: number, row: number) => number): void {
    for (let first = 0, entry = 0; entry < this.spectrumLength; first += LANES) {
      for (let row = 0; row < this.rows; row++) {
        for (let k = first; k < first + LANES; k++) out[entry++] = 2 * k <= this.length ? value(k, row) : 0;
      }
    }
  }
}

function product(counts: readonly number[]): number {
  return counts.reduce((total, count) => total * count, 1);
}
