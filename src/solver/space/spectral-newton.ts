import { derivative } from "../../expr/derivative.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import { add, type Expr, finiteOr, mul, sub } from "../../expr/tree.js";
import { unknownsOf } from "../../expr/unknown.js";
import { substitute } from "../../expr/walk.js";
import { createGmres } from "../algebra/linear/gmres.js";
import { Newton, type SolveOutcome, type StepEquation } from "../algebra/newton.js";
import type { LinearOutcome } from "../algebra/stencil.js";
import type { Nodes } from "./nodes.js";
import { type Spectra, times } from "./spectra.js";
import { type SpectralTerm, termEvaluator } from "./spectral-terms.js";
import { StepVariables } from "./step-variables.js";

export interface SpectralEquation {
  nodes: Nodes;
  spectra: Spectra;
  slope: Expr;
  terms: SpectralTerm[];
  forcing: Expr;
  linear: boolean;
}

/** Solves a step of any Fourier problem: Newton and GMRES, preconditioned by the mean coefficients. */
export class SpectralNewton implements StepEquation {
  private readonly spectra: Spectra;
  private readonly step: StepVariables;
  private readonly evaluators: ((t: number) => void)[];
  private readonly remainder: Kernel;
  private readonly equation: SpectralEquation;
  /** Each term's symbol as the array that holds it. */
  private readonly values: Record<string, Expr>;
  /** Made when first needed, since F alone does without. */
  private solver: { newton: Newton; remainder: Float64Array; correct: StepEquation["correct"] } | undefined;

  constructor(equation: SpectralEquation) {
    const { nodes, spectra, slope, terms, forcing } = equation;
    const { grid } = nodes;
    this.equation = equation;
    this.spectra = spectra;
    this.step = new StepVariables(grid);
    const arrays = terms.map(() => grid.field());
    this.evaluators = terms.map((term, i) => termEvaluator(nodes, spectra, term, arrays[i]));
    this.values = {
      u: this.step.u.expr,
      ...Object.fromEntries(terms.map(({ name }, i) => [name, arrays[i].expr])),
    };
    this.remainder = grid.kernel(this.step.residualPass(add(substitute(slope, this.values), forcing)));
  }

  slope(t: number, u: Float64Array, out: Float64Array): void {
    this.step.setForSlope(t, u, out);
    this.residual();
  }

  solve(t: number, shift: number, rhs: Float64Array, u: Float64Array, tolerance: number): SolveOutcome {
    this.solver ??= this.createSolver();
    this.step.set(t, shift, rhs, u, this.solver.remainder);
    return this.solver.newton.solve(this, tolerance);
  }

  residual(): number {
    this.differentiate(this.step.u.data);
    return Math.sqrt(this.remainder.run(this.step.t).sum() / this.spectra.points);
  }

  correct(tolerance: number): LinearOutcome {
    return (this.solver as NonNullable<typeof this.solver>).correct(tolerance);
  }

  private differentiate(field: Float64Array): void {
    this.spectra.analyse(field);
    for (const evaluate of this.evaluators) evaluate(this.step.t);
  }

  private createSolver(): NonNullable<typeof this.solver> {
    const { nodes, spectra, slope, terms, linear } = this.equation;
    const { grid } = nodes;
    const [vector, product, correction] = [grid.array(), grid.array(), grid.field()];
    const stores: [Expr, Expr][] = [];
    const partials = ["u", ...terms.map((term) => term.name)].map((name) => {
      const partial = derivative(slope, name);
      if (!unknownsOf(partial).length) return { now: partial, kept: partial };
      const [now, kept] = [finiteOr(substitute(partial, this.values), 0), grid.field().expr];
      stores.push([kept, now]);
      return { now, kept };
    });
    const sums = partials.map(({ now }, i) =>
      mul(now, terms[i - 1]?.flux?.conductivity ?? 1, 1 / spectra.points),
    );
    const linearise = grid.kernel({ stores, sums });
    const directions = [vector.expr, ...terms.map(({ name }) => this.values[name])];
    const jacobian = add(...partials.map(({ kept }, i) => mul(kept, directions[i])));
    const apply = grid.kernel({
      stores: [[product.expr, sub(mul(this.step.shift.expr, vector.expr), jacobian)]],
    });

    const diagonal = spectra.grid.scalar();
    const means = terms.map(() => spectra.grid.scalar());
    const symbols = terms.map(({ symbol }, i) => times(symbol, [means[i].expr, 0]));
    const resolve = spectra.resolvent(diagonal.expr, [
      add(...symbols.map(([re]) => re)),
      add(...symbols.map(([, im]) => im)),
    ]);
    const gmres = createGmres(grid.heap, spectra.points, {
      apply: (x, out) => {
        this.differentiate(x);
        vector.bind(x);
        product.bind(out);
        apply.run(this.step.t);
      },
      precondition: (r, out) => {
        spectra.transform.forward(r, spectra.work);
        resolve.run();
        spectra.transform.inverse(spectra.amplitudes, out);
      },
    });
    const remainder = grid.allocate();
    const correct = (tolerance: number): LinearOutcome => {
      linearise.run(this.step.t);
      // Growth near the shift would make the preconditioner singular.
      diagonal.value = Math.max(this.step.shift.value - linearise.sum(0), this.step.shift.value / 10);
      for (const [i, mean] of means.entries()) mean.value = linearise.sum(i + 1);
      return gmres.solve(remainder, correction.data, tolerance);
    };
    return {
      newton: new Newton(grid, grid.everywhere, this.step.u, correction, linear),
      remainder,
      correct,
    };
  }
}
