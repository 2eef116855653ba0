import type { Measures } from "./meter.js";
import type { History } from "./series.js";
import type { StepTaken } from "./totals.js";

export const HISTORY_LENGTH = 1000;
/** The first steps are always kept: that is where the start and a graded mesh show. */
const LEADING = 20;
const [STEP_COLUMNS, NORM_COLUMNS] = [3, 4];

export function historyColumns(unknowns: number): number {
  return STEP_COLUMNS + NORM_COLUMNS * unknowns;
}

/** Keeps every step until it is full, then every second one, then every fourth, and always the last. */
export class HistoryRecorder {
  private readonly rows: Float64Array;
  private readonly columns: number;
  private length = 0;
  private stride = 1;

  constructor(
    private readonly unknowns: readonly string[],
    private readonly withErrors: boolean,
    private readonly capacity: number,
  ) {
    this.columns = historyColumns(unknowns.length);
    this.rows = new Float64Array(this.columns * capacity);
  }

  isDue({ n, finished }: StepTaken): boolean {
    return finished || n < LEADING || (n - LEADING) % this.stride === 0;
  }

  add(step: StepTaken, byUnknown: readonly Measures[]): void {
    if (this.isDue(step) && this.length === this.capacity) this.thin();
    if (!this.isDue(step)) return;
    const { rows } = this;
    let at = this.columns * this.length++;
    rows[at++] = step.t;
    rows[at++] = step.k;
    rows[at++] = step.r;
    for (let i = 0; i < byUnknown.length; i++) {
      const measures = byUnknown[i];
      rows[at++] = Math.sqrt(measures.solutionH);
      rows[at++] = Math.sqrt(measures.solutionV);
      rows[at++] = Math.sqrt(measures.errorH);
      rows[at++] = Math.sqrt(measures.errorV);
    }
  }

  history(): History {
    const all = new Float64Array(this.columns * this.length);
    const column = (c: number): Float64Array => {
      const values = all.subarray(c * this.length, (c + 1) * this.length);
      for (let i = 0; i < values.length; i++) values[i] = this.rows[this.columns * i + c];
      return values;
    };
    const norms = this.unknowns.map((_, i) => {
      const first = STEP_COLUMNS + NORM_COLUMNS * i;
      const [errorH, errorV] = this.withErrors ? [column(first + 2), column(first + 3)] : [null, null];
      return { normH: column(first), normV: column(first + 1), errorH, errorV };
    });
    const byUnknown = Object.fromEntries(this.unknowns.map((name, i) => [name, norms[i]]));
    return { t: column(0), k: column(1), r: column(2), ...norms[0], ...(norms.length > 1 && { byUnknown }) };
  }

  private thin(): void {
    const { columns } = this;
    let kept = LEADING;
    for (let row = LEADING; row < this.length; row += 2)
      this.rows.copyWithin(columns * kept++, columns * row, columns * (row + 1));
    this.length = kept;
    this.stride *= 2;
  }
}
