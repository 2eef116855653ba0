import { type Unsampled, unsampled, unsampledInTime } from "../../solver/features/features.js";
import { short } from "../../solver/short.js";
import { edgesOf } from "../../solver/space/nodes.js";
import { createMesh, type MeshRule } from "../../solver/time/mesh.js";
import type { Warning } from "../errors.js";
import type { Study } from "../study.js";

export const UNRESOLVED_DATA = "unresolved-data";
export const GRID = "/space/cells";
export const meshPointer = (scheme: number): string => `/time/schemes/${scheme}/mesh`;

function unresolved(
  pointer: string,
  variable: string,
  { at, width }: Unsampled,
  sample: string,
  cure: string,
): Warning {
  const feature = `Near ${variable} = ${short(at)} the data change within ${short(width)}`;
  return {
    code: UNRESOLVED_DATA,
    pointer,
    message: `${feature}, less than ${sample}, which may miss it. ${cure}`,
  };
}

function* timesOf(rule: MeshRule, endTime: number, steps: number): Generator<number> {
  yield 0;
  const mesh = createMesh(rule, endTime, steps);
  for (let n = 1, t = 0; n <= steps; n++) {
    t = mesh.time(n, t);
    yield t;
  }
}

/** What the finest of the named levels may miss in the data. Then the levels' agreement proves nothing. */
export function resolutionWarnings({ problem, schemes }: Pick<Study, "problem" | "schemes">): Warning[] {
  const warnings: Warning[] = [];
  for (const [s, { name, levels }] of schemes.entries()) {
    const { rule, steps } = levels[levels.length - 1];
    const missed =
      rule.kind !== "adaptive" && unsampledInTime(problem, () => timesOf(rule, problem.endTime, steps));
    const sample = `a step of the finest mesh of ${name}`;
    if (missed)
      warnings.push(unresolved(meshPointer(s), "t", missed, sample, "An adaptive mesh lands on it."));
  }
  const finest = schemes[0]?.levels.at(-1);
  const missed =
    finest &&
    unsampled(
      problem,
      problem.axes.map((axis, a) => edgesOf(axis, finest.partitions[a])),
    );
  if (missed) {
    const { name } = problem.axes[missed.axis];
    warnings.push(unresolved(GRID, name, missed, "a cell of the finest grid", "Take more cells."));
  }
  return warnings;
}
