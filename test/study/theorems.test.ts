import fc from "fast-check";
import { expect, test } from "vitest";
import { finest, on, SQUARE, solve, spec } from "../support/studies.js";

const linear = { equation: "u_t = u_xx + 2*u", boundary: "u = 0", initial: "sin(pi*x)" };
const applying = (run) => run.theorems.filter((theorem) => theorem.applies).map((theorem) => theorem.id);
const runOf = (problem, levels) => finest(solve(spec(problem, levels)));
const custom = (...steps) => {
  const total = steps.reduce((a, b) => a + b);
  return on(20, 1, {
    mesh: {
      kind: "custom",
      times: steps.map((_, n) => steps.slice(0, n + 1).reduce((a, b) => a + b) / total),
    },
  });
};
const evenly = Array(20).fill(1);

test("the ratios decide which theorems apply, and the steps past a limit are named", () => {
  expect(applying(runOf(linear, on(20, 20)))).toEqual(["3.1", "3.2", "3.3", "3.4"]);
  const between = runOf(linear, custom(1, 1, 1 / 3, ...evenly));
  expect(applying(between)).toEqual(["3.2"]);
  expect(between.theorems[0].why).toContain("r_4 = 3");
  expect(applying(runOf(linear, custom(0.25, ...evenly)))).toEqual([]);
  const graded = runOf(linear, on(20, 80, { mesh: { kind: "graded", exponent: 3 } }));
  expect(graded.theorems[0].why).toMatch(/r_2 = 7, r_3 = 2.714\..*no harm/);
  expect(JSON.stringify(graded.theorems)).not.toMatch(/unstable/i);
});

test("Phi and kMax follow their definitions", () => {
  const { mesh } = runOf(linear, custom(16, 8, 12, 6, 3, 6));
  // The ratios are 0.5, 1.5, 0.5, 0.5 and 2.
  expect(mesh.phi).toBeCloseTo(1, 12);
  expect(mesh.kMax).toBeCloseTo(12 / 51, 12);
  expect(mesh.rMax).toBeCloseTo(2, 12);
});

test("gamma comes from the lower-order terms, and decides the step condition", () => {
  expect(runOf({ ...linear, equation: "u_t = 4*u_xx + 3*u_x" }, on(50, 20)).gamma).toBeCloseTo(1.5, 6);
  expect(
    runOf({ ...linear, equation: "u_t = u_xx + 4*u", boundary: "u_n = 0" }, on(50, 20)).gamma,
  ).toBeCloseTo(4, 6);
  const stiff = runOf({ ...linear, equation: "u_t = u_xx - 1000*u" }, on(20, 10));
  expect(applying(stiff)).toEqual(["3.1", "3.2", "3.3", "3.4"]);
  const fast = runOf({ ...linear, equation: "u_t = u_xx + 9*u" }, on(20, 5));
  expect(fast.theorems[0]).toMatchObject({ applies: false, why: expect.stringContaining("step condition") });
});

test("a nonlinear problem has Theorem 5.1, and a moving operator has none", () => {
  expect(applying(runOf({ ...linear, equation: "u_t = u_xx - u^3" }, on(20, 40)))).toEqual(["5.1"]);
  expect(applying(runOf({ ...linear, equation: "u_t = (1 + t)*u_xx" }, on(20, 40)))).toEqual([]);
});

test("both sides of the inequalities match a scalar recurrence for one mode", () => {
  const [cells, steps, a] = [16, 10, 3];
  const k = 1 / steps;
  const lambda = a * (2 * cells * Math.sin(Math.PI / (2 * cells))) ** 2;
  const U = [1, (1 + 2 * k) / (1 + k * lambda)];
  for (let n = 2; n <= steps; n++) U.push((2 * U[n - 1] - 0.5 * U[n - 2] + 2 * k) / (1.5 + k * lambda));
  // The mode's own squared norm is 1/2.
  const rate = (n) => (U[n] - U[n - 1]) ** 2 / (2 * k);
  const energy = (n) => (lambda * U[n] ** 2) / 2;
  const later = U.map((_, n) => n).slice(2);
  const forcing = later.length * k * 2;
  const { theorems } = runOf(
    { ...linear, equation: `u_t = ${a}*u_xx + 2*sin(pi*x)` },
    on(cells, steps, { start: "backward-euler" }),
  );
  const left =
    rate(steps) +
    later.slice(0, -1).reduce((sum, n) => sum + rate(n) / 2, 0) +
    Math.max(...later.map(energy));
  expect(theorems[0].bound.left).toBeCloseTo(left, 9);
  expect(theorems[0].bound.right).toBeCloseTo((4 + 2 * Math.SQRT2) * (forcing + rate(1) / 2 + energy(1)), 8);
  expect(theorems[1].bound.left).toBeCloseTo(rate(steps) / 2 + energy(steps), 9);
  expect(theorems[1].bound.right).toBeCloseTo((4 / 3) * (rate(1) / 2 + energy(1) + (4 / 3) * forcing), 6);
});

