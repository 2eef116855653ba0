import { Table } from "../../expr/data/table.js";
import { derivative } from "../../expr/derivative.js";
import { isData, stateIds, stateOf } from "../../expr/symbols.js";
import { call, type Expr, finiteOr, lookUp, mul, ONE, splitPower, sym, ZERO } from "../../expr/tree.js";
import { isPiecewise, nodesOf } from "../../expr/walk.js";
import { type Interpolation, type Mesh, withEvaluator } from "../../norms/points.js";
import { breaksAlong } from "../../solver/features/features.js";
import { applyTo, type Problem, principalTerms } from "../../solver/problem.js";
import { bisect, cellAt } from "../../solver/space/interpolation.js";
import {
  areaAt,
  type GridAxis,
  gridAxis,
  measureOf,
  subdivided,
  widthBeside,
} from "../../solver/space/nodes.js";
import { meanOverCell, thresholdsOf } from "../../solver/space/switching.js";
import type { Quantity } from "../../spec/study.js";
import { givenAt } from "./answer.js";

/** By output time, then by unknown. */
export type Snapshots = readonly (readonly Float64Array[])[];

/** A point is moved this share of a cell off a jump, to say which side is meant. */
const NUDGE = 1e-10;
/** An extreme is sought at this many peaks, each zoom cutting the cells beside one into so many parts. */
const ZOOM = { peaks: 3, parts: 6, times: 4 };

/** By dimension, the parts that a cell is cut into, as far as so many points allow. Fourier grids are far coarser. */
const BETWEEN_NODES = { parts: [8, 2, 2], fourierParts: [128, 8, 2], mostPoints: 1e5 };

interface Rule {
  /** Where the data are taken, and where the solution. */
  data: number[];
  solution: number[];
  weights: number[];
}

/** The scheme's own sum over its cells, so that what it conserves stays constant. A cell is split where data jump. */
function cellRule(axis: GridAxis, jumps: number[]): Rule {
  const rule: Rule = { data: [], solution: [], weights: [] };
  for (let i = 0; i <= axis.cells; i++) {
    const x = axis.edges[i];
    const [low, high] = [
      i ? x - widthBeside(axis, i, 0) / 2 : x,
      i < axis.cells ? x + widthBeside(axis, i, 1) / 2 : x,
    ];
    const cuts = jumps.slice(bisect(jumps, low) + 1, bisect(jumps, high) + 1).filter((at) => at < high);
    const ends = [low, ...cuts, high];
    for (let piece = 0; piece <= cuts.length; piece++) {
      const middle = (ends[piece] + ends[piece + 1]) / 2;
      rule.data.push(cuts.length ? middle : x);
      rule.solution.push(cuts.length ? x + NUDGE * (middle - x) : x);
      rule.weights.push(measureOf({ ...axis, ends: [ends[piece], ends[piece + 1]] }));
    }
  }
  return rule;
}

/** One coordinate. On a jump, the data and the solution are both taken from just above it. */
function pointRule(axis: GridAxis, at: number, jumps: number[]): Rule {
  const cell = cellAt(axis, at);
  const x = jumps.includes(at) ? at + NUDGE * (axis.edges[cell + 1] - axis.edges[cell]) : at;
  return { data: [x], solution: [x], weights: [areaAt(axis, at)] };
}

function rulesFor(problem: Problem, { of }: Quantity, at: Quantity["at"], axes: readonly GridAxis[]): Rule[] {
  return axes.map((axis, a) => {
    const jumps = breaksAlong([of, ...principalTerms(problem)], axis)
      .filter(({ isJump }) => isJump)
      .map((jump) => jump.at);
    const fixed = at[a];
    return fixed === undefined ? cellRule(axis, jumps) : pointRule(axis, fixed, jumps);
  });
}

function weighted(values: Float64Array, rules: readonly Pick<Rule, "weights">[]): number {
  const [outer, middle, inner] = [[1], [1], ...rules.map(({ weights }) => weights)].slice(-3);
  let [total, at] = [0, 0];
  for (const first of outer) {
    for (const second of middle) {
      let row = 0;
      for (let k = 0; k < inner.length; k++) row += inner[k] * values[at++];
      total += first * second * row;
    }
  }
  return total;
}

/** A mean's weights add up to 1. A slice is the same for it at any radius, the centre included. */
function normalised(rules: Rule[]): Pick<Rule, "weights">[] {
  return rules.map(({ weights }) => {
    const total = weights.reduce((a, b) => a + b);
    return { weights: weights.length > 1 ? weights.map((weight) => weight / total) : [1] };
  });
}

