import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { Scalar } from "../../../expr/kernel/variables.js";
import { add, type Expr, neg, type Operand, square, uses } from "../../../expr/tree.js";
import { substitute } from "../../../expr/walk.js";
import type { Problem } from "../../problem.js";
import { type Complex, plus, type Spectra, scaled, times } from "../spectra.js";
import { Elimination, Entries } from "./elimination.js";
import { eliminationOrder, type LinearTerm } from "./form.js";
import type { Loads } from "./loads.js";

/** The modes' side of the fixed-point iteration: a small linear system for each mode, driven by the loads. */
export class Modes {
  /** Whether a coefficient of the linear terms changes with time. */
  readonly unsteady: boolean;
  private t = 0;
  private readonly shift: Scalar;
  private readonly centres: Scalar[];
  private readonly conductivities: Scalar[] = [];
  private readonly elimination: Elimination;
  private readonly resolve: Kernel;

  /** `shift` is the symbol that the linear terms have for it. */
  constructor(
    private readonly problem: Problem,
    private readonly spectra: Spectra,
    private readonly loads: Loads,
    linear: readonly LinearTerm[][],
    shift: Expr,
  ) {
    const { grid } = spectra;
    const matrix = new Entries(linear.length);
    const enter = (equation: number, unknown: number, coefficient: Expr, symbol: Complex): void =>
      matrix.add(equation, unknown, scaled(neg(coefficient), symbol));
    this.shift = grid.scalar();
    for (const [i, terms] of linear.entries()) {
      for (const { unknown, by, coefficient } of terms)
        enter(i, unknown, substitute(coefficient, { [shift.id]: this.shift.expr }), spectra.derivative(by));
    }
    this.centres = loads.couplings.map(({ load, variable }) => {
      const [centre, { equation, by }] = [grid.scalar(), loads.all[load]];
      enter(
        equation,
        variable.unknown,
        centre.expr,
        times(spectra.derivative(by), spectra.derivative(variable.by)),
      );
      return centre;
    });
    for (const { equation, flux } of loads.all) {
      if (!flux) continue;
      for (const { unknown } of flux.conductivities) {
        const mean = grid.scalar();
        this.conductivities.push(mean);
        enter(equation, unknown, mean.expr, spectra.nyquist(flux.axis));
      }
    }
    this.unsteady = linear.flat().some(({ coefficient }) => uses(coefficient, ["t"]));
    this.elimination = new Elimination(grid, matrix, eliminationOrder(problem));
    const solution = this.response(
      loads.all.map(({ spectrum }) => scaled(1 / spectra.points, spectrum.value)),
    );
    this.resolve = grid.kernel({
      stores: solution.flatMap((z, j) =>
        z.map((part, p): [Expr, Expr] => [spectra.of(j).value[p], add(part)]),
      ),
    });
  }

  /** Sets the matrices up, with the loads' present centres. */
  prepare(t: number, shift: number): void {
    const { centres, conductivities, loads } = this;
    this.t = t;
    this.shift.value = shift;
    for (let c = 0; c < centres.length; c++) centres[c].value = loads.couplings[c].centre.value;
    for (let c = 0; c < conductivities.length; c++) conductivities[c].value = loads.conductivity(c);
    this.elimination.factor(t);
  }

  /** Writes the unknowns' amplitudes from the loads' transforms. */
  solve(): void {
    this.resolve.run(this.t);
  }

  /**
   * A function that writes the most, over all modes, that a unit of one varying load moves each of `targets`.
   * It returns false if some mode grows faster than the step can follow.
   */
  gainMeter(
    targets: readonly { unknown: number; by: string }[],
  ): (load: number, out: Float64Array) => boolean {
    const { spectra, problem, elimination } = this;
    const units = Array.from({ length: this.loads.varying }, () => spectra.grid.scalar());
    const response = this.response(units.map(({ expr }) => [expr, 0]));
    const squares = targets.map(({ unknown, by }) =>
      add(...times(spectra.derivative(by), response[unknown]).map(square)),
    );
    const stored = elimination.reciprocals.filter((_, i) => problem.equations[i].storage.length);
    const growth = stored.map(([re]: readonly Operand[]) => neg(re));
    const kernel = spectra.grid.kernel({ maxima: [...squares, ...growth] });
    return (load, out) => {
      for (const [l, unit] of units.entries()) unit.value = +(l === load);
      kernel.run(this.t);
      for (let f = 0; f < targets.length; f++) out[f] = Math.sqrt(kernel.maximum(f));
      return growth.every((_, i) => kernel.maximum(targets.length + i) < 0);
    };
  }

  /** The unknowns' amplitudes, given those of the first so many loads. */
  private response(amplitudes: readonly Complex[]): Complex[] {
    const { loads, spectra } = this;
    const rightSide = this.problem.equations.map((_, i) =>
      plus(
        ...amplitudes.flatMap((z, l) =>
          loads.all[l].equation === i ? [times(spectra.derivative(loads.all[l].by), z)] : [],
        ),
      ),
    );
    return this.elimination.solve(rightSide);
  }
}
