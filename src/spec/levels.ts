import type { Problem } from "../solver/problem.js";
import type { Partition } from "../solver/space/nodes.js";
import type { Start } from "../solver/stepper.js";
import type { AdaptiveRule } from "../solver/time/adaptive.js";
import type { MeshRule } from "../solver/time/mesh.js";
import { refuse } from "./errors.js";
import { CELLS, type GridSize, readGridSizes, type Spacing, together } from "./grids.js";
import { pastLimit } from "./limits.js";
import type { FullSpec, MeshSpec } from "./schema.js";
import type { Reader } from "./text/reader.js";

/** One run of a scheme. */
export interface Level extends GridSize {
  /** By axis. */
  readonly partitions: Partition[];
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
      rule: {
        kind: "adaptive",
        tolerance,
        maxRatio: mesh.maxRatio as number,
        maxStep,
        maxOrder: mesh.maxOrder ?? 2,
      },
      steps: Math.ceil(3 / Math.cbrt(tolerance) + endTime / maxStep),
    }));
  }
  return [spec.time?.steps as number | number[]].flat().map((steps) => {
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

/** Its partitions are made when first asked for, which is after the study's limits are checked. */
function levelOf(grid: GridSize, mesh: Pick<Level, "rule" | "steps">, spacings: Spacing[]): Level {
  let partitions: Partition[] | undefined;
  return {
    ...grid,
    ...mesh,
    get partitions(): Partition[] {
      partitions ??= grid.cells.map((cells, a) => spacings[a].partition(cells));
      return partitions;
    },
  };
}

/** How fine a level is in time, then along each axis. */
function fineness({ rule, steps, cells }: Level): number[] {
  return [rule.kind === "adaptive" ? 1 / rule.tolerance : steps, ...cells];
}

export function readSchemes(spec: FullSpec, spacings: Spacing[], problem: Problem, reader: Reader): Scheme[] {
  const { limits } = reader;
  const grids = readGridSizes(
    spec.space.cells as NonNullable<FullSpec["space"]["cells"]>,
    spacings,
    problem,
    reader,
  );
  let runs = 0;
  return (spec.time?.schemes ?? []).map(({ name, start, mesh }, s) => {
    const meshPointer = `/time/schemes/${s}/mesh`;
    const pointer = mesh.kind === "custom" || mesh.kind === "adaptive" ? meshPointer : "/time/steps";
    const meshes = readMeshes(mesh, spec, problem.endTime, meshPointer, reader);
    const length = together([grids.length, meshes.length], pointer, "Time and space");
    runs += length;
    if (runs > limits.runs) refuse("/time", pastLimit(limits, "runs", `The study has ${runs} runs or more`));
    const levels = Array.from(
      { length },
      (_, i): Level => levelOf(grids[i] ?? grids[0], meshes[i] ?? meshes[0], spacings),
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
