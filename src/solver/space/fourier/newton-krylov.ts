import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { Scalar } from "../../../expr/kernel/variables.js";
import { mul, square } from "../../../expr/tree.js";
import { createGmres, type Gmres } from "../../algebra/linear/gmres.js";
import { Newton, type NonlinearSystem, type SolveOutcome } from "../../algebra/newton.js";
import type { LinearOutcome } from "../../algebra/stencil.js";
import { isLinear, type Problem } from "../../problem.js";
import type { ImplicitStep, State } from "../discretisation.js";
import type { Nodes } from "../nodes.js";
import type { Spectra } from "../spectra.js";
import type { StepEquation } from "../step-equation.js";
import { Jacobian } from "./jacobian.js";
import { Preconditioner } from "./preconditioner.js";
import type { RightSides } from "./right-sides.js";

/** Each linear solve leaves at most this share of its residual. */
const LEAST_REDUCTION = 0.5;

/** Solves a step of any Fourier problem, by Newton's method and GMRES on all the unknowns end to end. */
export class NewtonKrylov implements NonlinearSystem {
  private state: State = [];
  private readonly residuals: Float64Array;
  private readonly corrections: Float64Array;
  private readonly views = new Map<Float64Array, State>();
  /** By equation: one over its tolerance, so that GMRES gives each its due whatever the unknowns' sizes. */
  private readonly weights: Scalar[];
  private readonly writeResiduals: Kernel;
  private readonly weigh: Kernel;
  private readonly jacobian: Jacobian;
  private readonly preconditioner: Preconditioner;
  private readonly gmres: Gmres;
  private readonly newton: Newton;

  constructor(
    problem: Problem,
    nodes: Nodes,
    private readonly spectra: Spectra,
    private readonly equation: StepEquation,
    private readonly sides: RightSides,
  ) {
    const { grid } = nodes;
    const { out } = equation;
    const length = out.length * spectra.points;
    [this.residuals, this.corrections] = [grid.heap.floats(length), grid.heap.floats(length)];
    this.weights = out.map(() => grid.scalar());
    const weights = this.weights.map(({ expr }) => expr);
    const residuals = sides.trees.map((tree, i) => sides.onGrid(equation.residual(i, tree)));
    this.writeResiduals = grid.kernel({
      stores: residuals.map((e, i) => [out[i].expr, e]),
      sums: residuals.map(square),
    });
    this.weigh = grid.kernel({ stores: out.map(({ expr }, i) => [expr, mul(weights[i], expr)]) });
    this.jacobian = new Jacobian(grid, equation, sides, weights);
    this.preconditioner = new Preconditioner(problem, nodes, spectra, equation, this.jacobian.terms, weights);
    let analysed: Float64Array | undefined;
    this.gmres = createGmres(grid.heap, length, {
      precondition: (r, z) => {
        this.preconditioner.apply(this.split(r), this.split(z));
        analysed = z;
      },
      apply: (x, product) => {
        if (x !== analysed) sides.analyse(this.split(x));
        analysed = undefined;
        this.jacobian.apply(this.split(x), this.split(product));
      },
    });
    const iterates = this.split(this.corrections).map((correction, i) => ({
      value: equation.state[i],
      correction: grid.array().bind(correction),
      box: grid.everywhere,
    }));
    this.newton = new Newton(grid, iterates, isLinear(problem));
  }

  solve(step: ImplicitStep): SolveOutcome {
    this.state = step.state;
    this.equation.begin(step, this.split(this.residuals));
    this.equation.rescale();
    return this.newton.solve(this, step);
  }

  residual(norms: Float64Array): void {
    this.sides.evaluate(this.state);
    this.writeResiduals.run(this.equation.t);
    for (let i = 0; i < norms.length; i++)
      norms[i] = Math.sqrt(this.writeResiduals.sum(i) / this.spectra.points);
  }

  correct(tolerances: Float64Array): LinearOutcome {
    this.jacobian.update();
    this.preconditioner.update();
    // A guess that is within the tolerances is still corrected, or errors of extrapolation would add up.
    let total = 0;
    for (const [i, weight] of this.weights.entries()) {
      weight.value = 1 / tolerances[i];
      total += (Math.sqrt(this.writeResiduals.sum(i) / this.spectra.points) * weight.value) ** 2;
    }
    this.weigh.run();
    const target = Math.min(1, LEAST_REDUCTION * Math.sqrt(total));
    return this.gmres.solve(this.residuals, this.corrections, target / Math.sqrt(tolerances.length));
  }

  /** A vector's part for each unknown. */
  private split(vector: Float64Array): State {
    const { points } = this.spectra;
    let parts = this.views.get(vector);
    if (!parts) {
      parts = this.weights.map((_, i) => vector.subarray(i * points, (i + 1) * points));
      this.views.set(vector, parts);
    }
    return parts;
  }
}
