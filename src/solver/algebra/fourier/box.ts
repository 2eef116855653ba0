import type { Heap } from "../../../expr/heap.js";
import type { RealTransform, Spectrum } from "../transform.js";
import { BYTES, ELEMENT, type Kernel, LANES, linkKernel, writeRecord } from "./kernel.js";
import { createPlan, type Plan } from "./plan.js";

const ROW_BYTES = LANES * BYTES;

/** The transforms along one of the slower axes within a block, in the kernel's terms. */
interface ColumnStage {
  readonly plan: number;
  readonly count: number;
  readonly step: number;
  readonly stride: number;
}

/**
 * The transform on the SIMD kernel. The last axis is the halved one, and its frequencies are cut into
 * blocks of four: a spectrum is indexed by block, plane, row, and frequency in the block. So the field is
 * read row by row, and each block is contiguous and stays in cache while it is transformed.
 */
export class BoxTransform implements RealTransform {
  readonly spectrumLength: number;
  private readonly kernel: Kernel;
  private readonly axes: number;
  private readonly planes: number;
  protected readonly rows: number;
  protected readonly length: number;
  /** The rows of a plane, and the padding that keeps planes out of each other's cache sets. */
  private readonly paddedRows: number;
  /** The record that assembly/fft/rows.ts reads. */
  private readonly box: number;
  private readonly stages: ColumnStage[];
  /** Holds the inverse between its two stages, since the caller's spectrum must stay as it is. */
  private readonly halfway: Spectrum | undefined;

  constructor(heap: Heap, counts: readonly number[]) {
    const [planes, rows, length] = [1, 1, ...counts].slice(-3);
    const paddedRows = planes > 1 && rows % 32 === 0 ? rows + 2 : rows;
    const plans = new Map([...new Set(counts)].map((count) => [count, createPlan(heap, count)]));
    const planFor = (count: number): Plan => plans.get(count) as Plan;
    const { address, work } = planFor(length);
    const strip = heap.floats(ELEMENT * (length + 1)).byteOffset;
    const plane = paddedRows * ROW_BYTES;
    this.kernel = linkKernel(heap);
    this.axes = counts.length;
    this.planes = planes;
    this.rows = rows;
    this.length = length;
    this.paddedRows = paddedRows;
    this.spectrumLength = Math.ceil((Math.floor(length / 2) + 1) / LANES) * planes * paddedRows * LANES;
    this.box = writeRecord(heap, [
      length,
      planes * rows,
      rows,
      paddedRows - rows,
      planes * plane,
      address,
      work,
      strip,
    ]);
    this.stages = [];
    if (rows > 1) {
      this.stages.push({ plan: planFor(rows).address, count: planes, step: plane, stride: ROW_BYTES });
      this.halfway = { re: heap.floats(this.spectrumLength), im: heap.floats(this.spectrumLength) };
    }
    if (planes > 1)
      this.stages.push({ plan: planFor(planes).address, count: rows, step: ROW_BYTES, stride: plane });
  }

  modes(axis: number, out: Float64Array): void {
    const fromLast = this.axes - 1 - axis;
    if (fromLast === 0) this.tabulate(out, (k) => k);
    else if (fromLast === 1) this.tabulate(out, (_, row) => signed(row, this.rows));
    else this.tabulate(out, (_, _row, plane) => signed(plane, this.planes));
  }

  weights(out: Float64Array): void {
    this.tabulate(out, (k) => (k === 0 || 2 * k === this.length ? 1 : 2));
  }

  forward(field: Float64Array, out: Spectrum): void {
    const re = out.re.byteOffset;
    const im = out.im.byteOffset;
    this.kernel.forwardRows(this.box, field.byteOffset, re, im);
    this.betweenStages?.(out, 1);
    this.transformColumns(re, im, re, im);
    if (this.paddedRows > this.rows) this.clearGaps(out);
  }

  inverse(spectrum: Spectrum, out: Float64Array): void {
    const halfway = this.halfway ?? spectrum;
    const re = halfway.re.byteOffset;
    const im = halfway.im.byteOffset;
    this.transformColumns(spectrum.im.byteOffset, spectrum.re.byteOffset, im, re);
    this.betweenStages?.(halfway, -1);
    this.kernel.inverseRows(this.box, out.byteOffset, re, im);
  }

  /** Sees the rows transformed and the columns not, going forward (1) or back. */
  protected betweenStages?(spectrum: Spectrum, direction: 1 | -1): void;

  private transformColumns(fromRe: number, fromIm: number, toRe: number, toIm: number): void {
    const { kernel, stages } = this;
    const pitch = this.planes * this.paddedRows * ROW_BYTES;
    for (let at = 0; at < this.spectrumLength * BYTES; at += pitch) {
      for (let index = 0; index < stages.length; index++) {
        const { plan, count, step, stride } = stages[index];
        const re = index === 0 ? fromRe : toRe;
        const im = index === 0 ? fromIm : toIm;
        kernel.columns(plan, count, step, stride, re + at, im + at, toRe + at, toIm + at);
      }
    }
  }

  private clearGaps({ re, im }: Spectrum): void {
    const plane = this.paddedRows * LANES;
    for (let start = 0; start < this.spectrumLength; start += plane) {
      for (let entry = start + this.rows * LANES; entry < start + plane; entry++) re[entry] = im[entry] = 0;
    }
  }

  /** Writes a function of the three indices at each entry, and 0 at the padding. */
  protected tabulate(out: Float64Array, value: (k: number, row: number, plane: number) => number): void {
    for (let first = 0, entry = 0; entry < this.spectrumLength; first += LANES) {
      for (let plane = 0; plane < this.planes; plane++) {
        for (let row = 0; row < this.paddedRows; row++) {
          for (let k = first; k < first + LANES; k++) {
            out[entry++] = 2 * k <= this.length && row < this.rows ? value(k, row, plane) : 0;
          }
        }
      }
    }
  }
}

export function signed(index: number, count: number): number {
  return 2 * index > count ? index - count : index;
}
