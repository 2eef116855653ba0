import { MeshSurvey } from "../solver/time/facts.js";
import { createMesh } from "../solver/time/mesh.js";
import type { Limits } from "../spec/limits.js";
import { typeset } from "../spec/typeset.js";
import { byAxis } from "./answer/answer.js";
import { prepare } from "./plan.js";
import type { Validation } from "./result.js";

/** What a spec would run, without running it. Throws SpecError. */
export function describeStudy(input: unknown, limits: Limits): Validation {
  const { plan, study } = prepare(input, limits);
  const { problem } = study;
  const schemes = study.schemes.map(({ name, levels }) => ({
    name,
    runs: levels.map(({ rule, steps, cells }) => ({
      cells: byAxis(problem, cells),
      ...(rule.kind === "adaptive"
        ? { steps: null, mesh: null }
        : { steps, mesh: MeshSurvey.of(createMesh(rule, problem.endTime, steps)).facts }),
    })),
  }));
  const { warnings, ...readable } = typeset(study);
  return {
    spec: plan.spec,
    ...readable,
    schemes,
    cost: plan.cost,
    warnings: [...plan.warnings, ...warnings],
  };
}
