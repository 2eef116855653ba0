import type { Spec } from "./spec/schema.js";
import type { Result } from "./study/result.js";
import { runStudy } from "./study/run.js";

export { SolveFailure } from "./solver/failure.js";
export { SpecError } from "./spec/errors.js";
export type { Result, Spec };

/**
 * Runs a spec on the calling thread, with no server, and returns what the service would.
 * Throws SpecError for a spec that is wrong or too large, and SolveFailure for a run that cannot go on.
 */
export function runSpec(spec: Spec, options: { onProgress?: (fraction: number) => void } = {}): Result {
  return runStudy(spec, { onProgress: options.onProgress }).result;
}
