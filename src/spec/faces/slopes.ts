import { derivative } from "../../expr/derivative.js";
import { div, type Expr, finiteOr, is, neg, sub, sym, ZERO } from "../../expr/tree.js";
import { substitute, withZero } from "../../expr/walk.js";
import { isLinearIn } from "../form/terms.js";

/** `residual = 0`, to be solved for the derivative across the face whose symbol is `slope`. */
export interface SlopeCondition {
  residual: Expr;
  slope: string;
  /** A closed face needs no slope, so it gets one only where that cannot divide by 0. */
  isClosed: boolean;
}

/** From a one-sided difference, whose error is of first order, these leave far less than the scheme's own. */
const NEWTON_STEPS = 3;

function solvedFor(residual: Expr, slope: string): Expr {
  const coefficient = derivative(residual, slope);
  if (isLinearIn(residual, [slope])) {
    const rest = withZero(residual, [slope]);
    return is(rest, 0) ? ZERO : div(neg(rest), coefficient);
  }
  const step = sub(sym(slope), finiteOr(div(residual, coefficient), 0));
  let root = step;
  for (let i = 1; i < NEWTON_STEPS; i++) root = substitute(step, { [slope]: root });
  return root;
}

function closedSlope(flux: Expr, slope: string): Expr | undefined {
  if (is(withZero(flux, [slope]), 0)) return ZERO;
  return derivative(flux, slope).op === "number" && isLinearIn(flux, [slope])
    ? solvedFor(flux, slope)
    : undefined;
}

/** The closed fluxes that vanish when all their slopes do. */
function vanishing(conditions: SlopeCondition[]): string[] {
  const slopes = conditions.map(({ slope }) => slope);
  const kept = conditions.filter(({ residual }) => is(withZero(residual, slopes), 0));
  return kept.length < conditions.length ? vanishing(kept) : slopes;
}

/** Gauss-Jordan elimination on the trees. It returns the slopes by symbol. */
export function solveSlopes(conditions: SlopeCondition[]): Record<string, Expr> {
  const solved = Object.fromEntries(
    vanishing(conditions.filter(({ isClosed }) => isClosed)).map((slope) => [slope, ZERO]),
  );
  const open = conditions.filter(({ slope }) => !solved[slope]).map(({ slope }) => slope);
  for (const { residual: stated, slope: own, isClosed } of conditions.toSorted(
    (a, b) => +a.isClosed - +b.isClosed,
  )) {
    if (isClosed && solved[own]) continue;
    const residual = substitute(stated, solved);
    const slope = [own, ...open].find(
      (candidate) => !solved[candidate] && !is(derivative(residual, candidate), 0),
    );
    if (!slope) continue;
    const value = isClosed ? closedSlope(residual, slope) : solvedFor(residual, slope);
    if (!value) continue;
    for (const other of Object.keys(solved)) solved[other] = substitute(solved[other], { [slope]: value });
    solved[slope] = value;
  }
  return solved;
}
