import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { planStudy } from "../../src/study/plan.js";
import { adaptive, codes, finest, GRADED, on, patched, SQUARE, solve, spec } from "../support/studies.js";

const DOUBLING = [20, 40, 80, 160];
const made = (exact, manufacture = "continuous") => ({ exact, manufacture });
const smooth = made("cos(2*t)*sin(2*x + 0.4)");
const timeOnly = made("cos(2*t)*sin(2*x + 0.4)", "discrete");
const decay = { equation: "u_t = 0.2*u_xx", boundary: "u = 0", initial: "sin(pi*x)" };

const NAMED = { time: { steps: [40, 80, 160, 320] } };
const NARROW_DATA = [
  { equation: "u_t = u_xx + if(abs(x - 0.3003) < 1e-4, 5000, 0)" },
  { initial: "1000*max(0, 1 - abs(x - 0.3013)/1e-3)" },

  { equation: "u_t = 0.01*u_xx + 100*exp(-(x - 100*(t - 3.4))^2/0.01)", initial: "cos(pi*x)", endTime: 10 },
];

test.each([
  ...NARROW_DATA.map((problem) => [
    JSON.stringify(problem),
    spec({ boundary: "neumann", initial: 0, ...problem }, NAMED),
    "inconclusive",
    "unresolved-data",
  ]),
  [
    "a solution that is uniform in space",
    spec({ equation: "u_t = u_xx - u", exact: "exp(-t)", boundary: "neumann" }),
    "pass",
    "uniform-error",
  ],
  ["time and space together", spec(smooth, on(DOUBLING, DOUBLING)), "pass", "order-confirmed"],
  [
    "levels that do not double",
    spec(smooth, on([30, 45, 75, 96], [50, 75, 125, 160])),
    "pass",
    "order-confirmed",
  ],
  [
    "steps refined faster than cells",
    spec(smooth, on([10, 20, 40], [20, 80, 320])),
    "pass",
    "order-confirmed",
  ],
  ["space alone", spec(smooth, on([10, 20, 40], 4000)), "pass", "order-confirmed"],
  ["a tolerance", spec(timeOnly, on(20, 1, adaptive([1e-6, 1e-8, 1e-10]))), "pass", "order-confirmed"],
  ["a polynomial solution", spec(made("(1 + t + t^2)*(1 + x^2)")), "pass", "exact-to-round-off"],
  [
    "a polynomial solution in two dimensions",
    spec({ ...made("1e6*t*(x^2 + y)"), domain: SQUARE }, on([8, 16, 32], [5, 10, 20])),
    "pass",
    "exact-to-round-off",
  ],
  ["the zero solution", spec({ exact: 0 }), "pass", "exact-to-round-off"],
  ["a coarse grid under fine steps", spec(smooth, on(10, DOUBLING)), "inconclusive", "space-error-floor"],
  [
    "a steady solution on one grid",
    spec(made("sin(3*x)"), on(10, DOUBLING)),
    "inconclusive",
    "space-error-floor",
  ],
  [
    "coarse steps under a fine grid",
    spec(smooth, on([100, 200, 400], 10)),
    "inconclusive",
    "time-error-floor",
  ],
  [
    "an error near round-off",
    spec(made("1 + 1e-8*cos(2*t)*x", "discrete"), on(10, [20, 80, 320, 1280])),
    "inconclusive",
    "round-off-floor",
  ],
  [
    "a geometric mesh",
    spec(timeOnly, on(10, DOUBLING, { mesh: { kind: "geometric", ratio: 1.1 } })),
    "inconclusive",
    "mesh-does-not-refine",
  ],
  ["one level", spec(timeOnly, on(10, 40)), "inconclusive", "too-few-levels"],
  ["two levels", spec(timeOnly, on(10, [400, 800])), "inconclusive", "too-few-levels"],
  [
    "a singular start",
    spec(made("t^1.5*sin(pi*x)", "discrete"), on(10, [400, 800, 1600])),
    "inconclusive",
    "not-resolved",
  ],
  ["a singular corner", spec(made("x^1.5*exp(-t)"), on(DOUBLING, DOUBLING)), "inconclusive", "not-resolved"],
  [
    "a kink in time",
    spec(made("abs(t - 0.5)*sin(pi*x)", "discrete"), on(10, DOUBLING)),
    "inconclusive",
    "not-smooth",
  ],
  [
    "a very stiff start",
    spec({ ...timeOnly, equation: "u_t = 1e5*u_xx" }, on(10, DOUBLING, { start: "backward-euler" })),
    "inconclusive",
    "stiff",
  ],
  ["no exact solution", spec(decay, NAMED), "pass", "order-confirmed"],
  [
    "three levels and no exact solution",
    spec(decay, on([10, 20, 40], [10, 20, 40])),
    "inconclusive",
    "too-few-levels",
  ],
  [
    "a start at odds with the boundary",
    spec({ ...decay, initial: 1 }, on(DOUBLING, DOUBLING, GRADED)),
    "pass",
    "order-confirmed",
  ],
  [
    "the same in a norm that sees the start",
    spec({ ...decay, initial: 1 }, { ...on(DOUBLING, DOUBLING, GRADED), expect: { norms: ["linfV"] } }),
    "inconclusive",
    "smoothness-unknown",
  ],
  [
    "a steady state reached early",
    spec({ ...decay, boundary: "u = x", endTime: 200 }, on(DOUBLING, DOUBLING, GRADED)),
    "pass",
    "error-small",
  ],
  ["a coarse grid under time levels", spec(decay, on(10, DOUBLING)), "inconclusive", "space-error-material"],
  [
    "the same, asked only for the order",
    spec(decay, { ...on(10, DOUBLING), expect: { order: 2 } }),
    "pass",
    "order-confirmed",
  ],
  ["a fine grid under time levels", spec(decay, on(1000, DOUBLING)), "pass", "order-confirmed"],
  ["long steps under space levels", spec(decay, on(DOUBLING, 10)), "inconclusive", "time-error-material"],
  [
    "a wave that is only under-resolved",
    spec(
      { equation: "u_t = 0.001*u_xx - u_x", boundary: "periodic", initial: "sin(2*pi*x)", endTime: 10 },
      on(DOUBLING, DOUBLING),
    ),
    "inconclusive",
    "not-resolved",
  ],
  [
    "steps that damp a growing mode",
    spec(
      { equation: "u_t = 0.01*u_xx + 150*u", boundary: "u_n = 0", initial: 1e-60 },
      on([4, 8, 16, 32], [4, 8, 16, 32], { start: "backward-euler" }),
    ),
    "inconclusive",
    "growth-damped",
  ],
  [
    "a front that every level pins",
    spec(
      {
        equation: "u_t = 1e-5*u_xx + u*(1 - u)*(u - 0.4)",
        boundary: "u_n = 0",
        initial: "if(x < 0.2, 1, 0)",
        endTime: 500,
      },
      on([5, 10, 20, 40], [100, 200, 400, 800], GRADED),
    ),
    "inconclusive",
    "levels-miss-alike",
  ],
  [
    "a pulse that every level misses",
    spec({ ...decay, equation: "u_t = 0.2*u_xx + if(t > 0.3011 and t < 0.3012, 1e4, 0)" }, NAMED),
    "inconclusive",
    "unresolved-data",
  ],
  [
    "a smooth pulse that every level misses",
    spec({ ...decay, equation: "u_t = 0.2*u_xx + exp(-((t - 0.3031)/1e-5)^2)" }, NAMED),
    "inconclusive",
    "unresolved-data",
  ],
  [
    "a source between the nodes of every level",
    spec({ ...decay, equation: "u_t = 0.2*u_xx + exp(-1e9*(x - 0.3141)^2)" }, NAMED),
    "inconclusive",
    "unresolved-data",
  ],
  [
    "a forcing that is 0 at every time level",
    spec({ equation: "u_t = u_xx + 1 - cos(640*pi*t)", boundary: "u_n = 0", initial: 0 }, NAMED),
    "inconclusive",
    "unresolved-data",
  ],
  [
    "an unstable equation",
    spec({ ...smooth, equation: "u_t = u_xx + 60*u" }, on([5, 10, 20], [5, 10, 40])),
    "fail",
    "errors-grow",
  ],
  ["a higher order than the method has", spec(smooth, { expect: { order: 3 } }), "fail", "order-missed"],
  [
    "a smaller error than was reached",
    spec(smooth, { expect: { maxError: 1e-12 } }),
    "fail",
    "max-error-missed",
  ],
  [
    "an error bound alone",
    spec(smooth, { ...on(100, 100), expect: { maxError: 1e-2 } }),
    "pass",
    "max-error-met",
  ],
  [
    "an error bound that one coarse grid misses",
    spec(decay, { ...on(3, DOUBLING), expect: { maxError: 1e-3 } }),
    "fail",
    "max-error-missed",
  ],
  [
    "an error bound at the output times, after a rough start",
    spec({ ...decay, initial: 1 }, { ...on([40, 80], [40, 80], GRADED), expect: { maxError: 1e-3 } }),
    "pass",
    "max-error-met",
  ],
  ["one run and no exact solution", spec(decay, on(20, 20)), "unchecked", "nothing-to-compare"],
])("%s", (_, input, status, code) => {
  const result = solve(input);
  const { verdict } = result;
  expect(verdict.status, JSON.stringify(verdict)).toBe(status);
  expect(codes(verdict)).toContain(code);
  // Whatever is advised must give a better verdict, or at the least a smaller error.
  for (const { advice } of status === "pass"
    ? []
    : verdict.reasons.filter((reason) => reason.advice).slice(0, 1)) {
    const after = solve(patched(planStudy(input, DEFAULT_LIMITS).spec, advice.patch));
    const error = ({ answer }) => answer.fields.at(-1).error ?? Number.POSITIVE_INFINITY;
    expect(after.verdict.status === "pass" || error(after) < 0.8 * error(result), advice.description).toBe(
      true,
    );
  }
});

