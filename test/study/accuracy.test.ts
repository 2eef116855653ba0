import { describe, expect, test } from "vitest";
import { withoutTimings } from "../../scripts/harness.mjs";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { planStudy } from "../../src/study/plan.js";
import { resultSchema } from "../../src/study/result.js";
import { runStudy } from "../../src/study/run.js";
import {
  codes,
  expectWithinBar,
  failure,
  finest,
  GRADED,
  on,
  patched,
  refusal,
  SQUARE,
  solve,
  spec,
  warningsOf,
} from "../support/studies.js";

const { PI, exp, sin, cos, sqrt } = Math;
const mode = { boundary: "u = 0", initial: "sin(pi*x)", endTime: 0.1 };
const decay = exp(-0.1 * PI ** 2);
const at = (x) => ({ output: { probes: [{ x }] } });
const advised = (input, result, options = {}) =>
  runStudy(patched(planStudy(input, DEFAULT_LIMITS).spec, result.verdict.reasons[0].advice.patch), options)
    .result;

function passes(input) {
  const result = resultSchema.parse(solve(input));
  expect(result.verdict.status, JSON.stringify(result.verdict)).toBe("pass");
  return result.answer;
}

describe("quantities", () => {
  const quantities = {
    heat: { integral: "2*u" },
    part: { integral: "if(x < 0.3, u, 0)" },
    mean: { mean: "u^2" },
    peak: { max: "u" },
    steepest: { min: "u_x" },
    flux: { value: "-3*u_x", at: { x: 0 } },
    bend: { value: "u_xx", at: { x: 0.37 } },
  };
  const truths = [4 / PI, (1 - cos(0.3 * PI)) / PI, decay / 2, 1, -PI, -3 * PI, -(PI ** 2) * sin(0.37 * PI)];

  test.each([
    ["to an accuracy", { accuracy: 1e-6 }],
    ["on named levels", on([10, 20, 40, 80], [10, 20, 40, 80])],
    ["against an exact solution", on(30, 30), { exact: "exp(-pi^2*t)*sin(pi*x)" }],
  ])("%s", (_, rest, more = {}) => {
    const { answer } = solve(spec({ ...mode, ...more }, { ...rest, output: { quantities } }));
    for (const [q, row] of answer.quantities.entries()) {
      expectWithinBar(row, decay * truths[q], row.name);
      expect(row.error, row.name).toBeLessThan(rest.accuracy ? 1e-5 : 0.1);
    }
  });

  test("follow the coordinates, over the domain and over a face", () => {
    const can = {
      equation: "T_t = laplace(T)",
      coordinates: "cylindrical",
      domain: { r: [0, 2], z: [0, 1] },
      endTime: 0.1,
    };
    const { quantities } = passes({
      problem: { ...can, boundary: { z: "T = 0", rmax: "insulated" }, initial: "sin(pi*z)" },
      output: {
        quantities: {
          heat: { integral: "T" },
          loss: { integral: "T_z", at: { z: 0 } },
          axis: { mean: "T", at: { r: 0 } },
        },
      },
    });
    for (const [q, truth] of [8, 4 * PI ** 2, 2 / PI].entries())
      expectWithinBar(quantities[q], decay * truth, quantities[q].name);
  });

  test("the flux is the same on both sides of a joint", () => {
    const wall = {
      equation: "u_t = (k*u_x)_x",
      parameters: { k: "if(x < 0.3, 1, 7)" },
      boundary: "u = x",
      initial: 0,
      endTime: 20,
    };
    const flux = (x) => ({ value: "k*u_x", at: { x } });
    const { quantities } = passes(
      spec(wall, { output: { quantities: { a: flux(0.2999), b: flux(0.3), c: { mean: "k*u_x" } } } }),
    );
    for (const row of quantities) expectWithinBar(row, 2.5, row.name);
  });
});

test("the field that is stored is the one described, and a released client finds its runs", () => {
  const { result, outputs } = runStudy(spec(mode, at(0.37)));
  const [{ axes, values }] = outputs.at(-1).fields;
  const [field] = result.answer.fields;
  expect(Math.max(...values)).toBe(field.max);
  expect(values).toHaveLength(finest(result).cells.x + 1);
  for (const [i, x] of axes.x.entries())
    expect(Math.abs(values[i] - decay * sin(PI * x))).toBeLessThan(2 * field.error);
  expectWithinBar({ value: field.mean, error: field.error }, (2 * decay) / PI);
  const { probes, errors, orders, theorems } = finest(result);
  expect(probes[0].richardson.extrapolated).toBeCloseTo(decay * sin(0.37 * PI), 4);
  expect(Object.values(errors).every((error) => error > 0)).toBe(true);
  expect(orders.finalH).toBeCloseTo(2, 0);
  expect(theorems.some(({ applies }) => applies)).toBe(false);
});

