import { derivative } from "../../expr/derivative.js";
import { scalarFunction } from "../../expr/evaluate.js";
import { stateIds } from "../../expr/symbols.js";
import { isPiecewise } from "../../expr/walk.js";
import { axisSymbols, drivingTerms, type Problem } from "../../solver/problem.js";
import { createMesh, type MeshRule } from "../../solver/time/mesh.js";
import { differenceWeight } from "../../solver/time/polynomial.js";
import { observedOrder } from "../orders.js";
import { type Evidence, hasExact, last } from "./evidence.js";
import { spaceDefect } from "./space-defect.js";

const SAMPLED_STEPS = 2000;
const POINTS = [0.07, 0.31, 0.54, 0.78, 0.95];

/**
 * How far the exact solution's own divided differences are from its derivative on a mesh. It owes nothing
 * to the stepper, so it can tell a rough or unresolved solution from a fault in the method.
 */
function timeDefect(problem: Problem, rule: MeshRule, steps: number): number {
  const { axes, endTime } = problem;
  const { exact } = problem.unknowns[0];
  if (!exact) return 0;
  const [value, slope] = [exact, derivative(exact, "t")].map((e) =>
    scalarFunction(e, ["t", ...axisSymbols(problem)]),
  );
  const points = POINTS.map((_, i) =>
    axes.map(({ ends }, a) => ends[0] + POINTS[(i + 2 * a) % POINTS.length] * (ends[1] - ends[0])),
  );
  const mesh = createMesh(rule, endTime, steps);
  const stride = Math.ceil(steps / SAMPLED_STEPS);
  let times = [mesh.time(1, 0), 0];
  let squares = 0;
  for (let n = 2; n <= steps; n++) {
    times = [mesh.time(n, times[0]), times[0], times[1]];
    const weight = n < 50 ? 1 : n % stride ? 0 : stride;
    for (const point of weight ? points : []) {
      const u = times.map((t) => value(t, ...point));
      const curvature = u.reduce((sum, v, i) => sum + differenceWeight(times, 3, i) * (v - u[0]), 0);
      const k = times[0] - times[1];
      squares += weight * k * ((u[0] - u[1]) / k + k * curvature - slope(times[0], ...point)) ** 2;
    }
  }
  return Math.sqrt(squares);
}

export function hasRoughData(problem: Problem): boolean {
  const data = [...drivingTerms(problem), ...problem.unknowns.map(({ exact, initial }) => exact ?? initial)];
  const names = ["t", ...axisSymbols(problem), ...stateIds(...data)];
  return data.some((e) => isPiecewise(e, names));
}

/** The sum of 1/h^2 over the axes. */
export function curvatureScale({ axes }: Problem, cells: readonly number[]): number {
  return axes.reduce((sum, { ends }, a) => sum + (cells[a] / (ends[1] - ends[0])) ** 2, 0);
}

/** The size below which a space defect is round-off: rounding in u, through a second difference. */
export function defectNoise({ study, scheme, records }: Evidence): number {
  const { cells } = last(scheme.levels);
  const { operator, roundOff } = last(records);
  const curvature = curvatureScale(study.problem, cells);
  return roundOff.linfH * (operator.diffusivity * curvature + operator.reaction + 1 / study.problem.endTime);
}

/** Whether the exact solution is smooth, and the last levels fine enough for its defects to fall at second order. */
export function isResolved(evidence: Evidence): boolean {
  const { study, scheme, records, refines } = evidence;
  const { problem } = study;
  const levels = scheme.levels.slice(-3);
  if (!hasExact(evidence) || problem.unknowns.length > 1 || hasRoughData(problem)) return false;
  const falls = (defects: number[], sizes: number[], least: number): boolean =>
    defects
      .slice(1)
      .every(
        (defect, j) =>
          sizes[j] === sizes[j + 1] ||
          Math.abs((observedOrder(defects[j], defect, sizes[j + 1] / sizes[j]) ?? 0) - 2) < 2 - least,
      );
  if (refines !== "space") {
    const defects = levels.map(({ rule, steps }) =>
      rule.kind === "adaptive" ? Number.NaN : timeDefect(problem, rule, steps),
    );
    const noise =
      (last(records).roundOff.l2HH * Math.sqrt(POINTS.length)) /
      Math.sqrt(problem.axes.reduce((volume, { ends }) => volume * (ends[1] - ends[0]), 1));
    if (
      !(last(defects) <= noise) &&
      !falls(
        defects,
        levels.map(({ steps }) => steps),
        1.85,
      )
    )
      return false;
  }
  const defects = levels.map((level) => spaceDefect(study, level).inside);
  const sizes = levels.map(({ points }) => points ** (1 / problem.axes.length));
  return last(defects) <= defectNoise(evidence) || falls(defects, sizes, 1.75);
}
