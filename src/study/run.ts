import { DEFAULT_LIMITS, type Limits } from "../spec/limits.js";
import type { FullSpec } from "../spec/schema.js";
import { assembleResult, droppedLevels } from "./assemble.js";
import { planStudy } from "./plan.js";
import type { RunOutput } from "./record.js";
import type { Result } from "./result.js";
import { runTask } from "./task.js";

export interface StudyOptions {
  limits?: Limits;
  onProgress?: (fraction: number) => void;
}

/** Plans, runs and judges a spec on the calling thread. Throws SpecError or SolveFailure. */
export function runStudy(
  input: unknown,
  { limits = DEFAULT_LIMITS, onProgress }: StudyOptions = {},
): { spec: FullSpec; result: Result; outputs: Required<RunOutput>[] } {
  const { spec, warnings, tasks, cost } = planStudy(input, limits);
  let done = 0;
  const outputs = tasks.flatMap((task) => {
    const before = done;
    done += task.seconds;
    const report =
      onProgress &&
      ((fraction: number): void =>
        onProgress(Math.min(1, (before + fraction * task.seconds) / cost.seconds)));
    return runTask(spec, task, { limits, onProgress: report });
  });
  outputs.sort((a, b) => a.scheme - b.scheme || a.level - b.level);
  const result = assembleResult(spec, warnings, outputs);
  const kept = outputs.flatMap(({ history, ...output }) => {
    const level = output.level - droppedLevels(outputs, output.scheme);
    return history && level >= 0 ? { ...output, history, level } : [];
  });
  return { spec, result, outputs: kept };
}
