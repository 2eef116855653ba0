import { expect, test } from "vitest";
import { drawProblem } from "../../bench/calibration/draw.js";
import { meetsGoals, tally } from "../../bench/calibration/report.js";
import { runTrial } from "../../bench/calibration/trial.js";

const known = {
  name: "ramp",
  family: "ramps",
  spec: {},
  truth: [{ t: 1, at: { x: 0.5 }, unknown: "u", value: 0.5, uncertainty: 0 }],
  quantities: [{ t: 1, name: "peak", value: 1, uncertainty: 0 }],
  field: { values: (_unknown, _t, [nodes]) => nodes, uncertainty: () => 0, power: 0 },
};

/** The trial of a solver whose numbers are off by these multiples of their bars. */
function trialOf({ probe = 0, quantity = 0, field = 0, bar = 1e-5, status = "pass" }) {
  const x = Float64Array.of(0, 0.2, 1);
  const answer = {
    scheme: 0,
    accuracy: { relative: 1e-4, absolute: 0 },
    probes: [{ t: 1, at: { x: 0.5 }, unknown: "u", value: 0.5 + probe * bar, error: bar }],
    quantities: [{ t: 1, name: "peak", value: 1 + quantity * bar, error: bar }],
    fields: [{ t: 1, unknown: "u", scale: 1, error: bar }],
  };
  return runTrial(known, () => ({
    result: { answer, verdict: { status, reasons: [] }, schemes: [{ runs: [] }] },
    outputs: [{ scheme: 0, fields: [{ t: 1, axes: { x }, values: x.map((u) => u + field * bar) }] }],
  }));
}

test.each(["probe", "quantity", "field"])("a %s outside its bar is a miss", (kind) => {
  expect(trialOf({ [kind]: -0.9 })).toMatchObject({ isAnswered: true, miss: expect.closeTo(0.9) });
  expect(trialOf({ [kind]: -2 })).toMatchObject({ isAnswered: false, miss: expect.closeTo(2) });
  expect(trialOf({ [kind]: Number.NaN }).isAnswered).toBe(false);
});

test.each([
  [{ probe: 2 }, 1, true],
  [{ probe: 2 }, 2, false],
  [{ probe: 4 }, 1, false],
  [{ status: "inconclusive", probe: 4 }, 30, true],
  [{ status: "inconclusive" }, 31, false],
  [{ bar: 2e-4 }, 31, false],
])("%j, %i times in 1,000, meets the goals: %s", (fault, count, isMet) => {
  const trials = [...Array(count).fill(trialOf(fault)), ...Array(1000 - count).fill(trialOf({}))];
  expect(meetsGoals(tally(trials))).toBe(isMet);
});

test("the true quantities are those of the true fields", () => {
  const problems = Array.from({ length: 150 }, (_, index) => drawProblem(2, index)).filter(
    ({ spec, quantities }) => quantities && Object.keys(spec.problem.domain).length === 1,
  );
  expect(problems.length).toBeGreaterThan(20);
  const cells = 4000;
  for (const { spec, quantities, field } of problems) {
    const [[low, high]] = Object.values(spec.problem.domain);
    const nodes = Float64Array.from({ length: cells + 1 }, (_, i) => low + ((high - low) * i) / cells);
    const weights = nodes.map((r, i) => r ** field.power * (i % cells ? 1 : 0.5));
    for (const { t, name, value } of quantities.filter((row) => ["average", "peak"].includes(row.name))) {
      const u = field.values("u", t, [nodes]);
      const mean = u.reduce((sum, own, i) => sum + own * weights[i], 0) / weights.reduce((a, b) => a + b);
      const sampled = name === "peak" ? Math.max(...u) : mean;
      expect(Math.abs(sampled - value)).toBeLessThan(1e5 * field.uncertainty("u"));
    }
  }
});
