import { derivative } from "../../expr/derivative.js";
import { stateId, stateOf } from "../../expr/symbols.js";
import { add, type Expr, is } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { type DomainAxis, diffusivityOf, type Equation } from "../../solver/problem.js";
import { match, preferring } from "../form/matching.js";
import type { Sampler } from "../form/sampler.js";
import { fluxAlong } from "../form/terms.js";

/** Room on a face for one condition. */
export interface Need {
  /** The unknown whose derivative across the face the condition would settle. */
  unknown: number;
  /** The equation that lacks that derivative, and so gives way to a condition on values. */
  equation: number;
  kind:
    | "diffusion"
    /** Diffusion that dies out on the face, as in a model of prices at 0. */
    | "degenerate"
    /** Diffusion at a radius of 0, where symmetry is the condition. */
    | "centre"
    | "inflow"
    | "outflow"
    /** Transport that neither enters nor leaves for certain. */
    | "either";
}

export interface FaceSite {
  axis: DomainAxis;
  a: number;
  side: number;
}

export function onFace(e: Expr, { axis, side }: FaceSite): Expr {
  return substitute(e, { [axis.symbol]: axis.ends[side] });
}

/** Each second derivative across the face takes a condition, and so does each unknown that is carried in. */
export function needsOf(equations: readonly Equation[], site: FaceSite, sampler: Sampler): Need[] {
  const { axis, a, side } = site;
  const { symbol } = axis;
  const fluxes = equations.map((equation) => fluxAlong(equation, a));
  const diffusing = equations.map(({ reaction }, i) =>
    [
      ...stateOf(fluxes[i]).filter(({ by }) => by === symbol),
      ...stateOf(reaction).filter(({ by }) => by === symbol + symbol),
    ].map(({ unknown }) => unknown),
  );
  // Equations that diffuse their own unknown choose first.
  const order = [...equations.keys()].sort((i, j) => +diffusing[j].includes(j) - +diffusing[i].includes(i));
  const chosen = match(order.map((i) => preferring(i, diffusing[i])));
  return equations.flatMap((equation, i): Need[] => {
    const unknown = chosen[order.indexOf(i)];
    if (unknown !== undefined) {
      const isRadial = axis.power || equation.divergences.some((term) => term.axis === a && term.power);
      if (isRadial && axis.ends[side] === 0) return [{ unknown, equation: i, kind: "centre" }];
      const vanishes = is(onFace(diffusivityOf(equation, unknown, axis, a), site), 0);
      return [{ unknown, equation: i, kind: vanishes ? "degenerate" : "diffusion" }];
    }
    const upstream = add(
      derivative(equation.reaction, stateId(i, symbol)),
      derivative(fluxes[i], stateId(i)),
    );
    // A lone unknown may be given a condition on any face, whatever its equation.
    if (chosen.includes(i) || (is(upstream, 0) && equations.length > 1)) return [];
    if (axis.power && axis.ends[side] === 0) return [{ unknown: i, equation: i, kind: "centre" }];
    const inward = equation.storage.length
      ? sampler.values(onFace(upstream, site)).map((speed) => (side ? speed : -speed))
      : [0];
    const kind = inward.every((speed) => speed > 0)
      ? "inflow"
      : equations.length > 1 && inward.every((speed) => speed < 0)
        ? "outflow"
        : "either";
    return [{ unknown: i, equation: i, kind }];
  });
}
