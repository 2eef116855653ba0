import { derivative } from "../../expr/derivative.js";
import { isData, state, stateId, stateIds, stateOf } from "../../expr/symbols.js";
import { add, div, type Expr, is, mul, pow, splitPower, uses } from "../../expr/tree.js";
import { expandedTerms, splitFactors } from "../../expr/walk.js";
import type { DomainAxis, Equation } from "../../solver/problem.js";
import { multipliedOut } from "./sampler.js";
import { isLinearIn } from "./terms.js";

/** The F with `term` = multiplier F_x, where `term` is b u^n u_x and b is the same all along the axis. */
function driftFlux(term: Expr, multiplier: Expr, unknown: number, { symbol }: DomainAxis): Expr | undefined {
  const gradient = stateId(unknown, symbol);
  if (!isLinearIn(term, [gradient])) return undefined;
  const [speed, rest] = splitFactors(div(derivative(term, gradient), multiplier), isData);
  const [base, n] = is(rest, 1) ? [state(unknown), 0] : splitPower(rest);
  if (uses(speed, [symbol]) || base !== state(unknown) || n < 0) return undefined;
  return mul(speed, pow(base, n + 1), 1 / (n + 1));
}

/**
 * A face of no flux stops drift too, so a term such as -v*u_x joins the flux where it is a divergence.
 * `isLeftOut` says that one is not.
 */
export function withDriftInFlux(
  equation: Equation,
  unknown: number,
  axis: DomainAxis,
  a: number,
): { equation: Equation; isLeftOut: boolean } {
  const isDrift = (term: Expr): boolean => {
    const derivatives = stateOf(term).filter(({ by }) => by);
    return (
      derivatives.length === 1 &&
      derivatives[0].id === stateId(unknown, axis.symbol) &&
      isLinearIn(term, [derivatives[0].id])
    );
  };
  const host = equation.divergences.find((term) => term.axis === a);
  if (!host || !uses(equation.reaction, [stateId(unknown, axis.symbol)]))
    return { equation, isLeftOut: false };
  const terms = expandedTerms(equation.reaction, stateIds(equation.reaction)).flatMap((term) =>
    isDrift(term) ? multipliedOut(term, stateIds(term)) : term,
  );
  const drift = terms.filter(isDrift);
  const fluxes = drift.flatMap(
    (term) => (!host.power && driftFlux(term, host.multiplier, unknown, axis)) || [],
  );
  if (!drift.length || fluxes.length < drift.length) return { equation, isLeftOut: drift.length > 0 };
  return {
    isLeftOut: false,
    equation: {
      ...equation,
      divergences: equation.divergences.map((term) =>
        term === host ? { ...term, flux: add(term.flux, ...fluxes) } : term,
      ),
      reaction: add(...terms.filter((term) => !drift.includes(term))),
    },
  };
}
