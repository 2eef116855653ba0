import { derivative } from "../../expr/derivative.js";
import { isData, stateId } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, is, mul, ONE, sub, ZERO } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { type Divergence, diffusivityOf, type Problem } from "../problem.js";
import type { Differences } from "./differences.js";
import type { AxisGeometry } from "./geometry.js";
import type { Sampling } from "./sampling.js";
import { meanAlongEdge, meanOverCell, thresholdsOf } from "./switching.js";

/** The speed at which a flux carries its unknown, whatever the unknown's own slope. */
export function driftOf({ axis, flux }: Divergence, unknown: number, problem: Problem): Expr {
  return derivative(substitute(flux, { [stateId(unknown, problem.axes[axis].symbol)]: 0 }), stateId(unknown));
}

/** The right side of one equation as the balance of each node's cell: what flows in, and what is made inside. */
export class CellBalance {
  /** The terms with no unknown. */
  readonly source: Expr;
  private readonly reaction: Expr;
  private readonly divergences: (Divergence & { onFaces: Expr[] })[];

  constructor(
    private readonly problem: Problem,
    private readonly unknown: number,
    private readonly geometry: readonly AxisGeometry[],
    private readonly sampling: Sampling,
    private readonly upwinds: boolean,
  ) {
    const { divergences, reaction, source } = problem.equations[unknown];
    const sample = this.sampler(divergences[0]?.multiplier ?? ONE);
    this.source = sample(source);
    this.reaction = sample(
      thresholdsOf(reaction).length && !problem.unknowns[0].exact ? this.smoothed(reaction) : reaction,
    );
    this.divergences = divergences.map((term) => ({
      ...term,
      multiplier: sample(term.multiplier),
      onFaces: [0, 1].map((side) => sampling.fluxOnFace(term, unknown, side)),
    }));
  }

  /** Less the source. */
  on(differences: Differences): Expr {
    // With the cell's own slope at a face, `-v*u_x` conserves as `-(v*u)_x` does. With the face's, it is exact on
    // a parabola, which a study against an exact solution expects.
    const usesConditions = !!this.problem.unknowns[0].exact && !this.upwinds;
    const flows = this.divergences.map((term) =>
      mul(
        differences.atNode(term.multiplier, true),
        this.divergence(differences, term.axis, term.power, (side) => {
          const flux = differences.isOuter(term.axis, side)
            ? differences.onFace(term.onFaces[side], term.axis, side)
            : meanAlongEdge(term.onFaces[side], (e, share) => differences.onFace(e, term.axis, side, share));
          return this.upwinds ? add(flux, this.upwindFlux(differences, term, side)) : flux;
        }),
      ),
    );
    const upwinding = this.upwinds ? this.geometry.map((_, a) => this.upwindTerm(differences, a)) : [];
    return add(...flows, ...upwinding, differences.atNode(this.reaction, usesConditions));
  }

  private smoothed(reaction: Expr): Expr {
    const widths = this.geometry.map((along): [string, Expr] => [along.axis.symbol, along.volume(0)]);
    // Of second order, like the scheme's other errors.
    const blur = add(...this.geometry.map(({ axis: { cells } }) => cells ** -2));
    return meanOverCell(reaction, widths, blur);
  }

  private divergence(differences: Differences, a: number, power: number, flux: (side: number) => Expr): Expr {
    const face = differences.face(a);
    const [below, above] = [0, 1].map((side) => ({
      factor: this.geometry[a].areaOverVolume(side, power, !!face),
      value: differences.isOuter(a, side) && face?.closed[this.unknown] ? ZERO : flux(side),
    }));
    if (below.factor === above.factor && below.factor.op === "number")
      return mul(below.factor, sub(above.value, below.value));
    return sub(mul(above.factor, above.value), mul(below.factor, below.value));
  }

  /** The diffusion that brings the cell Peclet number down to 2, where no weight is negative (Spalding, 1972). */
  private addedDiffusion(speed: Expr, diffusivity: Expr, a: number, side: number): Expr {
    const needed = div(mul(0.5, call("abs", speed)), this.geometry[a].inverseWidth(side));
    return call("max", 0, sub(needed, diffusivity));
  }

  private diffusivityOnFace(differences: Differences, a: number, side: number): Expr {
    const { problem, unknown } = this;
    const diffusivity = diffusivityOf(problem.equations[unknown], unknown, problem.axes[a], a);
    return differences.onFace(this.sampling.onFace(diffusivity, a, side, true), a, side);
  }

  /** For drift inside a flux. */
  private upwindFlux(differences: Differences, term: Divergence, side: number): Expr {
    const { axis: a } = term;
    const drift = driftOf(term, this.unknown, this.problem);
    if (is(drift, 0) || differences.isOuter(a, side)) return ZERO;
    const onFace = (e: Expr): Expr => differences.onFace(this.sampling.onFace(e, a, side), a, side);
    const multiplier = onFace(term.multiplier);
    const added = this.addedDiffusion(
      mul(multiplier, onFace(drift)),
      this.diffusivityOnFace(differences, a, side),
      a,
      side,
    );
    const conductivity =
      multiplier.op === "number" ? div(added, multiplier) : finiteOr(div(added, multiplier), 0);
    return mul(conductivity, differences.sideSlope(this.unknown, a, side));
  }

  /** For drift written as `v*u_x`. */
  private upwindTerm(differences: Differences, a: number): Expr {
    const { unknown } = this;
    const drift = derivative(this.reaction, stateId(unknown, this.problem.axes[a].symbol));
    if (is(drift, 0)) return ZERO;
    const speed = differences.atNode(drift, false);
    return this.divergence(differences, a, 0, (side) =>
      differences.isOuter(a, side)
        ? ZERO
        : mul(
            this.addedDiffusion(speed, this.diffusivityOnFace(differences, a, side), a, side),
            differences.sideSlope(unknown, a, side),
          ),
    );
  }

  /** In `u_t = k*u_xx + f` with a jump in k it is u_xx that a cell integrates, so f/k and 1/k are what average. */
  private sampler(multiplier: Expr): (e: Expr) => Expr {
    const { sampling } = this;
    if (!isData(multiplier) || !sampling.jumps(multiplier)) return (e) => sampling.atNodes(e);
    const inverse = sampling.atNodes(div(1, multiplier));
    return (e) =>
      is(e, 0) ? e : finiteOr(div(sampling.atNodes(div(e, multiplier)), inverse), sampling.atNodes(e));
  }
}