test("kelvin and Celsius get the same levels and bars, and digits repeat", () => {
  const inUnits = (zero) =>
    solve(spec({ boundary: `u = ${zero + 20}`, initial: zero + 90, endTime: 0.05 }, at(0.3)));
  const [celsius, kelvin] = [0, 273.15].map(inUnits);
  expect(finest(kelvin).cells).toEqual(finest(celsius).cells);
  expect(kelvin.answer.probes[0].error / celsius.answer.probes[0].error).toBeCloseTo(1, 1);
  expect(withoutTimings(inUnits(0))).toEqual(withoutTimings(celsius));
});

test.each([
  ["a solution that never moves", { boundary: "u = 3", initial: 3 }, 0.5, 3],
  [
    "two bodies brought into contact",
    {
      equation: "if(x < 0.5, 1, 4)*u_t = (if(x < 0.5, 1, 4)*u_x)_x",
      boundary: "insulated",
      initial: "if(x < 0.5, 100, 0)",
      endTime: 1e-3,
    },
    0.5,
    20,
  ],
  [
    "a tiny seed that grows under a large mode that dies",
    { equation: "u_t = u_xx + 20*u", initial: "sin(2*pi*x) + 1e-7*sin(pi*x)", endTime: 2 },
    0.5,
    1e-7 * exp(2 * (20 - PI ** 2)),
  ],
  [
    "a seed in a bistable medium",
    { equation: "u_t = u_xx + u - u^3", boundary: "insulated", initial: 1e-30, endTime: 69 },
    0.5,
    1 / sqrt(1 + 1e60 * exp(-138)),
  ],
  [
    "a thin front that must move",
    {
      equation: "u_t = 1e-6*u_xx + u*(1 - u)*(u - 0.4)",
      boundary: "insulated",
      initial: "if(x < 0.2, 1, 0)",
      endTime: 5000,
    },
    0.5,
    1,
  ],
  [
    "a source between all nodes",
    { equation: "u_t = u_xx + if(abs(x - 0.3003) < 1e-5, 5e4, 0)", initial: 0, endTime: 5 },
    0.5,
    0.15015,
  ],
  [
    "a pulse between all steps",
    {
      equation: "u_t = u_xx + exp(-((t - 0.3031)/1e-6)^2)*1e6",
      boundary: "insulated",
      initial: 0,
      endTime: 1,
    },
    0.5,
    sqrt(PI),
  ],
  [
    "a sawtooth on a ring",
    { boundary: "periodic", initial: "x", endTime: 0.2 },
    0.25,
    0.5 - exp(-0.8 * PI ** 2) / PI,
  ],
  [
    "a dead core",
    { equation: "u_t = u_xx - 48*sqrt(u)", boundary: "u = 1", initial: 1, endTime: 5, domain: { x: [0, 2] } },
    0.2,
    0.6 ** 4,
  ],
  // Neumann's similarity solution, whose front lies at 2 sqrt(t) times 1.127835529776605.
  [
    "a conductivity that jumps with the temperature",
    {
      equation: "u_t = (if(u > 0.5, 4, 1)*u_x)_x",
      domain: { x: [0, 2] },
      boundary: { xmin: "u = 1", xmax: "u = 0" },
      initial: 0,
      endTime: 0.01,
    },
    0.1,
    0.7596490450905259,
  ],
  [
    "a heater that switches off where it is warm",
    { equation: "u_t = u_xx + if(u < 0.5, 5, 0)", initial: 0, endTime: 3 },
    0.2,
    0.5 - 2.5 * (sqrt(0.2) - 0.2) ** 2,
  ],
])("%s", (_, problem, x, truth) => {
  const { probes } = passes(spec({ ...mode, ...problem }, at(x)));
  expectWithinBar({ ...probes[0], error: probes[0].error + 1e-15 }, truth);
});

test("heat through a patch of a face is all counted, wherever the patch ends", () => {
  const boundary = { default: "u_n = 0", ymax: "u_n = if(0.41 < x < 0.637, 1, 0)" };
  const output = { quantities: { heat: { integral: "u" } } };
  const problem = { equation: "u_t = laplace(u)", domain: SQUARE, boundary, initial: 0, endTime: 0.1 };
  expectWithinBar(passes(spec(problem, { output })).quantities[0], 0.0227);
});

test("a concentration ahead of a sharp front is not negative", () => {
  const boundary = { xmin: "u = 1", xmax: "u_x = 0" };
  const { fields } = passes(spec({ equation: "u_t + u_x = 1e-3*u_xx", boundary, initial: 0, endTime: 0.3 }));
  expect(fields[0].min).toBe(0);
});

