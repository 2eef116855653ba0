import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable, Box, Scalar } from "../../expr/kernel/variables.js";
import { add, call, type Expr, mul, neg, square, sub } from "../../expr/tree.js";
import { type Nodes, pointsIn } from "../space/nodes.js";
import { differenceWeight, lagrangeWeight } from "./polynomial.js";

/** Extrapolation whose weights add up to more than this magnifies noise more than it gains. */
const WILDEST = 150;
/** The third derivative takes this many solutions. */
const CUBIC = 4;

/** One component of the state: an unknown or a stored amount. */
interface Component {
  box: Box;
  points: number;
  /** The trial solution, then the accepted ones, newest first. */
  solutions: ArrayVariable[];
  /** The part of the BDF formula that is known before the step. */
  known: ArrayVariable;
  /** By the number of solutions that they read. */
  predictors: Kernel[];
  differences: Kernel[];
  extremes?: Kernel;
}

export interface HistoryNeeds {
  /** How many accepted solutions to keep. */
  kept: number;
  /** An iterative solver repays a guess of high order. */
  extrapolates: boolean;
  /** Whether `predict` measures `sizes` and `thirdDerivatives`. */
  measures: boolean;
  /** How many predictor-corrector differences `compare` takes at once. */
  comparisons: number;
}

/** The last few solutions, and the combinations of them that a step needs. */
export class History {
  /** By component. */
  readonly trial: Float64Array[];
  readonly newest: Float64Array[];
  readonly known: Float64Array[];
  /** How long before the newest accepted solution each accepted one lies. */
  readonly ages: Float64Array;
  /** How many of the accepted solutions lie on one smooth piece of the run. */
  depth = 0;
  /** By component, root mean squares from the last `predict`: of u, and of u''' (NaN before four solutions). */
  readonly sizes: Float64Array;
  readonly thirdDerivatives: Float64Array;
  private readonly components: Component[];
  private readonly offsets: Float64Array;
  private readonly formula: Scalar[];
  private readonly guess: Scalar[];
  private readonly curvature: Scalar[];
  private readonly compared: Scalar[][];

  constructor(
    private readonly nodes: Nodes,
    boxes: readonly Box[],
    private readonly needs: HistoryNeeds,
  ) {
    const { grid } = nodes;
    const { kept } = needs;
    const scalars = (): Scalar[] => Array.from({ length: kept }, () => grid.scalar());
    this.components = boxes.map((box) => ({
      box,
      points: pointsIn(box),
      solutions: Array.from({ length: kept + 1 }, () => grid.field()),
      known: grid.field(),
      predictors: [],
      differences: [],
    }));
    this.trial = this.components.map(({ solutions }) => solutions[0].data);
    this.newest = this.components.map(({ solutions }) => solutions[1].data);
    this.known = this.components.map(({ known }) => known.data);
    [this.ages, this.offsets] = [new Float64Array(kept), new Float64Array(kept)];
    [this.sizes, this.thirdDerivatives] = [new Float64Array(boxes.length), new Float64Array(boxes.length)];
    [this.formula, this.guess, this.curvature] = [scalars(), scalars(), scalars()];
    this.compared = Array.from({ length: needs.comparisons }, scalars);
  }

  /** For kernels: a component's trial solution (age -1), its newest accepted one (0), or one before. */
  variable(component: number, age: number): ArrayVariable {
    return this.components[component].solutions[age + 1];
  }

  knownVariable(component: number): ArrayVariable {
    return this.components[component].known;
  }

  /** Kernels read solutions beyond the depth, with weight 0, so those must be finite. */
  clear(): void {
    if (this.depth)
      for (const { solutions } of this.components) for (const { data } of solutions) data.fill(0);
    this.depth = 0;
  }

  /** Accepts the trial solution, a step k after the last. */
  push(k: number): void {
    const { ages, components } = this;
    for (let c = 0; c < components.length; c++) {
      const { solutions } = components[c];
      const spare = solutions[solutions.length - 1].data;
      for (let i = solutions.length - 1; i > 0; i--) solutions[i].bind(solutions[i - 1].data);
      this.trial[c] = solutions[0].bind(spare).data;
      this.newest[c] = solutions[1].data;
    }
    for (let i = ages.length - 1; i > 0; i--) ages[i] = ages[i - 1] + k;
    this.depth = Math.min(this.depth + 1, ages.length);
  }

