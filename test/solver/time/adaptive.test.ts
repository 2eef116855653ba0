import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../src/spec/limits.js";
import { runStudy } from "../../../src/study/run.js";
import { adaptive, failure, finest, on, solve, spec } from "../../support/studies.js";

const insulated = (source, rest = {}) => ({
  equation: `u_t = u_xx + ${source}`,
  boundary: "u_n = 0",
  initial: 0,
  endTime: 10,
  ...rest,
});

test.each([
  ["if(3 < t < 3.00001, 1e5, 0)", 1],
  ["if(abs(t - 7.1) <= 1e-4, 5000, 0)", 1],
  ["if((t - 2.5)^2 < 1e-8, 5000, 0)", 1],
  ["if(mod(t, 1) < 0.001, 100, 0)", 1],
  ["if(t > 4 and x < 0.5 and t < 4.001, 2000, 0)", 1],
  ["max(0, 1 - 1000*abs(t - 6))*1000", 1],
  ["heaviside(t - 9.999)*1000", 1],
  ["2^(-(t - 3.3)^2/1e-5)", Math.sqrt((1e-5 * Math.PI) / Math.LN2)],
  // Ten times Wallis' integral.
  [
    "sin(pi*t)^200",
    Array.from({ length: 100 }, (_, i) => (2 * i + 1) / (2 * i + 2)).reduce((a, b) => a * b, 10),
  ],
  ["exp(-(x - 100*(t - 3.4))^2/0.01)", Math.sqrt(Math.PI) / 1000],
  ["exp(-((t - 3.3)/0.001)^2)/0.001", Math.sqrt(Math.PI)],
  ["(tanh((t - 5)/1e-4) - tanh((t - 5.01)/1e-4))*50", 1],
  ["if(sin(t) > 0.99999, 1, 0)", 4 * Math.acos(0.99999)],
])("steps land on %s", (source, heat) => {
  const run = finest(solve(spec(insulated(source), on(10, 1, adaptive(1e-7)))));
  expect(run.final.mean / heat).toBeCloseTo(1, 3);
  expect(run.mesh.rMax).toBeLessThanOrEqual(2);
  expect(run.steps).toBeLessThan(5000);
});

test("steps land on a switch in the boundary data", () => {
  const problem = insulated(0, { boundary: { xmin: "u_n = if(2 < t < 2.001, 1000, 0)", xmax: "u_n = 0" } });
  expect(finest(solve(spec(problem, on(20, 1, adaptive(1e-6))))).final.mean).toBeCloseTo(1, 8);
  const stepped = insulated(0, { endTime: 2.1, boundary: { xmin: "u = if(t > 2, 1, 0)", xmax: "u_n = 0" } });
  // The mean temperature of a slab, 0.1 after one face is raised.
  expect(finest(solve(spec(stepped, on(400, 1, adaptive(1e-7))))).final.mean).toBeCloseTo(0.356823, 4);
});

const wave = (s = 1) => ({ exact: `${s}*sin(5*t)*cos(x)`, manufacture: "discrete" });

test("the steps are the same at any scale of u", () => {
  const [tiny, plain, huge] = [1e-9, 1, 1e9].map((s) =>
    finest(solve(spec(wave(s), on(10, 1, adaptive(1e-6))))),
  );
  expect([tiny.steps, huge.steps]).toEqual([plain.steps, plain.steps]);
  expect(plain.errors.linfH).toBeLessThan(5e-5);
});

test("maxRatio and maxStep hold, and the last step is no sliver", () => {
  for (const endTime of [1, 1.0001, 1.013, 1.29]) {
    const { history } = runStudy(
      spec({ ...wave(), endTime }, on(10, 1, adaptive(1e-3, { maxRatio: 1.3, maxStep: 0.02 }))),
    ).outputs[0];
    expect(Math.max(...history.r)).toBeLessThanOrEqual(1.3);
    expect(Math.max(...history.k)).toBeLessThanOrEqual(0.02);
    expect(history.t.at(-1)).toBe(endTime);
    expect(history.r.at(-1)).toBeGreaterThan(0.45);
  }
});

test("rejected steps leave no trace: the accepted mesh, given as a custom one, has the same errors", () => {
  const problem = {
    equation: "u_t = u_xx - u^3",
    exact: "tanh(30*(t - 0.47))*cos(x) + sin(20*t)",
    manufacture: "discrete",
  };
  const { result, outputs } = runStudy(spec(problem, on(10, 1, adaptive(1e-4))));
  expect(finest(result).work.rejectedSteps).toBeGreaterThan(2);
  const replay = solve(
    spec(
      problem,
      on(10, 1, { mesh: { kind: "custom", times: [...outputs[0].history.t] }, start: "backward-euler" }),
    ),
  );
  expect(finest(replay).errors.linfH / finest(result).errors.linfH).toBeCloseTo(1, 2);
});

test("a step that Newton's method cannot take is tried smaller", () => {
  // Ignition: u' = u^2 - u^3 creeps until t = 1/u(0), then jumps to 1.
  const run = finest(
    solve(spec(insulated("u^2 - u^3", { initial: 1e-3, endTime: 2000 }), on(4, 1, adaptive(0.3)))),
  );
  expect(run.final.mean).toBeCloseTo(1, 3);
});

test("an adaptive run stops at the limit on steps", () => {
  const error = failure(spec({ exact: "sin(900*t)*x", manufacture: "discrete" }, on(4, 1, adaptive(1e-4))), {
    limits: { ...DEFAULT_LIMITS, steps: 200 },
  });
  expect(error).toMatchObject({ code: "limit-exceeded", message: expect.stringContaining("MAX_STEPS") });
});
