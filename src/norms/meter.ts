import type { Kernel } from "../expr/kernel/kernel.js";
import type { ArrayVariable } from "../expr/kernel/variables.js";
import { call, type Expr, is, mul, neg, square, sub } from "../expr/tree.js";
import { SolveFailure } from "../solver/failure.js";
import { dirichletValue, facesOf, type Problem } from "../solver/problem.js";
import { Sampling } from "../solver/space/sampling.js";
import type { Stepper } from "../solver/stepper.js";
import type { Semilinear } from "./semilinear.js";
import { differenceSeminorms, type SeminormMeter, type Seminorms, spectralSeminorms } from "./seminorms.js";

/** Of one unknown at one time: its range, and squared norms. */
export interface Measures extends Seminorms {
  min: number;
  max: number;
  solutionH: number;
  errorH: number;
  /** Of e^n - e^(n-1). */
  errorChange: number;
  /** For the stability bounds, weighted by the capacity: of U^n, of U^n - U^(n-1), and of the forcing. */
  mass: number;
  change: number;
  forcing: number;
}

export function noMeasures(): Measures {
  return {
    min: 0,
    max: 0,
    solutionH: 0,
    solutionV: 0,
    errorH: 0,
    errorV: 0,
    errorChange: 0,
    energy: 0,
    mass: 0,
    change: 0,
    forcing: 0,
  };
}

/** Squares of norms beyond this leave no room for the sums that are taken of them. */
const LARGEST_SQUARE = 1e280;

/** Measures one unknown of a stepper's newest solution, and its distance from a reference. */
export class NormMeter {
  readonly measures = noMeasures();
  private readonly norms: Kernel;
  private readonly seminorms: SeminormMeter;
  private readonly balance: { kernel: Kernel; first: number } | undefined;
  private readonly error: ArrayVariable | undefined;
  /** Whether `norms` leaves out faces where the unknown is 0. */
  private readonly skipsFaces: boolean;

  /** `form` is given where the stability bounds are wanted. */
  constructor(
    problem: Problem,
    private readonly stepper: Stepper,
    unknown: number,
    reference: Expr | undefined,
    form: Semilinear | undefined,
  ) {
    const { nodes, spectra, forcing } = stepper.space;
    const { grid, weight } = nodes;
    const [u, before] = [0, 1].map((age) => stepper.variable(unknown, age));
    const error = reference && grid.field();
    this.error = error;
    // Faces where u and the exact solution are 0 add nothing, and without them one pass takes every sum.
    const faces = facesOf(problem).map((face) => problem.unknowns[0].exact && dirichletValue(face, unknown));
    const onePass = faces.every((value) => value && is(value, 0));
    this.skipsFaces = onePass && faces.length > 0;
    const box = nodes.freeBox(unknown);
    const integral = (e: Expr): Expr => mul(weight, square(e));
    const whereFree = (e: Expr): Expr => mul(nodes.freeWeight(unknown), square(e));
    const now = call("group", sub(u.expr, reference ?? 0));
    const sums = (error ? [u.expr, now, sub(now, error.expr)] : [u.expr]).map(onePass ? whereFree : integral);
    const capacity = form && (spectra ? form.capacity : new Sampling(problem, nodes).atNodes(form.capacity));
    const balance = capacity
      ? [u.expr, sub(u.expr, before.expr), call("group", forcing)].map((e) => mul(capacity, whereFree(e)))
      : [];
    const pass = { stores: error ? [[error.expr, now] as [Expr, Expr]] : [], maxima: [u.expr, neg(u.expr)] };
    this.norms = grid.kernel(onePass ? { ...pass, box, sums: [...sums, ...balance] } : { ...pass, sums });
    if (form)
      this.balance = onePass
        ? { kernel: this.norms, first: sums.length }
        : { kernel: grid.kernel({ box, sums: balance }), first: 0 };
    const subject = { problem, nodes, u, error, form };
    this.seminorms = spectra
      ? spectralSeminorms(subject, spectra, unknown, reference)
      : differenceSeminorms(subject);
  }

  measure(): Measures {
    const { measures, norms, balance } = this;
    const { n, t, dataTime } = this.stepper;
    measures.solutionH = norms.run(dataTime).sum(0);
    measures.max = this.skipsFaces ? Math.max(0, norms.maximum(0)) : norms.maximum(0);
    measures.min = this.skipsFaces ? Math.min(0, -norms.maximum(1)) : -norms.maximum(1);
    if (this.error) {
      measures.errorH = norms.sum(1);
      measures.errorChange = norms.sum(2);
    }
    this.seminorms(dataTime, measures);
    if (balance && n > 0) {
      const { kernel, first } = balance;
      if (kernel !== norms) kernel.run(dataTime);
      measures.mass = kernel.sum(first);
      measures.change = kernel.sum(first + 1);
      measures.forcing = kernel.sum(first + 2);
    }
    if (!(measures.solutionH + measures.solutionV < LARGEST_SQUARE)) {
      const message = `The solution has grown too large to measure at t = ${t}. End the run earlier, or rescale it.`;
      throw new SolveFailure("blow-up", message, t);
    }
    if (!Number.isFinite(measures.errorH + measures.errorV)) {
      if (n > 0)
        throw new SolveFailure("not-finite", `The exact solution is not finite on the grid at t = ${t}.`, t);
      // A similarity solution has no value at t = 0, where no norm needs one.
      measures.errorH = measures.errorV = 0;
    }
    return measures;
  }
}
