import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { runTrial } from "../../bench/calibration/trial.js";
import { runStudy } from "../../src/study/run.js";

const problemsIn = (file) => JSON.parse(readFileSync(`test/fixtures/problems/${file}.json`, "utf8"));

function expectAcceptable(problem, more = {}) {
  const trial = runTrial({ ...problem, spec: { ...problem.spec, ...more } }, runStudy);
  expect(trial.isAcceptable, JSON.stringify(trial)).toBe(true);
}

// Those of general.json go through the queue, in test/jobs/problems.test.ts.
describe.each(["classic", "systems", "traps"])("%s", (file) => {
  test.each(problemsIn(file))("$name", (problem) => expectAcceptable(problem));
});

test.each(problemsIn("classic").filter(({ spec }) => !spec.problem.domain.y))("$name to 1e-6", (problem) =>
  expectAcceptable(problem, { accuracy: 1e-6 }),
);
