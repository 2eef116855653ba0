import type { Measures } from "./gauge.js";
import type { History } from "./series.js";
import type { Observer, StepTaken } from "./totals.js";

export const HISTORY_LENGTH = 1000;
export const HISTORY_COLUMNS = 7;
/** The first steps are always kept: that is where the start and a graded mesh show. */
const LEADING = 20;

/** Keeps every step until it is full, then every second one, then every fourth, and always the last. */
export class HistoryRecorder implements Observer {
  private readonly rows: Float64Array;
  private length = 0;
  private stride = 1;

  constructor(
    private readonly withErrors: boolean,
    steps = HISTORY_LENGTH,
  ) {
    this.rows = new Float64Array(HISTORY_COLUMNS * Math.min(steps + 1, HISTORY_LENGTH));
  }

  observe({ n, t, k, r, finished }: StepTaken, measures: Measures): void {
    const due = (): boolean => finished || n < LEADING || (n - LEADING) % this.stride === 0;
    if (due() && this.length === HISTORY_LENGTH) this.thin();
    if (!due()) return;
    const { rows } = this;
    const at = HISTORY_COLUMNS * this.length++;
    rows[at] = t;
    rows[at + 1] = k;
    rows[at + 2] = r;
    rows[at + 3] = Math.sqrt(measures.solutionH);
    rows[at + 4] = Math.sqrt(measures.solutionV);
    rows[at + 5] = Math.sqrt(measures.errorH);
    rows[at + 6] = Math.sqrt(measures.errorV);
  }

  history(): History {
    const columns = new Float64Array(HISTORY_COLUMNS * this.length);
    const column = (c: number): Float64Array => {
      const values = columns.subarray(c * this.length, (c + 1) * this.length);
      for (let i = 0; i < values.length; i++) values[i] = this.rows[HISTORY_COLUMNS * i + c];
      return values;
    };
    const [errorH, errorV] = this.withErrors ? [column(5), column(6)] : [null, null];
    return { t: column(0), k: column(1), r: column(2), normH: column(3), normV: column(4), errorH, errorV };
  }

  private thin(): void {
    let kept = LEADING;
    for (let row = LEADING; row < this.length; row += 2) {
      this.rows.copyWithin(HISTORY_COLUMNS * kept++, HISTORY_COLUMNS * row, HISTORY_COLUMNS * (row + 1));
    }
    this.length = kept;
    this.stride *= 2;
  }
}
