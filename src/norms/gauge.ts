import type { Kernel } from "../expr/kernel/kernel.js";
import type { ArrayVariable } from "../expr/kernel/variables.js";
import { call, type Expr, is, mul, neg, square, sub } from "../expr/tree.js";
import { SolveFailure } from "../solver/failure.js";
import { facesOf, isDirichlet, type Problem } from "../solver/problem.js";
import { Coefficients } from "../solver/space/coefficients.js";
import type { Stepper } from "../solver/stepper.js";
import { differenceSeminorms, type SeminormGauge, type Seminorms, spectralSeminorms } from "./seminorms.js";

/** Squared norms at one time level. */
export interface Measures extends Seminorms {
  solutionH: number;
  errorH: number;
  /** Of e^n - e^(n-1). */
  errorChange: number;
  /** For the stability bounds, weighted by the capacity: of U^n, of U^n - U^(n-1), and of the forcing. */
  mass: number;
  change: number;
  forcing: number;
}

export interface FinalFigures {
  min: number;
  max: number;
  mean: number;
  normH: number;
}

/** Measures a stepper's newest solution, and its distance from a reference. */
export class Gauge {
  readonly measures: Measures = {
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
  private readonly norms: Kernel;
  private readonly seminorms: SeminormGauge;
  private readonly balance: { kernel: Kernel; first: number } | undefined;
  private readonly summary: Kernel;
  private readonly error: ArrayVariable | undefined;

  constructor(
    problem: Problem,
    private readonly stepper: Stepper,
    reference: Expr | undefined,
    withEnergy: boolean,
  ) {
    const { nodes, spectra, forcing } = stepper.space;
    const { grid, weight } = nodes;
    const [, u, before] = stepper.past.levels;
    const integral = (e: Expr): Expr => mul(weight, square(e));
    const error = reference && grid.field();
    this.error = error;
    // Faces where u and the exact solution are 0 add nothing, and without them one pass takes every sum.
    const onePass = facesOf(problem).every((face) => problem.exact && isDirichlet(face) && is(face.data, 0));
    const atUnknowns = (e: Expr): Expr => mul(nodes.unknownWeight, square(e));
    const now = call("group", sub(u.expr, reference ?? 0));
    const sums = (error ? [u.expr, now, sub(now, error.expr)] : [u.expr]).map(
      onePass ? atUnknowns : integral,
    );
    const capacity =
      withEnergy && !spectra ? new Coefficients(problem, nodes).averaged(problem.capacity) : problem.capacity;
    const balanced = withEnergy ? [u.expr, sub(u.expr, before.expr), call("group", forcing)] : [];
    const balance = balanced.map((e) => mul(capacity, atUnknowns(e)));
    const stores: [Expr, Expr][] = error ? [[error.expr, now]] : [];
    this.norms = grid.kernel(
      onePass ? { box: nodes.unknowns, stores, sums: [...sums, ...balance] } : { stores, sums },
    );
    if (withEnergy) {
      this.balance = onePass
        ? { kernel: this.norms, first: sums.length }
        : { kernel: grid.kernel({ box: nodes.unknowns, sums: balance }), first: 0 };
    }
    const subject = { problem, nodes, u, error, withEnergy };
    this.seminorms = spectra ? spectralSeminorms(subject, spectra, reference) : differenceSeminorms(subject);
    this.summary = grid.kernel({
      sums: [mul(weight, u.expr), integral(u.expr)],
      maxima: [u.expr, neg(u.expr)],
    });
  }

  measure(): Measures {
    const { measures, norms, balance } = this;
    const { n, t, dataTime } = this.stepper;
    measures.solutionH = norms.run(dataTime).sum(0);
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
    if (!(measures.solutionH + measures.solutionV < 1e280)) {
      throw new SolveFailure(
        "blow-up",
        `The solution has grown too large to measure at t = ${t}. End the run earlier, or rescale it.`,
      );
    }
    if (!Number.isFinite(measures.errorH + measures.errorV)) {
      if (n > 0)
        throw new SolveFailure("not-finite", `The exact solution is not finite on the grid at t = ${t}.`);
      // A similarity solution has no value at t = 0, where no norm needs one.
      measures.errorH = measures.errorV = 0;
    }
    return measures;
  }

  finalFigures(): FinalFigures {
    const sums = this.summary.run();
    const mean = sums.sum(0) / this.stepper.space.nodes.volume;
    return { min: 0 - sums.maximum(1), max: sums.maximum(0), mean, normH: Math.sqrt(sums.sum(1)) };
  }
}
