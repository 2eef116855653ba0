import { withHeap } from "../../expr/heap.js";
import { eventsOf } from "../../solver/features.js";
import { EQUATION } from "../equation.js";
import type { Warning } from "../errors.js";
import type { Study } from "../study.js";
import { advectionDoubts, boundaryDoubts, specDoubts } from "./doubts.js";
import { checkExact } from "./exact.js";
import { Inspector } from "./inspector.js";
import { gridDoubts, meshDoubts } from "./resolution.js";
import { checkFinite, checkParabolic } from "./well-posed.js";

/** A coarse grid can miss by chance what is wrong with the data, so one at least this fine is looked at too. */
const LEAST_CELLS = 13;

/** Refuses what cannot be solved, by looking at the data on the grid. Returns what is merely doubtful. */
export function checkStudy(study: Study): Warning[] {
  const { problem, schemes, reader } = study;
  const { levels } = schemes[0];
  const finest = levels[levels.length - 1];
  const events = reader.guard(EQUATION, () => eventsOf(problem));
  // Each piece of data that switch in time gets a look, however short it is.
  const pieces = events
    .slice(0, 8)
    .map(({ after, duration }) => after + Math.min(duration, problem.endTime - after) / 2);
  const inspect = <T>(cells: number[], work: (inspector: Inspector) => T): T =>
    withHeap(80 * finest.points, (heap) =>
      reader.guard(EQUATION, () => work(new Inspector(heap, problem, cells, pieces))),
    );

  const others = levels.filter(({ cells }) => cells.some((count, a) => finest.cells[a] % count)).slice(-4);
  for (const { cells } of others) inspect(cells, (inspector) => checkFinite(study, inspector));
  const cells = finest.cells.map((count) =>
    finest.points < 1e5 ? count * Math.ceil(LEAST_CELLS / count) : count,
  );
  const refined = cells.some((count, a) => count !== finest.cells[a]);
  if (refined) inspect(finest.cells, (inspector) => checkFinite(study, inspector));
  return inspect(cells, (inspector) => {
    if (!refined) checkFinite(study, inspector);
    checkParabolic(study, inspector);
    if (problem.exact) checkExact(study, problem.exact, inspector);
    return [
      ...specDoubts(study),
      ...advectionDoubts(study, inspector),
      ...boundaryDoubts(study, inspector),
      ...meshDoubts(study, events, inspector),
      ...gridDoubts(study, inspector),
    ];
  });
}
