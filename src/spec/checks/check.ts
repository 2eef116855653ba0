import { withHeap } from "../../expr/heap.js";
import { eventsOf } from "../../solver/features/features.js";
import { cellCount, nodeCount, type Partition } from "../../solver/space/nodes.js";
import type { Warning } from "../errors.js";
import type { Study } from "../study.js";
import { EQUATION } from "../text/reader.js";
import { checkExact } from "./exact.js";
import { checkFinite } from "./finite.js";
import { Inspector } from "./inspector.js";
import { resolutionWarnings } from "./resolution.js";
import { growthWarnings, pecletWarnings, specWarnings, startWarnings } from "./warnings.js";
import { checkParabolic } from "./well-posed.js";

/** A coarse grid can miss by chance what is wrong with the data, so one at least this fine is looked at too. */
const LEAST_CELLS = 13;
const SMALL_GRID = 1e5;
/** By dimension, where the service picks the grids: round counts, so that nodes fall where poles tend to be. */
const MODEST_CELLS = [200, 40, 20];
const MOST_PIECES = 8;
const MOST_GRIDS = 4;
const BYTES_PER_POINT = 80;

/** Each piece of data that switch in time gets a look, however short it is. */
function piecesOfTime({ problem, reader }: Study): number[] {
  return reader
    .guard(EQUATION, () => eventsOf(problem))
    .slice(0, MOST_PIECES)
    .map(({ after, duration }) => after + Math.min(duration, problem.endTime - after) / 2);
}

/** The grids whose nodes must have finite data, and one for the other checks, which may be the last of those. */
function gridsToInspect({ problem, schemes, partition }: Study): { run: Partition[][]; fine: Partition[] } {
  if (!schemes.length) {
    const fine = problem.axes.map(() => MODEST_CELLS[problem.axes.length - 1]);
    return { run: [fine], fine };
  }
  const { levels } = schemes[0];
  const finest = levels[levels.length - 1];
  const apart = levels
    .filter(({ cells }) => cells.some((count, a) => finest.cells[a] % count))
    .slice(-MOST_GRIDS);
  const isCoarse = finest.points < SMALL_GRID && finest.cells.some((count) => count < LEAST_CELLS);
  return {
    run: [...apart, finest].map(({ partitions }) => partitions),
    fine: isCoarse
      ? finest.cells.map((count, a) => partition(a, count * Math.ceil(LEAST_CELLS / count)))
      : finest.partitions,
  };
}

/** Refuses what cannot be solved, by looking at the data on the grid. Returns what is merely doubtful. */
export function checkStudy(study: Study): Warning[] {
  const { problem, reader, accuracy } = study;
  const pieces = accuracy ? [] : piecesOfTime(study);
  const inspect = <T>(partitions: Partition[], work: (inspector: Inspector) => T): T => {
    const points = problem.axes.reduce(
      (total, axis, a) => total * nodeCount(axis, cellCount(partitions[a])),
      1,
    );
    return withHeap(BYTES_PER_POINT * points, (heap) =>
      reader.guard(EQUATION, () => work(new Inspector(heap, problem, partitions, pieces))),
    );
  };
  const { run, fine } = gridsToInspect(study);
  for (const partitions of run)
    if (partitions !== fine) inspect(partitions, (inspector) => checkFinite(study, inspector));
  return inspect(fine, (inspector) => {
    if (run.includes(fine)) checkFinite(study, inspector);
    checkParabolic(study, inspector);
    checkExact(study, inspector);
    const always = [...reader.warnings, ...specWarnings(study), ...growthWarnings(study, inspector)];
    // A start that does not match its faces, and layers, are what the service's own grids are for.
    if (accuracy) return always;
    return [
      ...always,
      ...pecletWarnings(study, inspector),
      ...startWarnings(study, inspector),
      ...resolutionWarnings(study),
    ];
  });
}
