import { derivative } from "../../expr/derivative.js";
import { type Expr, finiteOr } from "../../expr/tree.js";
import { unknownsOf } from "../../expr/unknown.js";
import { nodesOf } from "../../expr/walk.js";
import { eventsAlong, spotsOf } from "../../solver/features.js";
import { drivingTerms } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import type { TimeEvent } from "../../solver/time/events.js";
import { MeshSurvey } from "../../solver/time/facts.js";
import { createMesh } from "../../solver/time/mesh.js";
import type { Warning } from "../errors.js";
import type { Study } from "../study.js";
import type { Inspector } from "./inspector.js";

// A run sees its data only at nodes and time levels. What falls between those of the finest level may be
// missed by every level alike, and then their agreement proves nothing.

export const UNRESOLVED_DATA = "unresolved-data";
export const GRID = "/space/cells";
export const meshPointer = (scheme: number): string => `/time/schemes/${scheme}/mesh`;

const MOST_WAVES = 50;

/** Half the shortest wavelength of a sine or cosine in the data, along one variable. */
function halfWavelength(data: Expr[], variable: string, inspector: Inspector): number {
  const waves = nodesOf(...data).filter((e) => (e.op === "sin" || e.op === "cos") && !unknownsOf(e).length);
  const rates = new Map(waves.map((e) => derivative(e.args[0], variable)).map((rate) => [rate.id, rate]));
  const sizes = [...rates.values()]
    .filter((rate, i) => rate.op === "number" || i < MOST_WAVES)
    .map((rate) => inspector.magnitude(finiteOr(rate, 0)).value);
  return Math.PI / sizes.reduce((a, b) => Math.max(a, b), 0);
}

function unresolved(pointer: string, feature: string, length: number, sample: string, cure: string): Warning {
  return {
    code: UNRESOLVED_DATA,
    pointer,
    message: `${feature} within ${short(length)}, no more than ${sample}, which may miss it. ${cure}`,
  };
}

export function* meshDoubts(
  { problem, schemes }: Study,
  events: readonly TimeEvent[],
  inspector: Inspector,
): Generator<Warning> {
  const wave = halfWavelength(drivingTerms(problem), "t", inspector);
  for (const [s, { name, levels }] of schemes.entries()) {
    const { rule, steps } = levels[levels.length - 1];
    if (rule.kind === "adaptive" || (!events.length && wave > problem.endTime)) continue;
    const mesh = createMesh(rule, problem.endTime, steps);
    let [n, t] = [0, 0];
    const missed = events.find(({ before, duration }) => {
      while (n < steps && t <= before) t = mesh.time(++n, t);
      return duration < mesh.step(n) * (1 - 1e-9);
    });
    const sample = `a step of the finest mesh of ${name}`;
    if (missed)
      yield unresolved(
        meshPointer(s),
        `Near t = ${short(missed.after)} the data change`,
        missed.duration,
        sample,
        "An adaptive mesh lands on it.",
      );
    else if (wave <= MeshSurvey.of(mesh).facts.kMax * (1 + 1e-9))
      yield unresolved(meshPointer(s), "A wave in the data changes sign", wave, sample, "Take more steps.");
  }
}

export function* gridDoubts({ problem, schemes }: Study, inspector: Inspector): Generator<Warning> {
  const { cells } = schemes[0].levels[schemes[0].levels.length - 1];
  const data = [...drivingTerms(problem), problem.initial];
  const spots = spotsOf(data, problem);
  for (const [a, axis] of problem.axes.entries()) {
    const { name, ends } = axis;
    const spacing = ((ends[1] - ends[0]) / cells[a]) * (1 + 1e-9);
    const sample = "a cell of the finest grid";
    const features = [
      ...eventsAlong(data, axis),
      ...spots.map(({ at, reach }) => ({ after: at[a + 1], duration: reach[a + 1] })),
    ];
    const missed = features.find(({ duration }) => duration < spacing / 2);
    const wave = halfWavelength(data, name, inspector);
    if (missed)
      yield unresolved(
        GRID,
        `Near ${name} = ${short(missed.after)} the data change`,
        missed.duration,
        sample,
        "Take more cells.",
      );
    else if (wave <= spacing)
      yield unresolved(
        GRID,
        `Along ${name}, a wave in the data changes sign`,
        wave,
        sample,
        "Take more cells.",
      );
  }
}