function indexOfLargest(values: Float64Array): number {
  let best = 0;
  for (let i = 1; i < values.length; i++)
    if (values[i] > values[best] || Number.isNaN(values[best])) best = i;
  return best;
}

/** The flat indices of the highest few peaks on a mesh of the given counts. */
function peaksOf(values: Float64Array, counts: number[]): number[] {
  const isPeak = (p: number): boolean => {
    for (let a = counts.length - 1, stride = 1; a >= 0; stride *= counts[a--]) {
      const i = Math.floor(p / stride) % counts[a];
      if ((i > 0 && values[p - stride] >= values[p]) || (i + 1 < counts[a] && values[p + stride] > values[p]))
        return false;
    }
    return !Number.isNaN(values[p]);
  };
  const peaks: number[] = [];
  for (let p = 0; p < values.length; p++) if (isPeak(p)) peaks.push(p);
  return peaks.sort((a, b) => values[b] - values[a]).slice(0, ZOOM.peaks);
}

/** A finer mesh between the neighbours of one of a mesh's points. */
function around(mesh: Mesh, flat: number): Mesh {
  let stride = mesh.reduce((count, { length }) => count * length, 1);
  return mesh.map((coordinates) => {
    stride /= coordinates.length;
    const i = Math.floor(flat / stride) % coordinates.length;
    const [low, high] = [
      coordinates[Math.max(0, i - 1)],
      coordinates[Math.min(i + 1, coordinates.length - 1)],
    ];
    const half = (from: number, to: number): number[] =>
      from === to ? [] : Array.from({ length: ZOOM.parts }, (_, n) => from + ((to - from) * n) / ZOOM.parts);
    return [...half(low, coordinates[i]), ...half(coordinates[i], high), high];
  });
}

/** The largest value between the nodes, found by zooming in on the highest few peaks at them. */
function largest(
  e: Expr,
  source: Interpolation,
  t: number,
  solution: readonly Float64Array[],
  mesh: Mesh,
  zoom = 0,
): number {
  const found = withEvaluator([e], source, [mesh], (evaluator) => {
    const [values] = evaluator.evaluate(t, solution);
    const peaks = zoom
      ? [indexOfLargest(values)]
      : peaksOf(
          values,
          mesh.map(({ length }) => length),
        );
    return peaks.map((p) => ({ value: values[p], finer: around(mesh, p) }));
  });
  return Math.max(
    ...found.map(({ value, finer }) =>
      zoom < ZOOM.times ? largest(e, source, t, solution, finer, zoom + 1) : value,
    ),
  );
}

/** Levels that share the node nearest to a threshold would share their error too, so it is sought between the nodes. */
function quadratureAxes({ of }: Quantity, { axes, interpolants }: Interpolation): readonly GridAxis[] {
  const isSpectral = interpolants[0]?.points === "trigonometric";
  const bends = isSpectral && isPiecewise(of, stateIds(of));
  if (!bends && !thresholdsOf(of).length) return axes;
  const points = axes.reduce((total, { count }) => total * count, 1);
  const most = Math.floor((BETWEEN_NODES.mostPoints / points) ** (1 / axes.length));
  const wanted = BETWEEN_NODES[isSpectral ? "fourierParts" : "parts"];
  const parts = Math.max(1, Math.min(wanted[axes.length - 1], most));
  return axes.map((axis) => gridAxis(axis, subdivided(axis.edges, parts)));
}

/** The formula with each threshold replaced by the share of a cell that is past it. */
function inShares({ of, at }: Quantity, axes: readonly GridAxis[]): Expr {
  if (!thresholdsOf(of).length) return of;
  const widths = axes.flatMap((axis, a): [string, Expr][] => {
    const around = axis.edges.map(
      (_, i) => (widthBeside(axis, i % axis.count, 0) + widthBeside(axis, i % axis.count, 1)) / 2,
    );
    return at[a] === undefined
      ? [[axis.symbol, lookUp(new Table(axis.edges, around), sym(axis.symbol))]]
      : [];
  });
  return meanOverCell(of, widths, ZERO);
}

