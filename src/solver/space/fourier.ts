import type { Heap } from "../../expr/heap.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import { div, type Expr, ZERO } from "../../expr/tree.js";
import type { SolveOutcome } from "../algebra/newton.js";
import { isLinear, type Problem } from "../problem.js";
import type { Discretisation, ImplicitStep, State } from "./discretisation.js";
import { FixedPoint } from "./fourier/fixed-point.js";
import { NewtonKrylov } from "./fourier/newton-krylov.js";
import { RightSides } from "./fourier/right-sides.js";
import { splitStep } from "./fourier/splitting.js";
import { Nodes } from "./nodes.js";
import { Spectra } from "./spectra.js";
import { StepEquation } from "./step-equation.js";

/**
 * The pseudo-spectral method on a periodic box, without dealiasing. A step is solved by fixed-point iteration
 * where that is sure to be quick, and otherwise by Newton's method.
 */
export class Fourier implements Discretisation {
  readonly nodes: Nodes;
  readonly spectra: Spectra;
  readonly components: number;
  readonly linear: boolean;
  readonly iterative: boolean;
  readonly explicit: boolean;
  readonly forcing: Expr;
  private readonly equation: StepEquation;
  private readonly initial: Kernel;
  private readonly fixedPoint: FixedPoint | undefined;
  /** These are made when first needed, which many runs never do. */
  private sides: RightSides | undefined;
  private writeSides: Kernel | undefined;
  private newton: NewtonKrylov | undefined;

  constructor(
    heap: Heap,
    private readonly problem: Problem,
    cells: readonly number[],
  ) {
    this.nodes = new Nodes(heap, problem.axes, cells, 0);
    this.spectra = new Spectra(this.nodes);
    const { grid } = this.nodes;
    const equation = new StepEquation(problem, this.nodes);
    const splitting = splitStep(problem, equation);
    this.equation = equation;
    this.fixedPoint = splitting && new FixedPoint(problem, grid, this.spectra, equation, splitting);
    this.components = equation.state.length;
    this.linear = isLinear(problem);
    this.iterative = !this.fixedPoint?.direct;
    this.explicit = equation.explicit.every(Boolean);
    this.forcing = this.explicit ? div(problem.equations[0].source, equation.divisors[0]) : ZERO;
    this.initial = grid.kernel({
      stores: problem.unknowns.map(({ initial }, i) => [equation.state[i].expr, initial]),
    });
  }

  initialise(state: State): void {
    this.equation.bind(0, state, state);
    this.initial.run();
    this.fillAmounts(0, state);
    this.fixedPoint?.reset();
    this.spectra.holds = undefined;
  }

  fillAmounts(t: number, state: State): void {
    this.equation.fillAmounts(t, state);
  }

  rightSide(t: number, state: State, out: State): void {
    const { equation } = this;
    const sides = this.rightSides();
    this.writeSides ??= this.nodes.grid.kernel({
      stores: sides.trees.map((tree, i) => [equation.out[i].expr, sides.onGrid(equation.plain(i, tree))]),
    });
    equation.bind(t, state, out);
    sides.evaluate(state);
    this.writeSides.run(t);
  }

  solve(step: ImplicitStep): SolveOutcome {
    const { fixedPoint } = this;
    this.spectra.holds = undefined;
    const outcome = fixedPoint?.solve(step) ? fixedPoint.outcome : this.solveByNewton(step);
    this.fillAmounts(step.t, step.state);
    return outcome;
  }

  private solveByNewton(step: ImplicitStep): SolveOutcome {
    this.newton ??= new NewtonKrylov(
      this.problem,
      this.nodes,
      this.spectra,
      this.equation,
      this.rightSides(),
    );
    const outcome = this.newton.solve(step);
    outcome.iterations += this.fixedPoint?.outcome.iterations ?? 0;
    return outcome;
  }

  private rightSides(): RightSides {
    this.sides ??= new RightSides(this.problem, this.nodes.grid, this.spectra, this.equation);
    return this.sides;
  }
}
