import type { Grid } from "../../../expr/kernel/grid.js";
import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { Scalar } from "../../../expr/kernel/variables.js";
import { state, stateOf } from "../../../expr/symbols.js";
import { add, call, type Expr, finiteOr, mul, neg, square, sub, sym } from "../../../expr/tree.js";
import type { Spectra, SpectrumVariable } from "../spectra.js";
import type { StepEquation } from "../step-equation.js";
import { Derivatives } from "./derivatives.js";
import type { Load } from "./splitting.js";

/** How a load depends on one unknown or derivative. The multiple `centre` of that is solved for with the modes. */
export interface Coupling {
  /** Its load's place among those that have an unknown. */
  load: number;
  variable: Load["partials"][number]["variable"];
  centre: Scalar;
  /** The range of the partial derivative over the nodes, at the step's guess. */
  low: number;
  high: number;
}

/** A load with its transform. */
export interface TransformedLoad extends Load {
  values: Float64Array;
  spectrum: SpectrumVariable;
}

/** The nodes' side of the fixed-point iteration: each load, less its centres' share. */
export class Loads {
  /** The `varying` ones, which have an unknown, come first. */
  readonly all: TransformedLoad[] = [];
  readonly varying: number;
  readonly couplings: Coupling[] = [];
  /** By varying load, as root mean squares: its size at the guess, and its change in the last iteration. */
  readonly sizes: Float64Array;
  readonly changes: Float64Array;
  /** The unknowns whose values the loads need, which each iteration overwrites. */
  readonly sampled: number[];
  private readonly guesses: Float64Array[];
  private readonly derivatives: Derivatives;
  private readonly first: Kernel;
  private readonly next: Kernel | undefined;

  constructor(
    grid: Grid,
    private readonly spectra: Spectra,
    private readonly step: StepEquation,
    loads: readonly Load[],
  ) {
    const values = loads.map(({ value }) => value);
    this.derivatives = new Derivatives(grid, spectra, values);
    this.sampled = stateOf(...values).flatMap(({ unknown, by }) => (by ? [] : [unknown]));
    this.varying = loads.filter(({ partials }) => partials.length).length;
    [this.sizes, this.changes] = [new Float64Array(this.varying), new Float64Array(this.varying)];
    const onGrid = (e: Expr): Expr => step.onGrid(this.derivatives.onGrid(e));
    const ordered = loads.toSorted((a, b) => +!a.partials.length - +!b.partials.length);
    const stores = ordered.map((load, l): [Expr, Expr] => {
      const shares = load.partials.map(({ variable }) => {
        const centre = grid.scalar();
        this.couplings.push({ load: l, variable, centre, low: 0, high: 0 });
        return mul(centre.expr, sym(variable.id));
      });
      const array = grid.field();
      this.all.push({ ...load, values: array.data, spectrum: spectra.spectrum() });
      return [array.expr, call("group", onGrid(sub(load.value, add(...shares))))];
    });
    const guesses = this.sampled.map(() => grid.field());
    this.guesses = guesses.map(({ data }) => data);
    const changing = stores.slice(0, this.varying);
    const conductivities = ordered.flatMap(({ flux }) => flux?.conductivities ?? []);
    this.first = grid.kernel({
      stores: [
        ...stores,
        ...guesses.map(({ expr }, g): [Expr, Expr] => [expr, onGrid(state(this.sampled[g]))]),
      ],
      sums: [
        ...changing.map(([, value]) => square(value)),
        ...conductivities.map(({ value }) => finiteOr(onGrid(value), 0)),
      ],
      maxima: ordered.flatMap(({ partials }) =>
        partials.flatMap(({ value }) => [onGrid(value), neg(onGrid(value))]),
      ),
    });
    if (this.varying)
      this.next = grid.kernel({
        stores: changing,
        sums: changing.map(([old, value]) => square(sub(value, old))),
      });
  }

  /** The mean of a conductivity at the guess, in the order of the loads. */
  conductivity(index: number): number {
    return this.first.sum(this.varying + index) / this.spectra.points;
  }

  /** Works the loads out at the step's guess, and keeps a copy of that. */
  begin(): void {
    const { couplings, derivatives, first, spectra, step } = this;
    for (const unknown of derivatives.unknowns) spectra.analyse(step.state[unknown].data, unknown);
    derivatives.synthesise();
    first.run(step.t);
    let isOffCentre = false;
    for (let c = 0; c < couplings.length; c++) {
      const [high, low] = [first.maximum(2 * c), -first.maximum(2 * c + 1)];
      couplings[c].high = high;
      couplings[c].low = low;
      isOffCentre ||= Math.abs((high + low) / 2 - couplings[c].centre.value) > (high - low) / 4;
    }
    // The last step's centres nearly always serve, which saves a pass.
    if (isOffCentre) {
      this.recentre();
      first.run(step.t);
    }
    for (let l = 0; l < this.varying; l++) this.sizes[l] = Math.sqrt(first.sum(l) / spectra.points);
  }

  recentre(): void {
    for (const { centre, low, high } of this.couplings)
      centre.value = Number.isFinite(high - low) ? (high + low) / 2 : 0;
  }

  /** Transforms all the loads, or just those that can have changed. */
  transform(all: boolean): void {
    const count = all ? this.all.length : this.varying;
    for (let l = 0; l < count; l++) this.spectra.transform.forward(this.all[l].values, this.all[l].spectrum);
  }

  /** Works the loads out again from the unknowns' amplitudes. */
  update(): void {
    const { next, spectra, step } = this;
    if (!next) return;
    for (const unknown of this.sampled)
      spectra.transform.inverse(spectra.of(unknown), step.state[unknown].data);
    this.derivatives.synthesise();
    next.run(step.t);
    for (let l = 0; l < this.varying; l++) this.changes[l] = Math.sqrt(next.sum(l) / spectra.points);
  }

  restoreGuess(): void {
    for (const [g, unknown] of this.sampled.entries()) this.step.state[unknown].data.set(this.guesses[g]);
  }
}
