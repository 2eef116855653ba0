import type { Grid } from "../../../expr/kernel/grid.js";
import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../../../expr/kernel/variables.js";
import { type Expr, finiteOr, mul } from "../../../expr/tree.js";
import type { Problem } from "../../problem.js";
import { plus, type Spectra, type SpectrumVariable, scaled, times } from "../spectra.js";
import { type DivergenceSum, divergenceSums, type Flux } from "./form.js";

export interface EvaluatedSum extends DivergenceSum {
  equation: number;
  /** Its value at the nodes, without the multiplier. */
  array: ArrayVariable;
  /** Of its fluxes' conductivities, in order. */
  means: Scalar[];
  assemble: Kernel;
}

/** Takes fluxes at the nodes and their divergence by transform. That leaves no mean, so it conserves. */
export class Divergences {
  readonly sums: EvaluatedSum[];
  /** Those whose amplitudes it reads. */
  readonly unknowns: number[];
  /** Scratch for the fluxes of one sum. */
  private readonly scratch: { array: ArrayVariable; spectrum: SpectrumVariable }[] = [];

  constructor(
    problem: Problem,
    private readonly grid: Grid,
    private readonly spectra: Spectra,
  ) {
    this.sums = problem.equations.flatMap((equation, i) =>
      divergenceSums(equation).map((sum) => this.compile(i, sum)),
    );
    const terms = this.sums.flatMap(({ linear, fluxes }) => [
      ...linear,
      ...fluxes.flatMap((flux) => flux.conductivities),
    ]);
    this.unknowns = [...new Set(terms.map(({ unknown }) => unknown))];
  }

  /**
   * A function that writes each sum's array, from the unknowns' amplitudes and each flux as `value` gives it.
   * With `onGrid`, it first takes the conductivities' means afresh.
   */
  evaluator(value: (flux: Flux) => Expr, onGrid?: (e: Expr) => Expr): (t: number) => void {
    const { grid, scratch, spectra, sums } = this;
    const kernels = sums.map(({ fluxes }) => {
      if (!fluxes.length) return undefined;
      const conductivities = fluxes.flatMap((flux) => flux.conductivities);
      return grid.kernel({
        stores: fluxes.map((flux, f) => [scratch[f].array.expr, value(flux)]),
        sums: onGrid && conductivities.map((k) => mul(1 / spectra.points, finiteOr(onGrid(k.value), 0))),
      });
    });
    return (t) => {
      for (const [s, { fluxes, means, assemble, array }] of sums.entries()) {
        const kernel = kernels[s]?.run(t);
        if (kernel && onGrid) for (const [m, mean] of means.entries()) mean.value = kernel.sum(m);
        for (let f = 0; f < fluxes.length; f++)
          spectra.transform.forward(scratch[f].array.data, scratch[f].spectrum);
        assemble.run(t);
        spectra.transform.inverse(spectra.work, array.data);
      }
    };
  }

  private compile(equation: number, sum: DivergenceSum): EvaluatedSum {
    const { grid, scratch, spectra } = this;
    const means: Scalar[] = [];
    const terms = sum.linear.map(({ unknown, by, coefficient }) =>
      times(scaled(coefficient, spectra.derivative(by)), spectra.of(unknown).value),
    );
    for (const [f, { axis, conductivities }] of sum.fluxes.entries()) {
      scratch[f] ??= { array: grid.field(), spectrum: spectra.spectrum() };
      terms.push(times(scaled(1 / spectra.points, spectra.symbol(axis)), scratch[f].spectrum.value));
      for (const { unknown } of conductivities) {
        const mean = spectra.grid.scalar();
        means.push(mean);
        terms.push(times(scaled(mean.expr, spectra.nyquist(axis)), spectra.of(unknown).value));
      }
    }
    return {
      ...sum,
      equation,
      array: grid.field(),
      means,
      assemble: spectra.assign(spectra.work, plus(...terms)),
    };
  }
}
