import { expect, test } from "vitest";
import { adaptive, failure, finest, on, SQUARE, solve, spec } from "../support/studies.js";

const timeIn = (message) => Number(/t = ([\d.e-]+\d|\d)/.exec(message)[1]);
const growing = (reaction, rest = {}) => ({
  equation: `u_t = laplace(u) + ${reaction}`,
  boundary: "periodic",
  initial: 1,
  endTime: 2,
  ...rest,
});

test.each([
  ["u^2", 1],
  ["u^3", 0.5],
  ["exp(u)", Math.exp(-1)],
])("u' = %s blows up at its known time", (reaction, time) => {
  for (const method of ["finite-difference", "fourier"]) {
    for (const [levels, slack] of [
      [on(8, 37, {}, method), 0.25],
      [on(8, 1000, {}, method), 0.02],
      [on(8, 1, adaptive(1e-7), method), 1e-3],
    ]) {
      const error = failure(spec(growing(reaction), levels));
      expect(error.code, error.message).toBe("blow-up");
      expect(Math.abs(timeIn(error.message) - time), error.message).toBeLessThan(slack);
    }
  }
});

test("no number of steps carries a run past a blow-up on a false root", () => {
  for (let steps = 1; steps < 60; steps += 3) {
    const error = failure(spec(growing("u^3", { domain: steps < 5 ? SQUARE : { x: [0, 1] } }), on(4, steps)));
    expect(["blow-up", "no-convergence"], error.message).toContain(error.code);
  }
});

test("a solution that leaves a function's domain fails with the time", () => {
  const error = failure(spec(growing("log(u) - 1"), on(8, 200)));
  expect(error.name).toBe("SolveFailure");
  expect(timeIn(error.message)).toBeCloseTo(0.596, 1);
});

test("data with a pole on the mesh fail with the time", () => {
  const error = failure(spec(growing("1/(t - 0.75)^2"), on(8, 8)));
  expect(error).toMatchObject({ code: "not-finite", message: expect.stringContaining("0.75") });
});

test("exponential growth past the range of a float is a blow-up", () => {
  expect(failure(spec(growing("500*u"), on(4, 5000))).code).toBe("blow-up");
});

test.each([on(20, 100), on(20, 1, adaptive(1e-6)), on(8, 100, {}, "fourier")])(
  "Newton's method does not cross the pole of a saturating uptake (%#)",
  (levels) => {
    const { final } = finest(
      solve(spec(growing("-u/(1e-6 + u)", { initial: "1 + 0.1*cos(2*pi*x)" }), levels)),
    );
    expect(Math.abs(final.mean)).toBeLessThan(1e-5);
  },
);

test.each(["sin(u)/u - 4", "if(abs(u) > 0.5, 1/u, 0) - 4"])(
  "a solution may pass through 0 in %s",
  (reaction) => {
    expect(finest(solve(spec(growing(reaction), on(4, 201)))).final.mean).toBeLessThan(-4);
  },
);
