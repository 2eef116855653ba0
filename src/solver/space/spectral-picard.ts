import { derivative } from "../../expr/derivative.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../../expr/kernel/variables.js";
import { add, call, type Expr, mul, neg, square, sub, uses } from "../../expr/tree.js";
import { jumpsOf, substitute } from "../../expr/walk.js";
import type { SolveOutcome } from "../algebra/newton.js";
import { type Spectra, times } from "./spectra.js";
import type { SpectralEquation } from "./spectral-newton.js";

/** Above this contraction, Newton's method takes fewer transforms. */
const SLOWEST = 0.3;
const MAX_ITERATIONS = 40;

/**
 * Solves a step of `u' = L u + N(t, x, u)`, where L has constant coefficients, by the iteration
 * `(shift - c - L) u = rhs + N(u) - c u`. With c in the middle of the range of dN/du it contracts by
 * about the step size. The residual is the change in that right-hand side, so testing it takes no transform.
 */
export class SpectralPicard {
  readonly outcome: SolveOutcome = { status: "converged", iterations: 0, moved: 0 };
  /** Whether one solve is exact. */
  readonly direct: boolean;
  private readonly spectra: Spectra;
  private readonly u: ArrayVariable;
  private readonly rhs: ArrayVariable;
  private readonly load: ArrayVariable;
  private readonly centre: Scalar;
  private readonly diagonal: Scalar;
  private readonly begin: Kernel;
  private readonly update: Kernel;
  private readonly resolve: Kernel;

  /** Undefined where the coefficient of a derivative varies in space or with u. */
  static create(equation: SpectralEquation): SpectralPicard | undefined {
    const coefficients = equation.terms.map(({ name }) => derivative(equation.slope, name));
    const constant = coefficients.every((e) => [...e.symbols].every((name) => name === "t"));
    const rough =
      !equation.linear && equation.terms.some(({ name }) => jumpsOf(equation.slope, [name]).length);
    return constant && !rough && !equation.terms.some((term) => term.flux)
      ? new SpectralPicard(equation, coefficients)
      : undefined;
  }

  private constructor(
    { nodes: { grid }, spectra, slope, terms, forcing, linear }: SpectralEquation,
    coefficients: Expr[],
  ) {
    this.spectra = spectra;
    [this.u, this.rhs, this.load] = [grid.array(), grid.array(), grid.field()];
    this.centre = grid.scalar();
    this.diagonal = spectra.grid.scalar();
    const local = substitute(slope, Object.fromEntries(terms.map(({ name }) => [name, 0])));
    const [reaction, rate] = [local, derivative(local, "u")].map((e) => substitute(e, { u: this.u.expr }));
    this.direct = linear && !uses(rate, "xyz");
    const load = add(
      this.rhs.expr,
      call("group", add(forcing, reaction, neg(mul(this.centre.expr, this.u.expr)))),
    );
    const stores: [Expr, Expr][] = [[this.load.expr, load]];
    this.begin = grid.kernel({ stores, maxima: [rate, neg(rate)] });
    this.update = grid.kernel({
      stores,
      sums: [square(sub(call("group", load), this.load.expr)), square(load)],
    });
    const symbols = terms.map(({ symbol }, i) => times(symbol, [coefficients[i], 0]));
    this.resolve = spectra.resolvent(this.diagonal.expr, [
      add(...symbols.map(([re]) => re)),
      add(...symbols.map(([, im]) => im)),
    ]);
  }

  reset(): void {
    this.centre.value = 0;
  }

  /** Whether it converged. */
  solve(t: number, shift: number, rhs: Float64Array, u: Float64Array, tolerance: number): boolean {
    const { spectra, outcome, centre } = this;
    outcome.iterations = 0;
    this.u.bind(u);
    this.rhs.bind(rhs);
    // The last step's centre nearly always serves, which saves a pass.
    const range = this.begin.run(t);
    const [high, low] = [range.maximum(0), -range.maximum(1)];
    const middle = (high + low) / 2;
    if (!((high - low) / 2 < SLOWEST * (shift - middle))) return false;
    if (Math.abs(middle - centre.value) > (high - low) / 4) {
      centre.value = middle;
      this.begin.run(t);
    }
    this.diagonal.value = shift - centre.value;
    let before = Number.POSITIVE_INFINITY;
    while (outcome.iterations++ < MAX_ITERATIONS) {
      spectra.transform.forward(this.load.data, spectra.work);
      this.resolve.run(t);
      spectra.transform.inverse(spectra.amplitudes, u);
      const sums = this.update.run(t);
      const residual = Math.sqrt(sums.sum(0) / spectra.points);
      const noise = 2 * Number.EPSILON * Math.sqrt(sums.sum(1) / spectra.points);
      const stalled = !(residual < 2 * SLOWEST * before);
      if (
        Number.isFinite(noise) &&
        (this.direct || residual <= Math.max(tolerance, stalled ? 50 * noise : noise))
      ) {
        spectra.holds = u;
        centre.value = middle;
        return true;
      }
      if (stalled) break;
      before = residual;
    }
    return false;
  }
}
