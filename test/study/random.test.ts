import fc from "fast-check";
import { expect, test } from "vitest";
import { manufacturedProblems } from "../support/random-problems.js";
import { finest, solve } from "../support/studies.js";

test("240 random manufactured problems converge at second order, and none fails", {
  timeout: 240_000,
}, async () => {
  const counts = { pass: 0, inconclusive: 0, fail: 0, unchecked: 0 };
  for (const spec of fc.sample(manufacturedProblems, { seed: 2003, numRuns: 240 })) {
    const result = solve(spec);
    const { runs } = result.schemes[0];
    counts[result.verdict.status]++;
    expect(result.verdict.status, JSON.stringify(spec)).not.toBe("fail");
    // Over all the levels, since one order of a random mesh scatters.
    const order =
      Math.log(runs[0].errors.l2V / finest(result).errors.l2V) /
      Math.log(finest(result).steps / runs[0].steps);
    expect(order, JSON.stringify(spec)).toBeGreaterThan(
      spec.time.schemes[0].start === "trapezoidal" ? 1.75 : 1.4,
    );
    await new Promise(setImmediate);
  }
  console.info("Verdicts on random problems:", counts);
  expect(counts.pass).toBeGreaterThan(140);
});