test("a formula takes its limit at an end of the domain, and a pole is refused", () => {
  const sphere = { equation: "u_t = laplace(u)", coordinates: "spherical", ...mode };
  expectWithinBar(passes(spec({ ...sphere, initial: "sin(pi*x)/x" }, at(0))).probes[0], PI * decay);
  const heated = { ...sphere, equation: "u_t = laplace(u) + sin(pi*x)/x", initial: 0, endTime: 5 };
  expectWithinBar(passes(spec(heated, at(0))).probes[0], 1 / PI);
  passes(spec({ ...sphere, initial: undefined, exact: "exp(-pi^2*t)*sin(pi*x)/x" }));
  const start = (initial) =>
    passes(spec({ boundary: "insulated", initial }, { output: { times: [0], probes: [{ x: 0 }] } })).probes[0]
      .value;
  expect(start("(1 - cos(x))/x^2")).toBeCloseTo(0.5, 6);
  expect(start("x*log(x)")).toBeCloseTo(0, 12);
  expect(refusal(spec({ ...mode, initial: "sin(x)/x^2" })).detail).toContain("not finite at x = 0");
});

test.each([
  ["u = 1", 1],
  ["insulated", 373.15],
  ["u_n = 0.3*(20.1 - u)", 20.1],
])("a solution at rest with %s passes on the first levels, and has no flux", (boundary, initial) => {
  const quantities = { flux: { value: "-u_x", at: { x: 0.3 } }, heat: { integral: "u" } };
  const result = solve(spec({ boundary, initial }, { output: { probes: [{ x: 0.37 }], quantities } }));
  expect(result.verdict.status).toBe("pass");
  expect(finest(result).cells.x).toBeLessThan(200);
  expectWithinBar(result.answer.probes[0], initial);
  expectWithinBar(result.answer.quantities[0], 0);
  expectWithinBar(result.answer.quantities[1], initial);
  passes(spec({ boundary, initial }, on([10, 20, 40, 80], [10, 20, 40, 80])));
});

describe("the logarithm or the root of a trace", () => {
  const dying = (endTime) =>
    spec(
      { equation: "u_t = u_xx - u", boundary: "insulated", initial: 1e6, endTime },
      { output: { quantities: { kill: { mean: "log(1e6/u)" } } } },
    );

  test.each([5, 15, 28, 60])("has a bar that holds, or none, after %d e-folds", (efolds) => {
    const { verdict, answer } = solve(dying(efolds));
    const [kill] = answer.quantities;
    if (efolds <= 15) expect(verdict.status).toBe("pass");
    if (verdict.status === "pass") expect(kill.error).toBeLessThan(1e-4 * efolds);
    expectWithinBar({ ...kill, error: kill.error ?? Number.POSITIVE_INFINITY }, efolds);
  });

  test("is taken far ahead of a front", () => {
    const problem = { domain: { x: [0, 20] }, boundary: { xmin: "u = 1", xmax: "u = 0" }, initial: 0 };
    const quantities = { pH: { value: "-log10(u)", at: { x: 6 } }, root: { integral: "u^0.7" } };
    const [pH] = passes(spec(problem, { output: { quantities } })).quantities;
    // erfc(3)
    expectWithinBar(pH, -Math.log10(2.209049699858544e-5));
    expect(pH.error).toBeLessThan(0.01);
  });

  test("is named where it has no value", () => {
    const input = spec(mode, { output: { quantities: { odd: { mean: "sqrt(-u)" }, heat: { mean: "u" } } } });
    const result = solve(input);
    expect(codes(result.verdict)).toEqual(["quantity-not-finite"]);
    expect(advised(input, result).verdict.status).toBe("pass");
  });
});

test("quantities at the start are those of the initial data", () => {
  const quantities = {
    least: { min: "u" },
    energy: { integral: "u^2" },
    flux: { value: "u_x", at: { x: 1 } },
  };
  const problem = { boundary: "u_n = -u", initial: "if(x < 0.37, 1, 0)", endTime: 0.1 };
  const answer = passes(spec(problem, { output: { times: { count: 2 }, quantities } }));
  for (const [q, truth] of [0, 0.37, 0].entries()) expectWithinBar(answer.quantities[q], truth);
});

test("the length that is past a threshold has a bar that holds, wherever in a cell it ends", () => {
  for (let level = 0.02; level < decay; level += 0.03) {
    const quantities = { hot: { integral: `if(u > ${level}, 1, 0)` } };
    const [hot] = passes(spec(mode, { output: { quantities } })).quantities;
    expectWithinBar(hot, 1 - (2 * Math.asin(level / decay)) / PI);
    const ring = { boundary: "periodic", initial: "sin(2*pi*(x - 0.687))", endTime: 0.025 };
    expectWithinBar(
      passes(spec(ring, { output: { quantities } })).quantities[0],
      Math.acos(level / decay) / PI,
    );
  }
});

