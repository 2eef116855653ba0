import { derivative } from "../expr/derivative.js";
import type { Kernel } from "../expr/kernel/kernel.js";
import { stateId } from "../expr/symbols.js";
import { add, call, div, type Expr, is, mul, neg, pow, square, sub, uses } from "../expr/tree.js";
import { substitute } from "../expr/walk.js";
import { widthBeside } from "../solver/space/nodes.js";
import type { Stepper } from "../solver/stepper.js";
import { diffusivity, type Semilinear } from "./semilinear.js";
import type { Observer, StepTaken } from "./totals.js";

/** A nonlinear run is looked at this many times, evenly in its progress. */
const LOOKS = 32;
const [GROWTH, DECAY, DRIFT, SKEW, CAPACITY, DIFFUSIVITY, LEAST_CAPACITY, FIRST_AXIS] = [
  0, 1, 2, 3, 4, 5, 6, 7,
];

export interface OperatorBounds {
  /** In |B u| <= gamma ||u||. Null if there is no such bound. */
  gamma: number | null;
  /** The fastest that a disturbance can grow, and the largest rate of the reaction either way. */
  growth: number;
  reaction: number;
  /** The largest diffusivity over capacity. */
  diffusivity: number;
  /** Whether the diffusion is positive throughout. */
  elliptic: boolean;
}

/** Of a problem that is not in the paper's form. */
export const NO_BOUNDS: OperatorBounds = {
  gamma: null,
  growth: 0,
  reaction: 0,
  diffusivity: 0,
  elliptic: false,
};

/**
 * Estimates gamma from the coefficients' extremes on the grid. With B u = -(b . grad u + c u) and lambda
 * the least eigenvalue of A, `gamma = |b| / sqrt(a) + |c + shift| / sqrt(lambda + shift)`, where any
 * shift >= 0 may be moved from B into A. Periodic and Neumann problems need one, since lambda is 0.
 */
export class LowerOrderSurvey implements Observer {
  private readonly kernel: Kernel;
  private readonly maxima: number[];
  private readonly unsteady: boolean;
  private looks = 0;

  constructor(
    private readonly form: Semilinear,
    private readonly endTime: number,
    private readonly stepper: Stepper,
  ) {
    const { nodes } = stepper.space;
    const { axes } = nodes;
    const u = stepper.variable(0);
    const { capacity, reaction } = form;
    const a = axes.map((_, axis) => diffusivity(form, axis));
    // What is left of the first derivatives once the second ones are written in divergence form.
    const drift = axes.map(({ symbol }, axis) =>
      add(
        derivative(reaction, stateId(0, symbol)),
        ...form.diffusion
          .filter((term) => term.axis === axis)
          .map((term) => mul(-1, derivative(term.multiplier, symbol), term.conductivity)),
        ...form.mixed
          .filter((term) => term.axes.includes(axis))
          .map((term) =>
            mul(-0.5, derivative(term.coefficient, axes[term.axes[0] + term.axes[1] - axis].symbol)),
          ),
      ),
    );
    const rate = div(derivative(reaction, stateId(0)), capacity);
    const quantities = [
      rate,
      neg(rate),
      add(...drift.map((b, axis) => (is(b, 0) ? 0 : div(square(b), mul(capacity, a[axis]))))),
      add(
        ...form.mixed.map(({ axes: [i, j], coefficient }) =>
          mul(0.5, call("abs", coefficient), pow(mul(a[i], a[j]), -0.5)),
        ),
      ),
      capacity,
      a.map((e) => div(e, capacity)).reduce((most, e) => call("max", most, e)),
      neg(capacity),
      ...a.map(neg),
    ];
    const slopes = axes.filter(({ symbol }) => quantities.some((e) => uses(e, [stateId(0, symbol)])));
    const gradient = slopes.map((axis) => {
      const span = nodes.along(axis, (i) => widthBeside(axis, i, 0) + widthBeside(axis, i, 1));
      return [
        stateId(0, axis.symbol),
        div(sub(u.at(nodes.offset(axis, 1)), u.at(nodes.offset(axis, -1))), span),
      ];
    });
    const box = slopes.length ? nodes.box(({ count }) => [1, Math.max(1, count - 2)]) : nodes.freeBox(0);
    const onGrid = (e: Expr): Expr =>
      substitute(e, { [stateId(0)]: u.expr, ...Object.fromEntries(gradient) });
    this.kernel = nodes.grid.kernel({ box, maxima: quantities.map(onGrid) });
    this.maxima = quantities.map(() => Number.NEGATIVE_INFINITY);
    this.unsteady = quantities.some((e) => uses(e, ["t"]));
  }

