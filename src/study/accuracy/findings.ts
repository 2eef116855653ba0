// The verdict of a job whose levels the service chooses.
import { difference, figuresOf } from "../../norms/figures.js";
import { short } from "../../solver/short.js";
import { LIMIT_SETTINGS } from "../../spec/limits.js";
import type { Accuracy } from "../../spec/schema.js";
import type { Finding } from "../record.js";
import type { Advice } from "../result.js";
import { type Controlled, secondsFor } from "./control.js";
import { isSmoothAndPeriodic } from "./method.js";

/** Runs have parted once they differ by this share of the solution's spread. */
const PARTED = 0.05;
/** That is put down to the solution's own sensitivity if disturbances grow by this many e-folds. */
const SENSITIVE_EFOLDS = 8;
/** A level is reckoned to gain this factor, which is less than fourth order's 16. */
const GAIN_PER_LEVEL = 6;
/** With no bar to go by, this many more levels are advised. */
const LEVELS_BLIND = 2;
const MARGIN = 1.5;

/** The next of 1, 2, 5, 10 and so on. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((([1, 2, 5, 10].find((step) => step * power >= value) ?? 10) * power).toPrecision(1));
}

/** If the last levels have parted by the end because the solution is sensitive: until when they agree to the accuracy. */
export function partingTime({ ladder, rungs, obstacle }: Controlled, accuracy: Accuracy): number | undefined {
  const [fine, coarse] = rungs.toReversed();
  if (!obstacle || !coarse || ladder.survey.growth.totalEfolds < SENSITIVE_EFOLDS) return undefined;
  const { spreads } = fine.raw;
  const timed = rungs.findLast(({ looser }) => looser);
  const pairs = [[fine, coarse], ...(timed?.looser ? [[timed, timed.looser]] : [])];
  const gaps = ladder.checkpointTimes.map((_, n) =>
    spreads.map((_, i) =>
      Math.max(
        ...pairs.map(
          ([a, b]) =>
            figuresOf(ladder.checkpointAxes, difference(a.checkpoints[n][i], b.checkpoints[n][i])).rms,
        ),
      ),
    ),
  );
  if (!gaps[gaps.length - 1].some((gap, i) => gap > PARTED * spreads[i])) return undefined;
  const first = gaps.findIndex((atTime) =>
    atTime.some((gap, i) => gap > Math.max(accuracy.absolute, accuracy.relative * spreads[i])),
  );
  return first > 0 ? Number(ladder.checkpointTimes[first - 1].toPrecision(3)) : 0;
}

function moreWork(controlled: Controlled, accuracy: Accuracy): Advice {
  const { ladder, rungs } = controlled;
  const { excess } = controlled.estimate;
  const finest = rungs[rungs.length - 1];
  const levels = Number.isFinite(excess.space)
    ? Math.max(0, Math.ceil(Math.log(2 * excess.space) / Math.log(GAIN_PER_LEVEL)))
    : LEVELS_BLIND;
  const tolerance = finest.tolerance / Math.max(1, Number.isFinite(excess.time) ? 10 * excess.time : 1);
  const needed =
    ladder.integrator.budget.spent + 2 * secondsFor(controlled, finest.level + levels, tolerance);
  const maxSeconds = roundUp(Math.max(MARGIN * needed, 2 * accuracy.maxSeconds));
  return { description: `Allow ${maxSeconds} s of work.`, patch: { accuracy: { ...accuracy, maxSeconds } } };
}

function lessAccuracy({ estimate: { excess } }: Controlled, accuracy: Accuracy): Advice | undefined {
  if (!Number.isFinite(excess.whole)) return undefined;
  const [relative, absolute] = [accuracy.relative, accuracy.absolute].map(
    (asked) => asked && roundUp(2 * MARGIN * excess.whole * asked),
  );
  if (relative >= 1) return undefined;
  return {
    description: `Ask for an accuracy of ${relative || absolute}.`,
    patch: { accuracy: { ...accuracy, relative, absolute } },
  };
}

export function findingsOf(
  controlled: Controlled,
  accuracy: Accuracy,
  holdsUntil: number | undefined,
): Finding[] {
  const { ladder, estimate, hazards, obstacle } = controlled;
  const { problem, times, quantities } = ladder.integrator.study;
  const { whole, subject } = estimate.excess;
  const valueless = estimate.bars.quantities.flatMap((atTime, n) =>
    atTime.flatMap(({ value }, q) =>
      Number.isFinite(value) ? [] : { name: quantities[q].name, t: times[n] },
    ),
  );
  if (valueless.length) {
    const [{ name, t }] = valueless;
    const message = `The quantity ${name} has no finite value at t = ${t}. Look for a division by zero, or a log or root of a negative number.`;
    const advice = { description: `Leave ${name} out.`, patch: { output: { quantities: { [name]: null } } } };
    return [{ status: "inconclusive", code: "quantity-not-finite", message, advice }];
  }
  if (whole <= 1)
    return [
      { status: "pass", code: "accuracy-met", message: "Every value is within the accuracy asked for." },
    ];
  const doubt = (code: string, message: string, advice: Advice | undefined): Finding => ({
    status: "inconclusive",
    code,
    message: advice ? `${message} ${advice.description}` : message,
    ...(advice && { advice }),
  });
  if (holdsUntil !== undefined) {
    const earlier = times.filter((t) => t < holdsUntil);
    const patch = { problem: { endTime: holdsUntil }, output: { times: [...earlier, holdsUntil] } };
    const advice =
      holdsUntil > 0
        ? { description: `End the run at t = ${holdsUntil}.`, patch }
        : moreWork(controlled, accuracy);
    const message = `The answer holds until about t = ${holdsUntil}; after that the levels part company, since small disturbances grow, as in chaos.`;
    return [doubt("levels-part", message, advice)];
  }
  if (ladder.isSpectral && !isSmoothAndPeriodic(problem)) {
    const advice = {
      description: "Use finite differences.",
      patch: { space: { method: "finite-difference" } },
    };
    return [
      doubt(
        "fourier-with-jumps",
        "The data jump or kink, so Fourier series converge too slowly for this accuracy.",
        advice,
      ),
    ];
  }
  const standing = Number.isFinite(whole)
    ? `the error bar of ${subject} is ${short(whole, 2)} times what was asked for`
    : "the levels do not yet give an error bar";
  const looser = lessAccuracy(controlled, accuracy);
  if (obstacle === "round-off")
    return [doubt("round-off-floor", `Rounding allows no more accuracy: ${standing}.`, looser)];
  if (obstacle && obstacle !== "budget")
    return [
      doubt(
        "limit-reached",
        `A finer level would pass the limit ${LIMIT_SETTINGS[obstacle]}, and ${standing}.`,
        looser,
      ),
      ...hazards,
    ];
  return [
    ...hazards.map(({ code, message }) => doubt(code, message, moreWork(controlled, accuracy))),
    doubt(
      "budget-spent",
      `The budget of ${accuracy.maxSeconds} s of work is spent, and ${standing}.`,
      moreWork(controlled, accuracy),
    ),
    ...(looser
      ? [
          {
            ...doubt("accuracy-reached", "The error bars hold as they are.", looser),
            status: "note" as const,
          },
        ]
      : []),
  ];
}