test("both inequalities hold on random admissible meshes", () => {
  const problems = fc.constantFrom(
    [{ equation: "u_t = u_xx + u + sin(9*t)*x" }],
    [{ equation: "(1 + x)*u_t = div(if(x < 0.4, 0.01, 5)*grad(u)) + cos(t)", boundary: "u_n = 0" }],
    [{ equation: "u_t = (1 + x^2)*u_xx + 0.3*u_x - u", boundary: { xmin: "u = 0", xmax: "u_n + 3*u = 0" } }],
    [{ equation: "u_t = 0.001*u_xx", initial: "sin(40*x)" }],
    [{ equation: "u_t = laplace(u) + 0.8*u_xy + x*y", domain: SQUARE }],
    [{ equation: "u_t = div((2 + sin(2*pi*x))*grad(u)) + 0.1*u + t", boundary: "periodic" }, "fourier"],
    [{ equation: "u_t = 0.1*u_xx + 0.1*u_x", boundary: "periodic" }, "fourier"],
  );
  let evaluated = 0;
  const property = fc.property(
    problems,
    fc.nat(),
    fc.constantFrom(1.2, 2.4, 3.4),
    fc.integer({ min: 20, max: 80 }),
    fc.constantFrom("trapezoidal", "backward-euler"),
    ([problem, method], seed, maxRatio, steps, start) => {
      const run = runOf(
        { ...linear, initial: "sin(2*pi*x)", ...problem },
        on(12, steps, { mesh: { kind: "random", seed, maxRatio }, start }, method),
      );
      expect(run.mesh.rMax).toBeLessThanOrEqual(maxRatio);
      for (const { bound } of run.theorems.slice(0, 2).filter((theorem) => theorem.applies)) {
        expect(bound.left).toBeGreaterThan(0);
        expect(bound.left).toBeLessThanOrEqual(bound.right);
        evaluated++;
      }
    },
  );
  fc.assert(property, { seed: 31, numRuns: 150 });
  expect(evaluated).toBeGreaterThan(200);
});

test.each([
  ["u_t = u_xx + if(u > 0.5, 1, 0)", "Lipschitz"],
  ["u_t = u_xx + sqrt(abs(u))", "Lipschitz"],
  ["u_t = ((1 + u^2)*u_x)_x", "depends on the solution"],
  ["(u + u^3)_t = u_xx", "stored"],
  [["u_t = u_xx - v", "v_t = v_xx + u"], "system"],
])("no theorem is claimed for %s", (equation, words) => {
  const { theorems } = runOf(
    { ...linear, equation, boundary: "dirichlet", initial: "0.4*sin(pi*x)" },
    on(20, 40),
  );
  expect(theorems.filter(({ applies }) => applies)).toEqual([]);
  expect(theorems.at(-1).why + theorems[0].why).toContain(words);
});

test("a nonlinear face is outside the theorems, and a sphere on a stretched grid inside them", () => {
  expect(applying(runOf({ ...linear, boundary: "u_n = -u^4" }, on(20, 40)))).toEqual([]);
  const sphere = {
    equation: "u_t = laplace(u)",
    coordinates: "spherical",
    boundary: "u_n + u = 0",
    initial: "1 - x^2",
  };
  const { theorems } = runOf(sphere, {
    time: { steps: 40 },
    space: { cells: 20, stretch: { x: { toward: "max", ratio: 5 } } },
  });
  expect(theorems[0].bound.left).toBeLessThan(theorems[0].bound.right);
});
