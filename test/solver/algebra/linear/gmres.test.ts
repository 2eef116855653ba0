import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Heap } from "../../../../src/expr/heap.js";
import { createGmres } from "../../../../src/solver/algebra/linear/gmres.js";
import { denseSolve, relativeError, rms, seeded } from "./systems.js";

function solve(multiply, values, tolerance, precondition = (v) => v) {
  const heap = new Heap(2 ** 24);
  const [b, x] = [heap.floats(values.length), heap.floats(values.length).fill(7)];
  b.set(values);
  const outcome = createGmres(heap, values.length, {
    apply: (v, out) => out.set(multiply([...v])),
    precondition: (r, out) => out.set(precondition([...r])),
  }).solve(b, x, tolerance);
  expect([...b]).toEqual(values);
  return { ...outcome, x: [...x] };
}

describe("GMRES", () => {
  const spread = (v) => v.map((value, i) => (1 + i * i) * value);
  const ones = Array(301).fill(1);

  it("agrees with a dense solve when asked for more than round-off allows", () => {
    const property = fc.property(fc.integer({ min: 1, max: 50 }), fc.nat(), (n, seed) => {
      const random = seeded(seed);
      const vector = () => Array.from({ length: n }, () => random() - 0.5);
      const rows = Array.from({ length: n }, vector);
      const multiply = (v) => rows.map((row) => row.reduce((sum, entry, j) => sum + entry * v[j], 0));
      const b = vector();
      const { converged, x } = solve(multiply, b, 0);
      expect(converged).toBe(true);
      expect(relativeError(x, denseSolve(multiply, b))).toBeLessThan(1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("stops at the tolerance after restarts", () => {
    const { converged, iterations, x } = solve(spread, ones, 1e-6);
    expect(converged).toBe(true);
    expect(iterations).toBeGreaterThan(200);
    expect(rms(spread(x).map((value) => value - 1))).toBeLessThan(1.001e-6);
  });

  it("takes one iteration with the inverse as its preconditioner, and none for a small b", () => {
    const inverse = (v) => v.map((value, i) => value / (1 + i * i));
    expect(solve(spread, ones, 1e-6, inverse)).toMatchObject({ converged: true, iterations: 1 });
    expect(solve(spread, ones, 1.01)).toEqual({ converged: true, iterations: 0, x: ones.map(() => 0) });
  });

  it("lengthens its cycles where short ones gain nothing", () => {
    const rotate = (v) => v.map((_, i) => v.at(i - 1));
    const b = Array(40).fill(0).with(0, 1);
    const { converged, x } = solve(rotate, b, 1e-12);
    expect(converged).toBe(true);
    expect(relativeError(rotate(x), b)).toBeLessThan(1e-12);
  });

  it.each([
    ["singular", (v) => v.with(0, 0)],
    ["not finite", (v) => v.with(0, Number.NaN)],
  ])("does not claim to converge on an operator that is %s", (_, multiply) => {
    expect(solve(multiply, [1, 2, 3, 4], 1e-9).converged).toBe(false);
  });
});
