import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { readPreset } from "../../src/spec/presets.js";
import { describeStudy } from "../../src/study/describe.js";
import { planStudy } from "../../src/study/plan.js";
import { validationSchema } from "../../src/study/result.js";
import { runTask } from "../../src/study/task.js";
import { finest, on, SQUARE, solve, spec } from "../support/studies.js";

const plan = (input) => planStudy(input, DEFAULT_LIMITS);
const validate = (input) => validationSchema.parse(describeStudy(input, DEFAULT_LIMITS));

test("tiny runs share a task, and long ones spread, longest first", () => {
  expect(plan(readPreset("paper-linear")).tasks).toHaveLength(1);
  const { tasks } = plan(readPreset("paper-allen-cahn"));
  expect(tasks.length).toBeGreaterThan(10);
  expect(tasks.flatMap((task) => task.runs)).toHaveLength(20);
  expect(tasks[0].runs[0].level).toBe(4);
});

test.each([
  ["finite-difference", { domain: SQUARE, equation: "u_t = div((1 + x*y)*grad(u)) - u^3" }],
  ["fourier", { domain: SQUARE, equation: "u_t = 0.1*laplace(u) - u^3", boundary: "periodic" }],
])("a %s run's digits do not depend on the runs that it is grouped with", (method, problem) => {
  const input = spec(
    { ...problem, exact: "sin(2*pi*x)*cos(2*pi*y + t)", manufacture: "continuous" },
    on(16, [5, 10], {}, method),
  );
  const errors = (...levels) =>
    runTask(
      plan(input).spec,
      { runs: levels.map((level) => ({ scheme: 0, level })), seconds: 1 },
      { limits: DEFAULT_LIMITS },
    ).at(-1).record.unknowns[0].distance;
  expect(errors(0, 1)).toEqual(errors(1));
});

test("the filled-in spec keeps no secret, and plans to itself", () => {
  const webhook = { url: "https://example.com/hook", secret: "whsec_c2VjcmV0" };
  const first = plan({ ...readPreset("heat"), webhook });
  expect(first.webhook).toEqual(webhook);
  expect(JSON.stringify(first.spec)).not.toContain("whsec");
  expect(plan(first.spec).spec).toEqual(first.spec);
});

test("validation gives the forcing as readable text, and the mesh's facts", () => {
  const { forcing, latex, schemes } = validate(
    spec(
      { exact: "exp(-t)*sin(pi*x)", manufacture: "continuous" },
      on(10, 10, { mesh: { kind: "graded", exponent: 3 } }),
    ),
  );
  expect(forcing).toBe("pi^2*exp(-t)*sin(pi*x) - exp(-t)*sin(pi*x)");
  expect(latex.equation).toBe("u_{t} = u_{xx}");
  expect(schemes[0].runs[0].mesh.rMax).toBeCloseTo(7);
});

test.each(["anisotropic-2d", "paper-linear"])(
  "the forcing of %s, typed back in, gives the same errors",
  (name) => {
    const input = { ...readPreset(name), ...on(12, 12) };
    const { manufacture: _, ...problem } = input.problem;
    const typed = {
      ...input,
      problem: { ...problem, equation: `${problem.equation} + ${validate(input).forcing}` },
    };
    expect(finest(solve(typed)).errors.linfV / finest(solve(input)).errors.linfV).toBeCloseTo(1, 7);
  },
);
