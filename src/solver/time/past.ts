import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../../expr/kernel/variables.js";
import { add, call, div, type Expr, mul, square, sub } from "../../expr/tree.js";
import type { Nodes } from "../space/nodes.js";
import { differenceWeight, lagrangeWeight } from "./polynomial.js";

/** Extrapolation whose weights add up to more than this magnifies noise more than it gains. */
const WILDEST = 150;

/** The last few solutions, and the combinations of them that a step needs. */
export class Past {
  /** The solution being computed, then the accepted ones, newest first. */
  readonly levels: ArrayVariable[];
  /** How long before the newest accepted solution each accepted one lies. */
  readonly ages: Float64Array;
  /** How many of the accepted solutions lie on one smooth piece of the run. */
  depth = 0;
  readonly rhs: ArrayVariable;
  /** Root mean squares from the last `predict`: of u, and of u''' if four solutions were known. */
  size = 0;
  thirdDerivative = Number.NaN;
  private readonly offsets: Float64Array;
  private readonly weights: Scalar[];
  private readonly curvature: Scalar[];
  private readonly formula: Scalar[];
  private readonly scale: Scalar;
  private readonly predictors: Kernel[] = [];
  private readonly gaps: Kernel[] = [];
  private extremes: Kernel | undefined;

  /** An iterative solver repays a guess of high order, and needs the sizes to set its tolerance by. */
  constructor(
    private readonly nodes: Nodes,
    private readonly iterative: boolean,
  ) {
    const { grid } = nodes;
    const kept = iterative ? 5 : 3;
    const scalars = (length: number): Scalar[] => Array.from({ length }, () => grid.scalar());
    this.levels = Array.from({ length: kept + 1 }, () => grid.field());
    this.rhs = grid.field();
    [this.ages, this.offsets] = [new Float64Array(kept), new Float64Array(kept)];
    [this.weights, this.curvature, this.formula, [this.scale]] = [
      scalars(kept),
      scalars(4),
      scalars(2),
      scalars(1),
    ];
  }

  /** Takes the solution just computed, a step k after the last. */
  push(k: number): void {
    const { levels, ages } = this;
    const spare = levels[levels.length - 1].data;
    for (let i = levels.length - 1; i > 0; i--) levels[i].bind(levels[i - 1].data);
    levels[0].bind(spare);
    for (let i = ages.length - 1; i > 0; i--) ages[i] = ages[i - 1] + k;
    this.depth = Math.min(this.depth + 1, ages.length);
  }

  /** Writes `rhs = last U^(n-1) + older U^(n-2)`, and a guess at U^n from at most `points` solutions. */
  predict(k: number, last: number, older: number, points: number): void {
    this.formula[0].value = last;
    this.formula[1].value = older;
    if (!this.iterative) {
      this.runPredictor(Math.min(this.depth, 2));
      return;
    }
    let count = Math.min(points, this.depth);
    while (this.extrapolate(k, count) > WILDEST && count > 1) count--;
    const cube = k * k * k;
    const measures = this.depth >= 4;
    for (let i = 1; i < 4; i++)
      this.curvature[i].value = measures ? 6 * cube * differenceWeight(this.offsets, 4, i) : 0;
    const sums = this.runPredictor(Math.max(count, Math.min(this.depth, 4)));
    this.size = this.rootMeanSquare(sums.sum(0));
    this.thirdDerivative = measures ? this.rootMeanSquare(sums.sum(1)) / cube : Number.NaN;
    // Where third differences rival first ones the steps do not resolve the solution, and a polynomial is no guide.
    if (count > 2 && measures && sums.sum(1) > sums.sum(2) * (k / this.ages[1]) ** 2) {
      this.extrapolate(k, 1);
      sums.run();
    }
  }

  /** The root mean square of U^n less the polynomial through `count` solutions, over `scale + |U^n|`. */
  gap(k: number, count: number, scale: number): number {
    this.extrapolate(k, count);
    this.gaps[count] ??= this.gapKernel(this.polynomial(count));
    return this.weightedGap(this.gaps[count], scale);
  }

  /** The same gap, to the tangent at the newest solution. */
  tangentGap(k: number, slope: ArrayVariable, scale: number): number {
    this.weights[0].value = k;
    this.gaps[0] ??= this.gapKernel(add(this.levels[1].expr, mul(this.weights[0].expr, slope.expr)));
    return this.weightedGap(this.gaps[0], scale);
  }

  /** The largest |u| in the solution being computed. */
  peak(): number {
    this.extremes ??= this.nodes.grid.kernel({ maxima: [call("abs", this.levels[0].expr)] });
    return this.extremes.run().maximum();
  }

  private rootMeanSquare(squares: number): number {
    return Math.sqrt(squares / this.nodes.unknownCount);
  }

  private weightedGap(kernel: Kernel, scale: number): number {
    this.scale.value = scale;
    return this.rootMeanSquare(kernel.run().sum());
  }

  /** Sets the weights for a step k ahead, and returns their total size. */
  private extrapolate(k: number, count: number): number {
    const { offsets, weights, ages } = this;
    for (let i = 0; i < offsets.length; i++) offsets[i] = -k - ages[i];
    let total = 0;
    for (let i = 0; i < weights.length; i++) {
      weights[i].value = i < count ? lagrangeWeight(offsets, count, i) : 0;
      total += Math.abs(weights[i].value);
    }
    return Number.isNaN(total) ? Number.POSITIVE_INFINITY : total;
  }

  /** Combinations are taken of changes from the newest solution, so large weights add no round-off. */
  private changes(weights: Scalar[], count: number): Expr {
    const [, newest, ...earlier] = this.levels.map((level) => level.expr);
    return add(
      ...earlier
        .slice(0, count - 1)
        .map((level, i) => mul(weights[i + 1].expr, call("group", sub(level, newest)))),
    );
  }

  private polynomial(count: number): Expr {
    return add(this.levels[1].expr, call("group", this.changes(this.weights, count)));
  }

  private runPredictor(count: number): Kernel {
    this.predictors[count] ??= this.predictor(count);
    return this.predictors[count].run();
  }

  private predictor(count: number): Kernel {
    const [next, newest, older] = this.levels.map((level) => level.expr);
    const rhs = add(mul(this.formula[0].expr, newest), count > 1 ? mul(this.formula[1].expr, older) : 0);
    const roughness = count >= 4 ? [this.changes(this.curvature, 4), call("group", sub(older, newest))] : [];
    return this.nodes.grid.kernel({
      box: this.nodes.unknowns,
      stores: [
        [next, this.iterative ? this.polynomial(count) : newest],
        [this.rhs.expr, rhs],
      ],
      sums: this.iterative ? [newest, ...roughness].map(square) : [],
    });
  }

  private gapKernel(predicted: Expr): Kernel {
    const next = this.levels[0].expr;
    const gap = div(sub(next, predicted), add(this.scale.expr, call("abs", next)));
    return this.nodes.grid.kernel({ box: this.nodes.unknowns, sums: [square(call("group", gap))] });
  }
}
