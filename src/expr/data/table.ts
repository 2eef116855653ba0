import { countUpTo, digest, type Lookup } from "../lookup.js";

const MAX_PRINTED_ROWS = 200;
/** The extremes of each run of so many rows are kept, so that a range over a long log is quick. */
const BLOCK = 256;

/** Linear between rows and constant past the ends. Two rows with one abscissa make a step. */
export class Table implements Lookup {
  readonly key: string;
  private readonly corners: Float64Array;
  private readonly steps: Float64Array;
  private readonly blocks: [least: number, most: number][] = [];
  private slopes: Table | undefined;

  /** The abscissae do not decrease. */
  constructor(
    private readonly xs: Float64Array,
    private readonly ys: Float64Array,
    private readonly name = "",
  ) {
    this.key = `table ${name} ${digest(xs, ys)}`;
    const once = (sorted: Float64Array): Float64Array => sorted.filter((x, i) => x !== sorted[i - 1]);
    this.corners = once(xs);
    this.steps = once(xs.filter((x, i) => x === xs[i - 1] && ys[i] !== ys[i - 1]));
    for (let i = 0; i < ys.length; i += BLOCK) {
      const block = ys.subarray(i, i + BLOCK);
      this.blocks.push([Math.min(...block), Math.max(...block)]);
    }
  }

  readonly at = (x: number): number => {
    const { xs, ys } = this;
    const above = countUpTo(xs, x);
    if (above === 0) return Number.isNaN(x) ? x : ys[0];
    if (above === xs.length) return ys[above - 1];
    const below = above - 1;
    return ys[below] + (ys[above] - ys[below]) * ((x - xs[below]) / (xs[above] - xs[below]));
  };

  /** A staircase, which is a table too. */
  slope(): Table | undefined {
    const { xs, ys } = this;
    if (!this.slopes) {
      const [at, slopes] = [[xs[0]], [0]];
      for (let i = 1; i < xs.length; i++) {
        if (xs[i] === xs[i - 1]) continue;
        const slope = (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1]);
        at.push(xs[i - 1], xs[i]);
        slopes.push(slope, slope);
      }
      if (!slopes.some(Boolean)) return undefined;
      this.slopes = new Table(
        Float64Array.from([...at, xs[xs.length - 1]]),
        Float64Array.from([...slopes, 0]),
      );
    }
    return this.slopes;
  }

  knots(): Float64Array {
    return this.corners;
  }

  jumps(): Float64Array {
    return this.steps;
  }

  range([low]: readonly number[], [high]: readonly number[]): [number, number] {
    const ends = [this.at(low), this.at(high)];
    let [least, most] = [Math.min(...ends), Math.max(...ends)];
    const last = countUpTo(this.xs, high);
    for (let i = countUpTo(this.xs, low); i < last; ) {
      const block = i % BLOCK === 0 && i + BLOCK <= last ? this.blocks[i / BLOCK] : undefined;
      least = Math.min(least, block ? block[0] : this.ys[i]);
      most = Math.max(most, block ? block[1] : this.ys[i]);
      i += block ? BLOCK : 1;
    }
    return [least, most];
  }

  text([argument]: readonly string[]): string | undefined {
    if (this.name) return `${this.name}(${argument})`;
    if (this.xs.length > MAX_PRINTED_ROWS) return undefined;
    return `interp(${argument}, [${this.xs.join(", ")}], [${this.ys.join(", ")}])`;
  }
}