  /** Writes `known`, the accepted solutions times the first `order` weights, and a guess through at most `points`. */
  predict(k: number, weights: Float64Array, order: number, points: number): void {
    const { formula, needs, components } = this;
    formula[0].value = 0;
    for (let i = formula.length - 1; i >= 0; i--) {
      if (i) formula[i].value = i < order ? weights[i] : 0;
      if (i < order) formula[0].value += weights[i];
    }
    let count = needs.extrapolates ? Math.min(points, this.depth) : 1;
    while (this.extrapolate(this.guess, k, count) > WILDEST && count > 1) count--;
    const measuresThird = needs.measures && this.depth >= CUBIC;
    const cube = k * k * k;
    for (let i = 1; measuresThird && i < CUBIC; i++)
      this.curvature[i].value = 6 * cube * differenceWeight(this.offsets, CUBIC, i);
    const span = this.span(Math.max(count, order, measuresThird ? CUBIC : 0));
    let isResolved = true;
    for (let c = 0; c < components.length; c++) {
      const component = components[c];
      component.predictors[span] ??= this.predictor(component, span);
      const sums = component.predictors[span].run();
      if (!needs.measures) continue;
      this.sizes[c] = Math.sqrt(sums.sum(0) / component.points);
      this.thirdDerivatives[c] = measuresThird
        ? Math.sqrt(sums.sum(1) / component.points) / cube
        : Number.NaN;
      if (measuresThird && sums.sum(1) > sums.sum(2) * (k / this.ages[1]) ** 2) isResolved = false;
    }
    // Where third differences rival first ones the steps do not resolve the solution, and a polynomial is no guide.
    if (isResolved || count <= 2) return;
    this.extrapolate(this.guess, k, 1);
    for (const { predictors } of components) predictors[span].run();
  }

  /** Gets ready to compare the trial solution with the polynomials through `lowest` solutions, and one more each. */
  beginComparison(k: number, lowest: number): number {
    const { compared, depth } = this;
    for (let j = 0; j < compared.length; j++)
      this.extrapolate(compared[j], k, Math.max(1, Math.min(lowest + j, depth)));
    return this.span(Math.min(lowest + compared.length - 1, depth));
  }

  /** Writes those predictor-corrector differences of a component, as root mean squares. */
  compare(c: number, span: number, out: Float64Array): void {
    const component = this.components[c];
    component.differences[span] ??= this.nodes.grid.kernel({
      box: component.box,
      sums: this.compared.map((weights) => {
        const [trial, newest] = component.solutions.map(({ expr }) => expr);
        return square(sub(call("group", sub(trial, newest)), changes(component, weights, span)));
      }),
    });
    const sums = component.differences[span].run();
    for (let j = 0; j < this.compared.length; j++) out[j] = Math.sqrt(sums.sum(j) / component.points);
  }

  /** A kernel whose maxima are the trial solution's largest value and minus its least. */
  extremes(c: number): Kernel {
    const component = this.components[c];
    const trial = component.solutions[0].expr;
    component.extremes ??= this.nodes.grid.kernel({ maxima: [trial, neg(trial)] });
    return component.extremes.run();
  }

  /** A long history has just two sizes of kernel, since each costs as much to set up as many small steps. */
  private span(count: number): number {
    const { kept, measures } = this.needs;
    return measures ? count : count <= 3 ? Math.min(3, kept) : kept;
  }

  /** Sets the weights of the polynomial through `count` solutions, a step k ahead, and returns their total size. */
  private extrapolate(weights: Scalar[], k: number, count: number): number {
    const { offsets, ages } = this;
    for (let i = 0; i < offsets.length; i++) offsets[i] = -k - ages[i];
    let total = 0;
    for (let i = 0; i < weights.length; i++) {
      weights[i].value = i < count ? lagrangeWeight(offsets, count, i) : 0;
      total += Math.abs(weights[i].value);
    }
    return Number.isNaN(total) ? Number.POSITIVE_INFINITY : total;
  }

  private predictor(component: Component, span: number): Kernel {
    const { extrapolates, measures } = this.needs;
    const [trial, newest, older] = component.solutions.map(({ expr }) => expr);
    const known = add(
      mul(this.formula[0].expr, newest),
      changes(component, this.formula, measures ? Math.min(span, 2) : span),
    );
    const roughness =
      span >= CUBIC ? [changes(component, this.curvature, CUBIC), call("group", sub(older, newest))] : [];
    return this.nodes.grid.kernel({
      // Another equation may store this unknown where it is not solved for.
      box: this.components.length > 1 ? undefined : component.box,
      stores: [
        [trial, extrapolates ? add(newest, changes(component, this.guess, span)) : newest],
        [component.known.expr, known],
      ],
      sums: measures ? [newest, ...roughness].map(square) : [],
    });
  }
}

/** Combinations are taken of changes from the newest solution, so large weights add no round-off. */
function changes({ solutions }: Component, weights: Scalar[], count: number): Expr {
  const [, newest, ...earlier] = solutions.map(({ expr }) => expr);
  const terms = earlier
    .slice(0, count - 1)
    .map((u, i) => mul(weights[i + 1].expr, call("group", sub(u, newest))));
  return call("group", add(...terms));
}
