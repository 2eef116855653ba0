// A face knows values and first derivatives. Higher ones in a condition are put in terms of those.
import { derivative } from "../../expr/derivative.js";
import { isData, stateId, stateOf } from "../../expr/symbols.js";
import { div, type Expr, is, neg } from "../../expr/tree.js";
import { substitute, withZero } from "../../expr/walk.js";
import { totalDerivative } from "../../solver/problem.js";
import type { Sampler } from "../form/sampler.js";
import { isLinearIn } from "../form/terms.js";
import { type FaceSite, onFace } from "./needs.js";

const higher = (e: Expr): ReturnType<typeof stateOf> => stateOf(e).filter(({ by }) => by.length > 1);

export function hasHigherDerivative(e: Expr): boolean {
  return higher(e).length > 0;
}

/** The symbol's value where `residual` is 0, if that is plain to see. */
export function isolate(residual: Expr, id: string): Expr | undefined {
  const coefficient = derivative(residual, id);
  return !is(coefficient, 0) && isLinearIn(residual, [id])
    ? div(neg(withZero(residual, [id])), coefficient)
    : undefined;
}

/** The values and slopes that conditions give outright, by symbol. */
export function givenOutright(residuals: Expr[]): Map<string, Expr> {
  const given = new Map<string, Expr>();
  for (const residual of residuals) {
    const [only, other] = stateOf(residual);
    const value = only && !other && isolate(residual, only.id);
    if (value && isData(value)) given.set(only.id, value);
  }
  return given;
}

/**
 * `relationOf` gives, for an unknown, an expression that is 0 and has its second derivative across the face: the
 * definition of its hidden unknown, or else its own equation. Derivatives along the face come from `given`.
 */
export function withoutHigherDerivatives(
  residual: Expr,
  site: FaceSite,
  relationOf: (unknown: number) => Expr,
  given: ReadonlyMap<string, Expr>,
  sampler: Sampler,
): Expr {
  const { symbol } = site.axis;
  let e = residual;
  for (const unknown of new Set(higher(residual).map((variable) => variable.unknown))) {
    const [second, third] = [2, 3].map((order) => stateId(unknown, symbol.repeat(order)));
    const curvature = isolate(relationOf(unknown), second);
    if (curvature)
      e = substitute(substitute(e, { [third]: totalDerivative(curvature, symbol) }), { [second]: curvature });
  }
  e = onFace(e, site);
  e = sampler.withoutCancelling(
    e,
    stateOf(e)
      .filter(({ by }) => by)
      .map(({ id }) => id),
  );
  const known = stateOf(e).flatMap(({ id, unknown, by }) => {
    const along = by.replaceAll(symbol, "");
    const data = (along || !by) && given.get(stateId(unknown, symbol.repeat(by.length - along.length)));
    return data ? [[id, derivative(data, ...along)]] : [];
  });
  return substitute(e, Object.fromEntries(known));
}
