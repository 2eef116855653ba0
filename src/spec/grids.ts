import type { Problem } from "../solver/problem.js";
import { nodeCount, type Partition, subdivided } from "../solver/space/nodes.js";
import { stretchedEdges } from "../solver/space/stretch.js";
import { pointerTo, refuse } from "./errors.js";
import { pastLimit } from "./limits.js";
import { within } from "./output.js";
import type { SpaceSpec } from "./schema.js";
import type { Reader } from "./text/reader.js";

export const CELLS = "/space/cells";
const DEFAULT_RATIO = 10;
/** A cell narrower than this share of its coordinates is lost in their rounding. */
const NARROWEST = 1e-11;

/** How one axis is cut. */
export interface Spacing {
  partition(cells: number): Partition;
  /** The cells come in multiples of this. */
  unit: number;
  /** The narrowest cell's width, times the number of cells. */
  narrowest: number;
}

/** Lists of equal length go together, and a single entry goes with any list. */
export function together(lengths: number[], pointer: string, what: string): number {
  const lists = [...new Set(lengths.filter((length) => length > 1))];
  if (lists.length > 1)
    refuse(pointer, `${what} refine together, so they need as many levels each, not ${lists.join(" and ")}.`);
  return lists[0] ?? 1;
}

function givenNodes(
  given: (number | string)[],
  ends: readonly [number, number],
  pointer: string,
  reader: Reader,
): Spacing {
  const nodes = given.map((node, i) =>
    within(reader.constant(node, `${pointer}/${i}`), ends, `${pointer}/${i}`),
  );
  const unit = nodes.length - 1;
  let narrowest = Number.POSITIVE_INFINITY;
  for (let i = 1; i <= unit; i++) {
    if (nodes[i] <= nodes[i - 1])
      refuse(`${pointer}/${i}`, `The nodes must increase, and ${nodes[i]} does not.`);
    narrowest = Math.min(narrowest, unit * (nodes[i] - nodes[i - 1]));
  }
  if (Math.max(nodes[0] - ends[0], ends[1] - nodes[unit]) > 1e-9 * narrowest)
    refuse(pointer, `The nodes must run from one end of the axis to the other, ${ends[0]} to ${ends[1]}.`);
  [nodes[0], nodes[unit]] = ends;
  return {
    unit,
    narrowest,
    partition: (cells) => subdivided(Float64Array.from(nodes), Math.max(1, Math.round(cells / unit))),
  };
}

export function readSpacings(
  { method, stretch = {}, nodes = {} }: SpaceSpec,
  { axes }: Problem,
  reader: Reader,
): Spacing[] {
  const walled = axes.find((axis) => axis.faces);
  if (method === "fourier" && walled)
    refuse(
      "/space/method",
      `The Fourier method needs every axis periodic, and ${walled.name} is not. Use "finite-difference".`,
    );
  const [stretches, lists] = [
    reader.declared.byAxis(stretch, "/space/stretch"),
    reader.declared.byAxis(nodes, "/space/nodes"),
  ];
  return axes.map((axis, a) => {
    const [{ ends, name }, stretched, list] = [axis, stretches[a], lists[a]];
    const pointer = pointerTo(["space", list ? "nodes" : "stretch", name]);
    if (method === "fourier" && (stretched || list))
      refuse(pointer, 'The Fourier method needs even cells. Use "finite-difference".');
    if (stretched && list) refuse(pointer, `Give either the nodes along ${name} or a stretch, not both.`);
    if (list) return givenNodes(list, ends, pointer, reader);
    const ratio = stretched ? (stretched.ratio ?? DEFAULT_RATIO) : 1;
    const words = new Map(Object.entries({ min: [ends[0]], max: [ends[1]], ends: [...ends] }));
    const targets = [stretched?.toward ?? []]
      .flat()
      .flatMap(
        (target) =>
          words.get(`${target}`.trim().toLowerCase()) ??
          within(reader.constant(target, `${pointer}/toward`), ends, `${pointer}/toward`),
      );
    return {
      unit: 1,
      narrowest: (ends[1] - ends[0]) * (ratio > 1 ? Math.acosh(ratio) / Math.sqrt(ratio ** 2 - 1) : 1),
      partition: (cells) => (ratio > 1 ? stretchedEdges(axis, targets, ratio, cells) : cells),
    };
  });
}

export interface GridSize {
  cells: number[];
  /** Of the grid, whatever the number of unknowns. */
  points: number;
}

export function readGridSizes(
  cells: NonNullable<SpaceSpec["cells"]>,
  spacings: Spacing[],
  { axes, unknowns }: Problem,
  reader: Reader,
): GridSize[] {
  const { limits } = reader;
  const given =
    typeof cells === "object" && !Array.isArray(cells)
      ? reader.declared.byAxis(cells, CELLS)
      : axes.map(() => cells);
  const lists = axes.map(({ name }, a) =>
    [given[a] ?? refuse(CELLS + pointerTo([name]), `Give the cells along ${name} too.`)].flat(),
  );
  const length = together(
    lists.map((list) => list.length),
    CELLS,
    "The axes",
  );
  return Array.from({ length }, (_, level) => {
    const counts = lists.map((list) => list[level] ?? list[0]);
    const points = axes.reduce((total, axis, a) => total * nodeCount(axis, counts[a]), 1);
    const each = unknowns.length > 1 ? ` for each of ${unknowns.length} unknowns` : "";
    if (points * unknowns.length > limits.gridPoints)
      refuse(CELLS, pastLimit(limits, "gridPoints", `A grid has ${points} points${each}`));
    for (const [a, { name, ends }] of axes.entries()) {
      const { unit, narrowest } = spacings[a];
      if (counts[a] % unit)
        refuse(
          CELLS,
          `The nodes along ${name} make ${unit} cells, so a level takes a multiple of that, not ${counts[a]}.`,
        );
      if (narrowest / counts[a] > NARROWEST * Math.max(-ends[0], ends[1])) continue;
      refuse(
        pointerTo(["problem", "domain", name]),
        "The cells are lost in the rounding of coordinates this large. Move the origin nearer to the domain.",
      );
    }
    return { cells: counts, points };
  });
}
