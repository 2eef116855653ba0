import { expect } from "vitest";
import { SpecError } from "../../src/spec/errors.js";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { planStudy } from "../../src/study/plan.js";
import { runStudy } from "../../src/study/run.js";

/** A spec on the unit interval up to t = 1, with `problem` laid over it. */
export function spec(problem, rest = {}) {
  return {
    problem: { equation: "u_t = u_xx", domain: { x: [0, 1] }, endTime: 1, boundary: "dirichlet", ...problem },
    ...rest,
  };
}

export const SQUARE = { x: [0, 1], y: [0, 1] };
export const CUBE = { ...SQUARE, z: [0, 1] };

/** Cells and steps, with one scheme. */
export function on(cells, steps, scheme = {}, method = "finite-difference") {
  return { space: { method, cells }, time: { steps, schemes: [scheme] } };
}

export const GRADED = { mesh: { kind: "graded", exponent: 2 }, start: "backward-euler" };
export const adaptive = (tolerance, more = {}) => ({ mesh: { kind: "adaptive", tolerance, ...more } });

export const solve = (input) => runStudy(input).result;
export const finest = (result, scheme = 0) => result.schemes[scheme].runs.at(-1);
export const codes = (verdict) => verdict.reasons.map((reason) => reason.code);
export const warningsOf = (input) => planStudy(input, DEFAULT_LIMITS).warnings.map((warning) => warning.code);

/** The first error of a spec that must be refused. */
export function refusal(input, limits = {}) {
  try {
    planStudy(input, { ...DEFAULT_LIMITS, ...limits });
  } catch (error) {
    if (error instanceof SpecError) return error.errors[0];
    throw error;
  }
  throw new Error("The spec was accepted.");
}

export function failure(input, options = {}) {
  try {
    runStudy(input, options);
  } catch (error) {
    return error;
  }
  throw new Error("The run succeeded.");
}

/** RFC 7396. */
export function patched(target, patch) {
  if (typeof patch !== "object" || patch === null || Array.isArray(patch)) return patch;
  const merged = typeof target === "object" && !Array.isArray(target) ? { ...target } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete merged[key];
    else merged[key] = patched(merged[key], value);
  }
  return merged;
}

/** Expects a value of an answer to hold the truth within its error bar. */
export function expectWithinBar({ value, error }, truth, what = "") {
  expect(error, what).not.toBeNull();
  expect(Math.abs(value - truth), `${what} ${value} for ${truth}`).toBeLessThanOrEqual(error);
}