/** A quantity's value at each of the times. At t = 0 it is that of the initial data as they were given. */
export function measureQuantity(
  problem: Problem,
  quantity: Quantity,
  source: Interpolation,
  times: readonly number[],
  snapshots: Snapshots,
): number[] {
  const isGiven = stateOf(quantity.of).every(({ unknown }) => givenAt(problem, times[0], unknown));
  if (!isGiven || isData(quantity.of)) return measureOnGrid(problem, quantity, source, times, snapshots);
  const of = applyTo(
    quantity.of,
    problem.unknowns.map(({ initial }) => initial),
  );
  return [
    ...measureOnGrid(problem, { ...quantity, of }, source, [0], snapshots),
    ...measureOnGrid(problem, quantity, source, times.slice(1), snapshots.slice(1)),
  ];
}

function measureOnGrid(
  problem: Problem,
  quantity: Quantity,
  source: Interpolation,
  times: readonly number[],
  snapshots: Snapshots,
): number[] {
  const { kind, of, at } = quantity;
  const cells = quadratureAxes(quantity, source);
  const rules = rulesFor(problem, quantity, at, cells);
  const [data, solution] = [rules.map((rule) => rule.data), rules.map((rule) => rule.solution)];
  if (kind === "min" || kind === "max") {
    const sign = kind === "max" ? 1 : -1;
    const nodes = source.axes.map((axis, a) => (at[a] === undefined ? axis.edges : solution[a]));
    return times.map((t, n) => sign * largest(mul(sign, of), source, t, snapshots[n], nodes) + 0);
  }
  const weights = kind === "integral" ? rules : normalised(rules);
  return withEvaluator([inShares(quantity, cells)], source, [data, solution], (evaluator) =>
    times.map((t, n) => weighted(evaluator.evaluate(t, snapshots[n])[0], weights)),
  );
}

/** Whether a node is a logarithm, a root or a reciprocal of the solution, and so has no bound on its slope. */
export function isSteep(e: Expr): boolean {
  return (
    !isData(e) &&
    (e.op === "log" ||
      (e.op === "pow" && e.args[1].op === "number" && e.args[1].value % 1 !== 0) ||
      splitPower(e)[1] < 0)
  );
}

/** A mean or an integral of something that is nearly everywhere 0 still gets this share of its range as a scale. */
const LEAST_SHARE = 0.01;

/**
 * What a quantity's relative accuracy is of, at each time: the spread of its formula over the domain, or how far
 * that moves when the unknowns move by their `scales`. For an integral or a mean it is at most the same of the
 * formula's magnitude, so that a small spot in a large domain is not lost.
 */
export function quantityScales(
  problem: Problem,
  quantity: Quantity,
  source: Interpolation,
  times: readonly number[],
  snapshots: Snapshots,
  scales: readonly (readonly number[])[],
): number[] {
  const { kind, of } = quantity;
  const variables = stateOf(of);
  const hasSteepPart = nodesOf(of).some(isSteep);
  const slopes = variables.map(({ id, by }) => {
    const lengths = [...by].map((symbol) =>
      problem.axes.filter((axis) => axis.symbol === symbol).map(({ ends }) => 1 / (ends[1] - ends[0])),
    );
    return finiteOr(call("abs", mul(derivative(of, id), ...lengths.flat())), 0);
  });
  const rules = rulesFor(problem, quantity, [], source.axes);
  const ranges = withEvaluator(
    [finiteOr(of, 0), ...slopes],
    source,
    [rules.map(({ solution }) => solution)],
    (evaluator) =>
      times.map((t, n) => {
        const [values, ...sensitivities] = evaluator.evaluate(t, snapshots[n]);
        const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values[indexOfLargest(values)]];
        const moves = sensitivities.map((slope, v) => {
          const { by, unknown } = variables[v];
          const move = slope[indexOfLargest(slope)] * scales[n][unknown];
          // The tangent of a logarithm at a trace would make any error acceptable.
          return hasSteepPart && !by ? Math.min(move, Math.max(-low, high)) : move;
        });
        return Math.max(
          high - low,
          moves.reduce((a, b) => a + b, 0),
        );
      }),
  );
  if (kind !== "integral" && kind !== "mean") return ranges;
  const measure = (e: Expr): number[] =>
    measureQuantity(problem, { ...quantity, of: e }, source, times, snapshots);
  const [extents, magnitudes] = [measure(ONE), measure(finiteOr(call("abs", of), 0))];
  return ranges.map((range, n) =>
    Math.min(range * extents[n], Math.max(magnitudes[n], LEAST_SHARE * range * extents[n])),
  );
}
