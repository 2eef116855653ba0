import type { Problem } from "../solver/problem.js";
import { nodeCount, type Partition } from "../solver/space/nodes.js";
import type { Start } from "../solver/stepper.js";
import type { AdaptiveRule } from "../solver/time/adaptive.js";
import type { MeshRule } from "../solver/time/mesh.js";
import { refuse } from "./errors.js";
import { pastLimit } from "./limits.js";
import type { Reader } from "./reader.js";
import { AXES, type FullSpec, type MeshSpec } from "./schema.js";

/** One run of a scheme. */
export interface Level {
  cells: number[];
  /** By axis. */
  partitions: Partition[];
  /** Of the grid, whatever the number of unknowns. */
  points: number;
  rule: MeshRule | AdaptiveRule;
  /** On an adaptive mesh, an estimate. */
  steps: number;
}

export interface Scheme {
  name: string;
  start: Start;
  /** Coarse to fine. */
  levels: Level[];
}

const CELLS = "/space/cells";

/** Lists of equal length go together, and a single entry goes with any list. */
function together(lengths: number[], pointer: string, what: string): number {
  const lists = [...new Set(lengths.filter((length) => length > 1))];
  if (lists.length > 1)
    refuse(pointer, `${what} refine together, so they need as many levels each, not ${lists.join(" and ")}.`);
  return lists[0] ?? 1;
}

function readGrids(
  { space }: FullSpec,
  { axes }: Problem,
  { limits }: Reader,
): Pick<Level, "cells" | "points">[] {
  const { cells, method } = space;
  const walled = axes.find((axis) => axis.faces);
  if (method === "fourier" && walled) {
    refuse(
      "/space/method",
      `The Fourier method needs every axis periodic, and ${walled.name} is not. Use "finite-difference".`,
    );
  }
  const byAxis = typeof cells === "object" && !Array.isArray(cells) ? cells : undefined;
  const extra = AXES.slice(axes.length).find((name) => byAxis?.[name]);
  if (extra) refuse(`${CELLS}/${extra}`, `The domain has no ${extra} axis.`);
  const lists = axes.map(({ name }) =>
    [
      byAxis
        ? (byAxis[name] ?? refuse(`${CELLS}/${name}`, `Give the cells along ${name} too.`))
        : (cells as number | number[]),
    ].flat(),
  );
  const length = together(
    lists.map((list) => list.length),
    CELLS,
    "The axes",
  );
  return Array.from({ length }, (_, level) => {
    const counts = lists.map((list) => list[level] ?? list[0]);
    const points = axes.reduce((total, axis, a) => total * nodeCount(axis, counts[a]), 1);
    if (points > limits.gridPoints)
      refuse(CELLS, pastLimit(limits, "gridPoints", `A grid has ${points} points`));
    for (const [a, { name, ends }] of axes.entries()) {
      if ((ends[1] - ends[0]) / counts[a] > 1e-11 * Math.max(-ends[0], ends[1])) continue;
      refuse(
        `/problem/domain/${name}`,
        "The cells are lost in the rounding of coordinates this large. Move the origin nearer to the domain.",
      );
    }
    return { cells: counts, points };
  });
}

function customTimes(given: (number | string)[], endTime: number, pointer: string, reader: Reader): number[] {
  const times = given.map((time, i) => reader.constant(time, `${pointer}/${i}`));
  for (const [i, time] of times.entries()) {
    if (time > 0 && time < 1e-120) refuse(`${pointer}/${i}`, "This step is too small to compute with.");
    if (i ? time <= times[i - 1] : time < 0)
      refuse(`${pointer}/${i}`, `The times must increase from 0, and ${time} does not.`);
  }
  const last = times.length - 1;
  if (Math.abs(times[last] - endTime) > 1e-9 * endTime || times[last - 1] >= endTime) {
    refuse(`${pointer}/${last}`, `The last time must be the end time, ${endTime}, not ${times[last]}.`);
  }
  return [...(times[0] > 0 ? [0] : []), ...times.with(last, endTime)];
}

function readMeshes(
  mesh: MeshSpec,
  spec: FullSpec,
  endTime: number,
  pointer: string,
  reader: Reader,
): Pick<Level, "rule" | "steps">[] {
  if (mesh.kind === "custom") {
    const times = customTimes(mesh.times, endTime, `${pointer}/times`, reader);
    return Array.from({ length: 1 + (mesh.refinements ?? 0) }, (_, i) => ({
      rule: { kind: "custom", times },
      steps: (times.length - 1) * 2 ** i,
    }));
  }
  if (mesh.kind === "adaptive") {
    const maxStep = mesh.maxStep ?? endTime / 10;
    return [mesh.tolerance as number | number[]].flat().map((tolerance) => ({
      rule: { kind: "adaptive", tolerance, maxRatio: mesh.maxRatio as number, maxStep },
      steps: Math.ceil(3 / Math.cbrt(tolerance) + endTime / maxStep),
    }));
  }
  return [spec.time.steps as number | number[]].flat().map((steps) => {
    const decades =
      mesh.kind === "geometric"
        ? (steps - 1) * Math.abs(Math.log10(mesh.ratio))
        : mesh.kind === "graded"
          ? mesh.exponent * Math.log10(steps)
          : mesh.kind === "random"
            ? Math.log10(mesh.maxRatio as number)
            : 0;
    if (
      decades - Math.min(0, Math.log10(endTime)) > 130 ||
      (mesh.kind === "graded" && mesh.exponent < 1e-3)
    ) {
      refuse(
        pointer,
        `With ${steps} steps, the smallest step of this mesh is too small to compute with. Take fewer steps or a milder mesh.`,
      );
    }
    return { rule: mesh as MeshRule, steps };
  });
}

/** How fine a level is in time, then along each axis. */
function fineness({ rule, steps, cells }: Level): number[] {
  return [rule.kind === "adaptive" ? 1 / rule.tolerance : steps, ...cells];
}

export function readSchemes(spec: FullSpec, problem: Problem, reader: Reader): Scheme[] {
  const { limits } = reader;
  const grids = readGrids(spec, problem, reader);
  let runs = 0;
  return spec.time.schemes.map(({ name, start, mesh }, s) => {
    const meshPointer = `/time/schemes/${s}/mesh`;
    const pointer = mesh.kind === "custom" || mesh.kind === "adaptive" ? meshPointer : "/time/steps";
    const meshes = readMeshes(mesh, spec, problem.endTime, meshPointer, reader);
    const length = together([grids.length, meshes.length], pointer, "Time and space");
    runs += length;
    if (runs > limits.runs) refuse("/time", pastLimit(limits, "runs", `The study has ${runs} runs or more`));
    const levels = Array.from(
      { length },
      (_, i): Level => ({ ...(grids[i] ?? grids[0]), ...(meshes[i] ?? meshes[0]) }),
    );
    levels.sort((a, b) => fineness(a)[0] - fineness(b)[0] || a.points - b.points);
    for (const [i, level] of levels.entries()) {
      if (level.steps > limits.steps)
        refuse(pointer, pastLimit(limits, "steps", `A run has ${level.steps} steps`));
      const changes = i ? fineness(level).map((size, j) => size - fineness(levels[i - 1])[j]) : [1];
      if (changes.some((change) => change < 0))
        refuse(CELLS, "Each level must be at least as fine as the last, in time and along every axis.");
      if (!changes.some(Boolean))
        refuse(meshes.length > 1 ? pointer : CELLS, "Two levels are the same. List each once.");
    }
    return { name, start, levels };
  });
}
