import type { Heap } from "../../expr/heap.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { div, type Expr } from "../../expr/tree.js";
import type { SolveOutcome } from "../algebra/newton.js";
import { isLinear, type Problem } from "../problem.js";
import type { Discretisation } from "./discretisation.js";
import { Nodes } from "./nodes.js";
import { Spectra } from "./spectra.js";
import { SpectralNewton } from "./spectral-newton.js";
import { SpectralPicard } from "./spectral-picard.js";
import { spectralForm } from "./spectral-terms.js";

/** The pseudo-spectral method on a periodic box, without dealiasing. */
export class Fourier implements Discretisation {
  readonly nodes: Nodes;
  readonly spectra: Spectra;
  readonly linear: boolean;
  readonly iterative: boolean;
  readonly forcing: Expr;
  private readonly u: ArrayVariable;
  private readonly initial: Kernel;
  private readonly picard: SpectralPicard | undefined;
  private readonly newton: SpectralNewton;
  /** A fixed-point iteration that fails spoils the guess, so a step's second try is Newton's alone. */
  private retrying = false;

  constructor(heap: Heap, problem: Problem, cells: readonly number[]) {
    this.nodes = new Nodes(heap, problem.axes, cells, 0);
    this.spectra = new Spectra(this.nodes);
    this.linear = isLinear(problem);
    this.forcing = div(problem.source, problem.capacity);
    const { nodes, spectra, forcing, linear } = this;
    const equation = { nodes, spectra, forcing, linear, ...spectralForm(problem, spectra) };
    this.picard = SpectralPicard.create(equation);
    this.newton = new SpectralNewton(equation);
    this.iterative = !this.picard?.direct;
    this.u = nodes.grid.array();
    this.initial = nodes.grid.kernel({ stores: [[this.u.expr, problem.initial]] });
  }

  initialise(u: Float64Array): void {
    this.u.bind(u);
    this.initial.run();
    this.picard?.reset();
    this.retrying = false;
    this.spectra.holds = undefined;
  }

  slope(t: number, u: Float64Array, out: Float64Array): void {
    this.newton.slope(t, u, out);
  }

  solve(t: number, shift: number, rhs: Float64Array, u: Float64Array, tolerance: number): SolveOutcome {
    this.spectra.holds = undefined;
    const picard = this.retrying ? undefined : this.picard;
    if (picard?.solve(t, shift, rhs, u, tolerance)) return picard.outcome;
    const outcome = this.newton.solve(t, shift, rhs, u, tolerance);
    outcome.iterations += picard?.outcome.iterations ?? 0;
    this.retrying = outcome.status !== "converged";
    return outcome;
  }
}
