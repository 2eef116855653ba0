import { type Lookup, NO_KNOTS } from "../lookup.js";

/** Quintic splines have four continuous derivatives, which is what a fourth-order equation takes. */
const DEGREE = 5;

export interface NoiseAxis {
  start: number;
  spacing: number;
  /** The number of spacings after which the field repeats. */
  period: number;
}

/** The finaliser of MurmurHash3. */
function scramble(bits: number): number {
  const first = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** The uniform B-splines that cover a cell, or a derivative of them, by the recurrence of Cox and de Boor. */
function splineWeights(weights: Float64Array, share: number, order: number, spacing: number): void {
  weights.fill(0)[0] = 1;
  for (let degree = 1; degree <= DEGREE; degree++) {
    for (let i = degree; i >= 0; i--) {
      const before = i ? weights[i - 1] : 0;
      weights[i] =
        degree > DEGREE - order
          ? (before - weights[i]) / spacing
          : ((share + degree - i) * before + (i + 1 - share) * weights[i]) / degree;
    }
  }
}

/**
 * A smooth random field between -1 and 1: a spline whose coefficients are independent and uniform. Each is a
 * hash of the seed and its place, so the field is one function of space, whatever grid samples it.
 */
export class Noise implements Lookup {
  readonly key: string;
  private readonly cells = [0, 0, 0];
  private readonly weights = [0, 1, 2].map(() => new Float64Array(DEGREE + 1));

  /** `orders` counts the derivatives taken along each axis. */
  constructor(
    private readonly axes: readonly NoiseAxis[],
    private readonly length: number,
    private readonly seed: number,
    private readonly orders = axes.map(() => 0),
  ) {
    this.key = `noise ${seed} ${orders} ${JSON.stringify(axes)}`;
  }

  readonly at = (a: number, b: number, c: number): number => {
    for (const [i, { start, spacing }] of this.axes.entries()) {
      const place = ((i === 0 ? a : i === 1 ? b : c) - start) / spacing;
      this.cells[i] = Math.floor(place);
      splineWeights(this.weights[i], place - this.cells[i], this.orders[i], spacing);
    }
    return this.blend(0, scramble(this.seed + 0x9e3779b9));
  };

  slope(axis: number): Noise | undefined {
    const order = this.orders[axis] + 1;
    return order > DEGREE
      ? undefined
      : new Noise(this.axes, this.length, this.seed, this.orders.with(axis, order));
  }

  knots(): Float64Array {
    return NO_KNOTS;
  }

  jumps(): Float64Array {
    return NO_KNOTS;
  }

  /** Each derivative is a spline of differences of the coefficients, so at most 2/spacing times the last. */
  range(lows: readonly number[], highs: readonly number[]): [number, number] {
    const bound = this.axes.reduce((size, { spacing }, i) => size * (2 / spacing) ** this.orders[i], 1);
    const reach = bound * this.axes.reduce((sum, { spacing }, i) => sum + (highs[i] - lows[i]) / spacing, 0);
    if (!(reach < 2 * bound)) return [-bound, bound];
    const [a, b, c] = lows.map((low, i) => (low + highs[i]) / 2);
    const middle = this.at(a, b, c);
    return [Math.max(-bound, middle - reach), Math.min(bound, middle + reach)];
  }

  text(): string | undefined {
    return this.orders.some(Boolean) ? undefined : `noise(${this.length}, ${this.seed})`;
  }

  private blend(axis: number, hash: number): number {
    if (axis === this.axes.length) return hash / 2 ** 31;
    const { period } = this.axes[axis];
    const first = ((this.cells[axis] % period) + period) % period;
    let sum = 0;
    for (let i = 0; i <= DEGREE; i++)
      sum +=
        this.weights[axis][i] *
        this.blend(axis + 1, scramble(hash + Math.imul((first + i) % period, 0x9e3779b1)));
    return sum;
  }
}