test("a stored amount may be written in pieces that meet", () => {
  const problem = {
    equation: "(if(u < 0, u, 2*u))_t = u_xx",
    boundary: "no-flux",
    initial: "x - 0.5",
    endTime: 10,
  };
  expectWithinBar(passes(spec(problem, at(0.2))).probes[0], 0.0625);
  expect(refusal(spec({ ...problem, equation: "(if(u < 0, u, u + 1e-3))_t = u_xx" })).detail).toContain(
    "jumps",
  );
});

test("data that jump at the seam of a ring and inside it keep their mean", () => {
  const problem = { boundary: "periodic", initial: "x + if(0.3 < x < 0.6, 1, 0)", endTime: 0.01 };
  const result = solve(spec(problem, { output: { quantities: { mean: { mean: "u" } } } }));
  expectWithinBar(result.answer.quantities[0], 0.8);
  expect(finest(result).cells.x).toBeLessThan(500);
});

test("a sphere that is written out by hand says that its mean is a slab's", () => {
  const sphere = {
    equation: "u_t = 1/x^2*(x^2*u_x)_x",
    boundary: { xmin: "u_x = 0", xmax: "u = 1" },
    initial: 0,
  };
  const withMean = (mean) => warningsOf(spec(sphere, { output: { quantities: { uptake: { mean } } } }));
  expect(withMean("u")).toEqual(["ambiguous-text"]);
  expect(withMean("3*x^2*u")).toEqual([]);
});

test("the start is reported as it was given", () => {
  const { probes } = passes(
    spec({ ...mode, initial: "if(x < 0.5, 1, 0)" }, { output: { probes: [{ x: 0.499 }], times: [0, 0.1] } }),
  );
  expect(probes[0]).toMatchObject({ t: 0, value: 1, error: 0 });
});

describe("short of the accuracy", () => {
  const square = { ...mode, equation: "u_t = laplace(u)", domain: SQUARE, initial: "sin(pi*x)*sin(pi*y)" };
  const output = { probes: [{ x: 0.5, y: 0.5 }] };

  test("a spent budget leaves bars that hold, and advice that finishes", () => {
    const input = spec(square, { accuracy: { relative: 2e-6, maxSeconds: 0.01 }, output });
    const result = solve(input);
    expect([result.verdict.status, codes(result.verdict)[0]]).toEqual(["inconclusive", "budget-spent"]);
    expectWithinBar(result.answer.probes[0], decay ** 2);
    expect(advised(input, result).verdict.status).toBe("pass");
  });

  test("a limit is named, with an accuracy that it allows", () => {
    const [input, limits] = [
      spec(square, { accuracy: 1e-7, output }),
      { ...DEFAULT_LIMITS, gridPoints: 3000 },
    ];
    const { result } = runStudy(input, { limits });
    expect(result.verdict.reasons[0].message).toContain("MAX_GRID_POINTS");
    expect(advised(input, result, { limits }).verdict.status).toBe("pass");
  });

  test("rounding is named", () => {
    const input = spec(
      { ...mode, boundary: "u = 1e9", initial: "1e9 + sin(pi*x)" },
      { accuracy: 1e-8, ...at(0.5) },
    );
    const result = solve(input);
    expect(codes(result.verdict)).toEqual(["round-off-floor"]);
    expectWithinBar(result.answer.probes[0], 1e9 + decay);
    expect(advised(input, result).verdict.status).toBe("pass");
  });

  test("a chaotic run says until when it holds", () => {
    const problem = {
      equation: "u_t = -u*u_x - u_xx - u_xxxx",
      domain: { x: [0, 50] },
      endTime: 600,
      boundary: "periodic",
      initial: "cos(2*pi*x/50) + 0.3*sin(6*pi*x/50 + 1)",
    };
    const input = { problem, accuracy: { relative: 1e-3, maxSeconds: 3 } };
    const result = solve(input);
    expect(codes(result.verdict)).toEqual(["levels-part"]);
    expect(result.answer.fields[0].error).toBeNull();
    expect(result.answer.holdsUntil).toBeGreaterThan(20);
    expect(advised(input, result).verdict.status).toBe("pass");
  });
});

test("a blow-up is reported with its time, and not where only the steps were too long", () => {
  const growing = (reaction) => ({
    equation: `u_t = u_xx + ${reaction}`,
    boundary: "insulated",
    initial: 1,
    endTime: 2,
  });
  expect(failure(spec(growing("u^2")))).toMatchObject({ code: "blow-up", time: expect.closeTo(1, 3) });
  const ignition = growing("u^2*(1 - u/1e4)");
  expectWithinBar(passes(spec(ignition, at(0.5))).probes[0], 1e4);
  expect(failure(spec(ignition, on(4, 40, GRADED))).code).toBe("no-convergence");
});
