// Formulas such as sin(r)/r and x*log(x) have no value at an end of the domain, but a limit, which is what is meant.
import { valueAt } from "../expr/evaluate.js";
import { isData } from "../expr/symbols.js";
import { call, type Expr, sym } from "../expr/tree.js";
import { substitute } from "../expr/walk.js";
import type { DomainAxis } from "../solver/problem.js";

/** Shares of the axis from its end. The nearest is best, unless the formula has lost its digits there. */
const APPROACH = [1e-30, 1e-9, 1e-4];
/** Near a limit, values agree within this share of the formula's size. Near a pole they do not. */
const AGREEMENT = 0.01;
/** The other coordinates and the time are taken at this share of their range, where nothing special lies. */
const ELSEWHERE = 0.381966;

export function withEndLimits(root: Expr, axes: readonly DomainAxis[], endTime: number): Expr {
  if (!isData(root)) return root;
  const inside = new Map<string, number>([
    ["t", ELSEWHERE * endTime],
    ...axes.map(({ symbol, ends }): [string, number] => [symbol, ends[0] + ELSEWHERE * (ends[1] - ends[0])]),
  ]);
  let e = root;
  for (const { symbol, ends } of axes.filter((axis) => root.symbols.has(axis.symbol))) {
    const at = (x: number): number =>
      valueAt(root, (name) => (name === symbol ? x : (inside.get(name) ?? 0)));
    for (const [side, end] of ends.entries()) {
      if (!Number.isNaN(at(end))) continue;
      const near = (share: number): number => end + share * (ends[1 - side] - end);
      const witness = at(near(2 * APPROACH[APPROACH.length - 1]));
      const size = Math.max(Math.abs(witness), Math.abs(at(near(ELSEWHERE))));
      const place = APPROACH.map(near).find((x) => Math.abs(at(x) - witness) <= AGREEMENT * size);
      if (place === undefined) continue;
      const isInside = side ? call("less", sym(symbol), end) : call("less", end, sym(symbol));
      e = call("if", isInside, e, substitute(e, { [symbol]: place }));
    }
  }
  return e;
}
