import type { Grid } from "../../../expr/kernel/grid.js";
import { add, type Expr, mul } from "../../../expr/tree.js";
import type { Problem } from "../../problem.js";
import type { State } from "../discretisation.js";
import type { Spectra } from "../spectra.js";
import type { StepEquation } from "../step-equation.js";
import { Derivatives } from "./derivatives.js";
import { Divergences } from "./divergences.js";

/** The equations' right sides at the nodes, for any problem. */
export class RightSides {
  /** By equation, in the unknowns' symbols and the divergences' arrays. */
  readonly trees: Expr[];
  readonly divergences: Divergences;
  readonly derivatives: Derivatives;
  private readonly differentiated: number[];
  private readonly diverge: (t: number) => void;

  constructor(
    problem: Problem,
    grid: Grid,
    private readonly spectra: Spectra,
    private readonly equation: StepEquation,
  ) {
    this.divergences = new Divergences(problem, grid, spectra);
    const { sums, unknowns } = this.divergences;
    this.trees = problem.equations.map(({ reaction, source }, i) =>
      add(
        reaction,
        source,
        ...sums.filter((sum) => sum.equation === i).map((sum) => mul(sum.multiplier, sum.array.expr)),
      ),
    );
    this.derivatives = new Derivatives(grid, spectra, [
      ...this.trees,
      ...sums.flatMap(({ fluxes }) => fluxes.map(({ value }) => value)),
      ...problem.equations.flatMap(({ storage }) => storage.map(({ capacity }) => capacity)),
    ]);
    this.differentiated = [...new Set([...unknowns, ...this.derivatives.unknowns])];
    this.diverge = this.divergences.evaluator(
      ({ value }) => this.onGrid(value),
      (e) => this.onGrid(e),
    );
  }

  /** `e` with arrays put in for the unknowns and their derivatives. */
  onGrid(e: Expr): Expr {
    return this.equation.onGrid(this.derivatives.onGrid(e));
  }

  /** Finds the amplitudes that derivatives need. */
  analyse(values: State): void {
    for (const unknown of this.differentiated) this.spectra.analyse(values[unknown], unknown);
  }

  /** Writes the arrays that the trees read, for the state that the equation is bound to. */
  evaluate(values: State): void {
    this.analyse(values);
    this.derivatives.synthesise();
    this.diverge(this.equation.t);
  }
}
