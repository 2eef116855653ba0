// Terms that vary sharply with the solution: a conductivity that jumps at the melting point, a source that ignites.
// Sampled at one point they move in jerks as a front crosses a cell, or stop it altogether. So they are averaged
// over the values that the solution takes between the nodes.
import { isData, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, mul, num, sub, sym, termsOf } from "../../expr/tree.js";
import { mapArguments, memoised, nodesOf, substitute } from "../../expr/walk.js";
import { isAffine, totalDerivative } from "../problem.js";

/** A flux with more thresholds than this is averaged as if it were smooth. */
const MOST_THRESHOLDS = 3;

/** The comparisons in `e` that the unknowns' values decide. */
export function thresholdsOf(e: Expr): Expr[] {
  return nodesOf(e).filter((node) => isThreshold(node));
}

function isThreshold(e: Expr): boolean {
  return (e.op === "less" || e.op === "atMost") && !isData(e) && stateOf(e).every(({ by }) => !by);
}

const clamped = (e: Expr): Expr => call("min", 1, call("max", 0, e));

/**
 * The mean of a flux over the edge between two nodes, along which the unknowns are linear. For `K(u) u_x` that is
 * the difference of Kirchhoff's potential. `at` gives an expression at a share of the way.
 */
export function meanAlongEdge(flux: Expr, at: (e: Expr, share: Expr) => Expr): Expr {
  const middle = (e: Expr): Expr => at(e, num(0.5));
  const isCurved = (term: Expr): boolean => {
    const slopes = stateOf(term).filter(({ by }) => by);
    // Any symbol that is no unknown holds the slopes fixed.
    return (
      slopes.length > 0 &&
      !isAffine(substitute(term, Object.fromEntries(slopes.map(({ id }) => [id, sym("slope")]))))
    );
  };
  const terms = termsOf(flux);
  const curved = add(...terms.filter(isCurved));
  if (isData(curved)) return middle(flux);
  const rest = middle(add(...terms.filter((term) => !isCurved(term))));

  const thresholds = thresholdsOf(curved);
  if (!thresholds.length || thresholds.length > MOST_THRESHOLDS) {
    // Simpson's rule has the ends in it, so a front is not stopped by a conductivity that vanishes midway.
    const simpson = div(add(at(curved, num(0)), mul(4, middle(curved)), at(curved, num(1))), 6);
    return add(rest, finiteOr(simpson, middle(curved)));
  }
  const cuts = thresholds.map(({ args: [a, b] }) => {
    const [first, last] = [0, 1].map((share) => at(sub(a, b), num(share)));
    return call("if", call("less", mul(first, last), 0), div(first, sub(first, last)), 0);
  });
  for (let i = 1; i < cuts.length; i++)
    for (let j = i; j > 0; j--)
      [cuts[j - 1], cuts[j]] = [call("min", cuts[j - 1], cuts[j]), call("max", cuts[j - 1], cuts[j])];
  const ends = [num(0), ...cuts, num(1)];
  const pieces = ends.slice(1).map((end, i) => {
    const share = call("group", sub(end, ends[i]));
    return call("if", call("less", 0, share), mul(share, at(curved, mul(0.5, add(ends[i], end)))), 0);
  });
  return add(rest, ...pieces);
}

/**
 * A reaction with each threshold replaced by the share of the node's cell that is past it. `widths` are the cell's,
 * by axis symbol. Where the solution is flat the step becomes a ramp of `blur` times the threshold's size, so that
 * a solution which rests on the threshold, as under a thermostat, has a step equation that can be solved.
 */
export function meanOverCell(
  reaction: Expr,
  widths: readonly [symbol: string, width: Expr][],
  blur: Expr,
): Expr {
  const shareOf = memoised<Expr>((condition, recur) => {
    const [a, b] = condition.args;
    if (condition.op === "and") return mul(recur(a), recur(b));
    if (condition.op === "or") return sub(add(recur(a), recur(b)), mul(recur(a), recur(b)));
    if (!isThreshold(condition)) return condition;
    const level = sub(a, b);
    const range = add(
      ...widths.map(([symbol, width]) => mul(width, call("abs", totalDerivative(level, symbol)))),
      mul(blur, add(call("abs", a), call("abs", b))),
    );
    return call("if", call("less", 0, range), clamped(sub(0.5, div(level, range))), condition);
  });
  return memoised<Expr>((e, recur) => {
    if (isData(e)) return e;
    if (e.op === "and" || e.op === "or" || isThreshold(e)) return shareOf(e);
    if (e.op !== "if" || !thresholdsOf(e.args[0]).length) return mapArguments(e, recur);
    const [share, yes, no] = [shareOf(e.args[0]), recur(e.args[1]), recur(e.args[2])];
    // A branch need not be finite where it is not in force.
    const mixed = add(mul(share, yes), mul(sub(1, share), no));
    return finiteOr(mixed, call("if", e.args[0], yes, no));
  })(reaction);
}
