import { expect, test } from "vitest";
import { drawProblem } from "../../bench/calibration/draw.js";
import { tally } from "../../bench/calibration/report.js";
import { runTrial } from "../../bench/calibration/trial.js";
import { runStudy } from "../../src/study/run.js";

test("of the first 120 random problems of the calibration, 97% pass and no bar misses", () => {
  const trials = Array.from({ length: 120 }, (_, index) => runTrial(drawProblem(1, index), runStudy));
  expect(trials.filter(({ status, miss }) => status === "error" || (status === "pass" && miss > 1))).toEqual(
    [],
  );
  expect(tally(trials).passShare).toBeGreaterThanOrEqual(0.97);
});
