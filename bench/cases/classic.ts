// How long a user waits for each of the classic problems, typed with no grid, step or accuracy.
import { readFileSync } from "node:fs";
import type { Spec } from "../../src/spec/schema.js";
import type { Result } from "../../src/study/result.js";
import { type Case, median, quantile, rounded } from "../measure.js";
import { serve } from "../product.js";

/** A problem is timed again, up to the number of repeats, while it has taken less than this in all. */
const SECONDS_EACH = 0.3;
const SLOWEST_SHOWN = 5;

interface Classic {
  name: string;
  spec: Spec;
  truth: { t: number; at: Record<string, number>; value: number; uncertainty: number }[];
}

function isAnswered({ truth }: Classic, { verdict, answer }: Result): boolean {
  const isCovered = ({ t, at, value, uncertainty }: Classic["truth"][number]): boolean =>
    !!answer?.probes.some(
      (probe) =>
        Math.abs(probe.t - t) <= 1e-9 * t &&
        Object.entries(at).every(([axis, x]) => Math.abs(probe.at[axis] - x) <= 1e-9 * Math.abs(x)) &&
        Math.abs(Number(probe.value) - value) <= Number(probe.error) + uncertainty,
    );
  return verdict.status === "pass" && truth.every(isCovered);
}

export const CLASSIC: Case = {
  name: "classic",
  async run(workspace, repeats) {
    const problems: Classic[] = JSON.parse(readFileSync("test/fixtures/problems/classic.json", "utf8"));
    const client = await serve(workspace, 1);
    await client.warm(problems[0].spec);
    const rows: { name: string; seconds: number; isLine: boolean; answered: boolean }[] = [];
    for (const problem of problems) {
      const { name, spec } = problem;
      const { seconds, result } = await client.solve(spec);
      const times = [seconds];
      while (times.length < repeats && times.length * seconds < SECONDS_EACH)
        times.push((await client.solve(spec)).seconds);
      const isLine = Object.keys(spec.problem.domain).length === 1;
      rows.push({ name, seconds: median(times), isLine, answered: isAnswered(problem, result) });
    }
    rows.sort((a, b) => b.seconds - a.seconds);
    const lines = rows.filter(({ isLine }) => isLine).map(({ seconds }) => seconds);
    const spread = [0, 10, 25, 50, 75, 90, 100].map(
      (percent) => `${percent}%: ${rounded(quantile(lines, percent / 100))} s`,
    );
    const slowest = rows.slice(0, SLOWEST_SHOWN).map(({ name, seconds }) => `${name} ${rounded(seconds)} s`);
    const missed = rows.filter(({ answered }) => !answered).map(({ name }) => name);
    return [
      {
        what: "the median in one dimension",
        value: median(lines),
        unit: "s",
        goal: { atMost: 0.1 },
        detail: spread.join(", "),
      },
      {
        what: "the slowest",
        value: rows[0].seconds,
        unit: "s",
        goal: { atMost: 20 },
        detail: slowest.join(", "),
      },
      {
        what: "passed, with the truth inside the error bars",
        value: rows.length - missed.length,
        unit: `of ${rows.length}`,
        detail: missed.length ? `not ${missed.join(", ")}` : undefined,
      },
    ];
  },
};
