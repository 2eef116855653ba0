import { quantile, rounded } from "../measure.js";
import type { Trial } from "./trial.js";

/** What the error bars are held to. */
const GOALS = { passShare: 0.97, missesPerThousand: 1, worstMiss: 3 };

export interface Tally {
  count: number;
  /** Of passes whose bars are within the accuracy. */
  passShare: number;
  missesPerThousand: number;
  worstMiss: number;
}

export function tally(trials: readonly Trial[]): Tally {
  const passes = trials.filter(({ status }) => status === "pass");
  return {
    count: trials.length,
    passShare: passes.filter(({ width }) => width <= 1).length / trials.length,
    missesPerThousand: (1000 * passes.filter(({ miss }) => miss > 1).length) / Math.max(1, passes.length),
    worstMiss: passes.reduce((worst, { miss }) => Math.max(worst, miss), 0),
  };
}

export function meetsGoals({ passShare, missesPerThousand, worstMiss }: Tally): boolean {
  return (
    passShare >= GOALS.passShare &&
    missesPerThousand <= GOALS.missesPerThousand &&
    worstMiss < GOALS.worstMiss
  );
}

const brief = (value: number): string =>
  value > 1e4 || (value > 0 && value < 1e-3) ? value.toExponential(0) : rounded(value);

function row(name: string, ...cells: (string | number)[]): string {
  return name.padEnd(30) + cells.map((cell) => String(cell).padStart(13)).join("");
}

export const TRIAL_HEADING = row(
  "problem",
  "verdict",
  "answered",
  "error/bar",
  "bar/target",
  "cells",
  "steps",
  "seconds",
);

export function trialLine(trial: Trial): string {
  const { name, status, isAnswered, isAcceptable, miss, width, cells, steps, seconds } = trial;
  const answered = isAnswered
    ? "yes"
    : isAcceptable
      ? "honest"
      : status === "pass" && miss > 1
        ? "MISSED"
        : "NO";
  const why = isAnswered
    ? ""
    : `  ${[...trial.reasons, miss > 1 ? trial.missAt : ""].join(" ").slice(0, 200)}`;
  return row(name, status, answered, brief(miss), brief(width), cells, steps, seconds.toFixed(3)) + why;
}

function byFamily(trials: readonly Trial[]): [string, readonly Trial[]][] {
  const names = [...new Set(trials.map(({ family }) => family))].sort();
  return [
    ...names.map((name): [string, Trial[]] => [name, trials.filter((t) => t.family === name)]),
    ["all", trials],
  ];
}

export function summary(trials: readonly Trial[]): string {
  const lines = byFamily(trials).map(([name, own]) => {
    const { count, passShare, missesPerThousand, worstMiss } = tally(own);
    const seconds = own.reduce((sum, trial) => sum + trial.seconds, 0);
    const answered = own.filter(({ isAnswered }) => isAnswered).length;
    const figures = [100 * passShare, missesPerThousand, worstMiss, seconds].map(brief);
    return row(name, count, answered, ...figures);
  });
  const spread = (values: number[]): string =>
    [0.1, 0.5, 0.9, 0.99, 1].map((share) => `${100 * share}%: ${brief(quantile(values, share))}`).join(", ");
  const misses = trials.filter(({ status }) => status === "pass").map(({ miss }) => miss);
  return [
    row("family", "problems", "answered", "pass %", "misses/1000", "worst miss", "seconds"),
    ...lines,
    "",
    `Processor seconds a problem, by quantile: ${spread(trials.map(({ seconds }) => seconds))}`,
    ...(misses.length ? [`Largest error over its bar in a pass: ${spread(misses)}`] : []),
  ].join("\n");
}
