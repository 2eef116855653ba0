import { derivative } from "../../expr/derivative.js";
import { isData } from "../../expr/symbols.js";
import {
  add,
  call,
  div,
  type Expr,
  finiteOr,
  mul,
  num,
  type Operand,
  sub,
  sym,
  termsOf,
  uses,
  ZERO,
} from "../../expr/tree.js";
import { jumpsOf, mapArguments, memoised, splitFactors, substitute } from "../../expr/walk.js";
import { breaksAlong } from "../features/features.js";
import { type NodeAxis, widthBeside } from "./nodes.js";

/** A cell's extent along one axis, and the point in it where smooth data are taken. */
export interface Extent {
  axis: NodeAxis;
  point: Expr;
  centre: Expr;
  width: Expr;
  /** Conductivities in series average harmonically. */
  harmonic?: boolean;
}

/** The jumps of the data in `e` along the given axes. One that moves with the solution is not among them. */
export function dataJumps(e: Expr, symbols: readonly string[]): Expr[] {
  return jumpsOf(e, symbols).filter(isData);
}

/** The function that is 0 where a jump lies. */
function levelSet({ op, args: [a, b] }: Expr): Expr {
  return op === "floor" ? sub(a, call("floor", add(a, 0.5))) : sub(a, b);
}

function positions(cell: readonly Extent[], which: "point" | "centre"): Record<string, Operand> {
  return Object.fromEntries(cell.map((extent) => [extent.axis.symbol, extent[which]]));
}

/** The most cuts that one cell follows, by the number of axes that the data jump along. */
const MOST_CUTS = [8, 2, 1];
const MOST_LOCATED = 64;
/** Cuts nearer than this share of a cell are one. */
const HAIR = 1e-9;

/** The level sets of the jumps along an axis, and how many of them one cell may hold. */
function levelSets(jumps: Expr[], axis: NodeAxis): { levels: Expr[]; crowd: number } {
  const crossing = jumps.filter((jump) => uses(jump, [axis.symbol]));
  // A jump that depends on this axis alone is found exactly. Any other is taken as flat within a cell.
  const steady = crossing.filter((jump) => jump.symbols.size === 1);
  const places = breaksAlong(steady, axis).map(({ at }) => at);
  const located = places.length <= MOST_LOCATED ? places : [];
  const flat = crossing
    .filter((jump) => located !== places || !steady.includes(jump))
    .filter(({ op }) => op === "floor" || op === "less" || op === "atMost")
    .map(levelSet);
  // Data that jump anywhere on a periodic axis may jump where it wraps.
  if (!axis.faces) located.push(axis.ends[0]);
  const crowds = located.map((x) => {
    const node = Math.max(
      0,
      axis.coordinates.findLastIndex((coordinate) => coordinate <= x),
    );
    const reach = Math.max(widthBeside(axis, node, 0), widthBeside(axis, node, 1));
    return located.filter((other) => other >= x && other < x + reach).length;
  });
  return {
    levels: [...flat, ...located.map((x) => sub(sym(axis.symbol), x))],
    crowd: Math.max(0, ...crowds) + Math.min(flat.length, 2),
  };
}

/** Where jumps cut the cell along one axis, in order, as fractions of its width from -1/2. Those that it lacks are at 1/2. */
function cuts(jumps: Expr[], cell: readonly Extent[], { axis, width }: Extent, most: number): Expr[] {
  const { levels, crowd } = levelSets(jumps, axis);
  const places = levels.map((level) =>
    div(substitute(div(level, derivative(level, axis.symbol)), positions(cell, "centre")), mul(-1, width)),
  );
  const found: Expr[] = [];
  while (found.length < Math.min(crowd, most)) {
    const after = add(found.at(-1) ?? -0.5, HAIR);
    found.push(
      places.reduce(
        (first, place) => call("min", first, call("if", call("less", after, place), place, 0.5)),
        num(0.5),
      ),
    );
  }
  return found;
}

function averaged(e: Expr, cell: readonly Extent[]): Expr {
  const pointwise = substitute(e, positions(cell, "point"));
  const names = cell.map((extent) => extent.axis.symbol);
  const jumps = dataJumps(e, names);
  const crossed = cell.filter(({ axis }) => jumps.some((jump) => uses(jump, [axis.symbol])));
  let mean = e;
  let isCut = ZERO;
  for (const extent of crossed.toSorted((a, b) => +!a.harmonic - +!b.harmonic)) {
    const { axis, centre, width, harmonic } = extent;
    const inner = cuts(jumps, cell, extent, MOST_CUTS[crossed.length - 1]);
    const edges = [num(-0.5), ...inner, num(0.5)];
    const pieces = edges.slice(1).map((end, i) => {
      const middle = add(centre, mul(width, 0.5, add(edges[i], end)));
      const [low, high] = axis.ends;
      const wrapped = axis.faces
        ? middle
        : call("if", call("less", middle, low), add(middle, high - low), middle);
      const value = substitute(mean, { [axis.symbol]: shielded(wrapped, names) });
      const share = shielded(sub(end, edges[i]), names);
      return call("if", call("less", 0, share), mul(share, harmonic ? div(1, value) : value), 0);
    });
    mean = harmonic ? div(1, add(...pieces)) : add(...pieces);
    isCut = call("or", isCut, call("less", edges[1], 0.5 - HAIR));
  }
  const restored = Object.fromEntries(names.map((name) => [`${name}'`, sym(name)]));
  return call(
    "if",
    isCut,
    finiteOr(substitute(substitute(mean, positions(cell, "point")), restored), pointwise),
    pointwise,
  );
}

/** Renames x to x', so that substituting for the next axis leaves `e` alone. */
function shielded(e: Expr, names: readonly string[]): Expr {
  return substitute(e, Object.fromEntries(names.map((name) => [name, sym(`${name}'`)])));
}

/**
 * `e` as a cell sees it: its value at the cell's point, or, where it jumps inside the cell, its mean
 * over the pieces. A point value there would move the jump by up to half a cell, which is first order.
 */
export function onCell(root: Expr, cell: readonly Extent[]): Expr {
  const names = cell.map((extent) => extent.axis.symbol);
  const jumps = (e: Expr): boolean => dataJumps(e, names).length > 0;
  const pointwise = (e: Expr): Expr => substitute(e, positions(cell, "point"));
  if (cell.some((extent) => extent.harmonic)) return jumps(root) ? averaged(root, cell) : pointwise(root);
  return memoised<Expr>((e, recur) => {
    if (!jumps(e)) return pointwise(e);
    if (e.op === "sum") return add(...termsOf(e).map(recur));
    if (e.op === "product") {
      const [data, rest] = splitFactors(e, (factor) => isData(factor) && jumps(factor));
      return mul(averaged(data, cell), rest.op === "product" ? mapArguments(rest, recur) : recur(rest));
    }
    if (isData(e)) return averaged(e, cell);
    // if(x < 0.5, f(u), g(u)) mixes its branches by the share of the cell that each holds.
    if (e.op !== "if" || !isData(e.args[0]))
      return mapArguments(e, (arg) => (e.op === "if" && arg === e.args[0] ? pointwise(arg) : recur(arg)));
    const [share, yes, no] = [averaged(e.args[0], cell), recur(e.args[1]), recur(e.args[2])];
    return add(
      call("if", call("less", 0, share), mul(share, yes), 0),
      call("if", call("less", share, 1), mul(sub(1, share), no), 0),
    );
  })(root);
}
