import type { SolveOutcome } from "./algebra/newton.js";
import { SolveFailure } from "./failure.js";
import { short } from "./short.js";

/** Why a step could not be taken. */
export type Trouble = Exclude<SolveOutcome["status"], "converged"> | "wrong-branch" | "too-inaccurate";

export interface Circumstances {
  trouble: Trouble;
  t: number;
  /** The step that failed, and the last one taken. */
  k: number;
  lastStep: number;
  adaptive: boolean;
  linear: boolean;
  /** The largest |u| at the start and in the last three solutions, newest first. */
  initialPeak: number;
  peaks: number[];
}

const figure = (value: number): string => short(value, 6);

/** The failure, with its time and its likely cause. */
export function diagnose({
  trouble,
  t,
  k,
  lastStep,
  adaptive,
  linear,
  initialPeak,
  peaks,
}: Circumstances): SolveFailure {
  const [peak, before, earlier] = peaks;
  const when = adaptive ? `at t = ${figure(t)}` : `in the step from t = ${figure(t)} to ${figure(t + k)}`;
  const accelerating = adaptive
    ? peak > 2 * initialPeak && ((peak - before) / lastStep) * t > 1e4 * peak
    : peak > 1.05 * before && peak - before > before - earlier;
  if (peak > 1e100 || (accelerating && !linear && trouble !== "not-finite")) {
    const advice = `. If it should stay bounded, take more cells${adaptive ? "" : ", more steps or an adaptive mesh"}`;
    const message = `The solution ${adaptive ? "blows" : "appears to blow"} up ${when}: its largest value has grown from ${figure(initialPeak)} to ${figure(peak)}. End the run earlier${advice}.`;
    return new SolveFailure("blow-up", message, t);
  }
  if (trouble === "not-finite") {
    return new SolveFailure(
      "not-finite",
      `A value is not finite ${when}. Either the data have a singularity there, or the solution has left the domain of a function such as log or sqrt, or it blows up.`,
      t,
    );
  }
  if (trouble === "too-inaccurate") {
    return new SolveFailure(
      "step-too-small",
      `The step size has shrunk to round-off ${when} without meeting the tolerance. The solution or the data may be singular there; if not, loosen the tolerance.`,
      t,
    );
  }
  const cause =
    trouble === "linear-solver-failed"
      ? `The linear solver did not converge ${when}. The step may be too long for a growth term, or the grid too coarse for the advection.`
      : `Newton's method did not converge ${when}. The step may be too long for the nonlinear terms or the grid too coarse for a front, or the solution may blow up there.`;
  return new SolveFailure(
    "no-convergence",
    adaptive ? cause : `${cause} Take more steps or an adaptive mesh.`,
    t,
  );
}