test("a wave that the steps alias is no failure", () => {
  for (const omega of [50, 126, 251, 400]) {
    const { verdict } = solve(spec(made(`sin(${omega}*t)*sin(pi*x)`, "discrete"), on(10, [10, 20, 40])));
    expect(verdict.status, `${omega}`).toBe("inconclusive");
  }
});

test("where the errors in time and space cancel, nothing fails", () => {
  for (let cells = 10; cells < 400; cells = Math.ceil(cells * 1.15)) {
    const { verdict } = solve(
      spec({ domain: { x: [0, "pi"] }, exact: "exp(-t)*sin(x)" }, on(cells, [10, 20, 40])),
    );
    expect(verdict.status, `${cells}`).not.toBe("fail");
  }
});

test("expected orders follow the start and the grading", () => {
  const expected = (scheme) => solve(spec(timeOnly, on(5, [4, 8], scheme))).schemes[0].expectedOrders;
  expect(expected({ start: "backward-euler" })).toMatchObject({ linfH: 2, linfV: 1.5, l2V: 2, l2HH: 1.5 });
  expect(expected({ start: "backward-euler", mesh: { kind: "graded", exponent: 1.2 } }).l2HH).toBeCloseTo(
    1.8,
  );
  expect(Object.values(expected(GRADED))).toEqual([2, 2, 2, 2, 2, 2]);
});