  /** Starts a run, and returns the shift to use for it if it is linear. */
  begin(): number {
    this.maxima.fill(Number.NEGATIVE_INFINITY);
    this.looks = 0;
    if (!this.stepper.space.linear) return 0;
    for (const share of this.unsteady ? [0.1, 0.4, 0.7, 1] : [1]) this.look(share * this.endTime);
    return this.bestShift();
  }

  observe({ n, dataTime }: StepTaken): void {
    const { space, progress } = this.stepper;
    if (space.linear ? !this.unsteady || n === 0 : n > 2 && progress * LOOKS < this.looks) return;
    this.looks = Math.floor(progress * LOOKS) + 1;
    this.look(dataTime);
  }

  bounds(shift = this.bestShift()): OperatorBounds {
    const { maxima } = this;
    const capped = (value: number): number =>
      value < Number.MAX_VALUE ? Math.max(value, -Number.MAX_VALUE) : Number.MAX_VALUE;
    const gamma = this.gamma(shift);
    return {
      gamma: Number.isFinite(gamma) ? gamma : null,
      growth: capped(maxima[GROWTH] - this.leastEigenvalue()),
      reaction: capped(Math.max(maxima[GROWTH], maxima[DECAY])),
      diffusivity: capped(maxima[DIFFUSIVITY]),
      elliptic: maxima[SKEW] < 1 && maxima.slice(LEAST_CAPACITY).every((negated) => negated < 0),
    };
  }

  private look(t: number): void {
    const { kernel, maxima } = this;
    kernel.run(t);
    for (let i = 0; i < maxima.length; i++) maxima[i] = Math.max(maxima[i], kernel.maximum(i));
  }

  /** A lower bound, from the Poincare inequality of the grid along each even, straight axis with a Dirichlet face. */
  private leastEigenvalue(): number {
    const { maxima } = this;
    const byAxis = this.stepper.space.nodes.axes.map(({ spacing, power, cells }, a) => {
      if (!spacing || power) return 0;
      const angle = (this.form.faces[a].filter(({ transfer }) => !transfer).length * Math.PI) / (4 * cells);
      return Math.max(0, -maxima[FIRST_AXIS + a]) * ((2 * Math.sin(angle)) / spacing) ** 2;
    });
    return (Math.max(0, 1 - maxima[SKEW]) * byAxis.reduce((a, b) => a + b)) / maxima[CAPACITY] || 0;
  }

  private gamma(shift: number): number {
    const { maxima } = this;
    const rate = Math.max(maxima[GROWTH] + shift, maxima[DECAY] - shift);
    const drift = Math.max(0, maxima[DRIFT]);
    return (
      (drift && Math.sqrt(drift / (1 - maxima[SKEW]))) +
      (rate && rate / Math.sqrt(this.leastEigenvalue() + shift))
    );
  }

  /** The least gamma is at no shift, where c + shift is centred on 0, or where the quotient is stationary. */
  private bestShift(): number {
    const { maxima } = this;
    const candidates = [(maxima[DECAY] - maxima[GROWTH]) / 2, maxima[GROWTH] - 2 * this.leastEigenvalue()];
    return candidates.reduce(
      (best, shift) => (shift > 0 && this.gamma(shift) < this.gamma(best) ? shift : best),
      0,
    );
  }
}