describe("with no exact solution", () => {
  const known = { ...decay, exact: "exp(-0.2*pi^2*t)*sin(pi*x)" };
  const output = { probes: [{ x: 0.37 }] };

  test.each([
    ["nested levels", on(DOUBLING, DOUBLING)],
    ["grids that are not nested", on([21, 43, 85, 171], DOUBLING)],
    ["meshes that share only the end", on([20, 30, 50, 70], [40, 60, 100, 140])],
  ])("the estimates on %s are the true errors to a tenth", (_, levels) => {
    const estimated = solve(spec(decay, { ...levels, output }));
    const [guess, truth] = [finest(estimated), finest(solve(spec(known, levels)))];
    expect(estimated.reference).toBe("successive-levels");
    const norms =
      guess.errors.linfH === null ? ["finalH", "finalV"] : ["linfH", "linfV", "l2V", "finalH", "finalV"];
    for (const norm of norms)
      expect(Math.abs(guess.errors[norm] / truth.errors[norm] - 1), norm).toBeLessThan(0.1);
    expect(guess.richardson.gci).toBeCloseTo((1.25 * guess.richardson.error) / guess.final.normH, 12);
    const [{ u, richardson }] = guess.probes;
    const value = Math.exp(-0.2 * Math.PI ** 2) * Math.sin(0.37 * Math.PI);
    expect(Math.abs(richardson.extrapolated - value)).toBeLessThan(Math.abs(u - value) / 5);
    expect(richardson.gci * u).toBeGreaterThan(Math.abs(u - value));
  });

  test("tolerances are compared at the end time", () => {
    const result = solve(spec(decay, on(20, 1, adaptive([1e-5, 1e-6, 1e-7, 1e-8]))));
    expect(finest(result).errors.linfH).toBeNull();
    expect(finest(result).orders.finalH).toBeCloseTo(2, 0);
  });
});
