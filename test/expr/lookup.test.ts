import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Lattice } from "../../src/expr/data/lattice.js";
import { Noise } from "../../src/expr/data/noise.js";
import { Table } from "../../src/expr/data/table.js";
import { derivative } from "../../src/expr/derivative.js";
import { scalarFunction } from "../../src/expr/evaluate.js";
import { withHeap } from "../../src/expr/heap.js";
import { Grid } from "../../src/expr/kernel/grid.js";
import { lookUp, sym } from "../../src/expr/tree.js";
import { isPiecewise, jumpsOf } from "../../src/expr/walk.js";

const list = (...values) => Float64Array.from(values);
const [x, y] = [sym("x"), sym("y")];
const long = Float64Array.from({ length: 5000 }, (_, i) => i / 5000);
const noise = (seed) =>
  new Noise(
    [
      { start: 0, spacing: 0.1, period: 10 },
      { start: 0, spacing: 0.25, period: 4 },
    ],
    0.1,
    seed,
  );
const TREES = {
  table: lookUp(
    new Table(
      long,
      long.map((at) => Math.sin(40 * at)),
    ),
    x,
  ),
  lattice: lookUp(new Lattice([list(0, 0.5, 1), list(0, 1)], list(1, 2, -3, 4, 0, 6)), x, y),
  noise: lookUp(noise(1), x, y),
};

test("a table is linear between rows, constant past them, and steps at a repeated abscissa", () => {
  const table = new Table(list(0, 2, 2, 3), list(10, 20, 0, 1));
  expect([-1, 1, 2, 2.5, 9].map(table.at)).toEqual([10, 15, 0, 0.5, 1]);
  expect([-1, 1, 2.5, 9].map(table.slope().at)).toEqual([0, 5, 1, 0]);
  expect(table.jumps()).toEqual(list(2));
});

test("a table has kinks, and its slope jumps", () => {
  expect(isPiecewise(TREES.table, ["x"])).toBe(true);
  expect(jumpsOf(TREES.table, ["x"])).toEqual([]);
  expect(jumpsOf(derivative(TREES.table, "x"), ["x"])).toHaveLength(1);
});

test("values on nodes are bilinear between them", () => {
  expect(TREES.lattice.lookup.at(0.75, 0.5, 0)).toBe((-3 + 4 + 0 + 6) / 4);
});

test("a random field is periodic with its derivatives, has a mean near 0, and differs by seed", () => {
  const curvature = noise(1).slope(0).slope(0);
  expect(curvature.at(1, 0.3, 0)).toBeCloseTo(curvature.at(0, 1.3, 0), 9);
  const values = Array.from({ length: 2000 }, (_, seed) => noise(seed).at(0.33, 0.71, 0));
  expect(new Set(values).size).toBe(values.length);
  expect(Math.abs(values.reduce((a, b) => a + b) / values.length)).toBeLessThan(0.02);
});

describe.each(Object.entries(TREES))("%s", (_, tree) => {
  const at = scalarFunction(tree, ["x", "y"]);

  test("has the slope that a central difference gives", () => {
    const slope = scalarFunction(derivative(tree, "x"), ["x", "y"]);
    expect(slope(0.3137, 0.6)).toBeCloseTo((at(0.3137 + 1e-6, 0.6) - at(0.3137 - 1e-6, 0.6)) / 2e-6, 5);
  });

  test("stays within its range over any box", () => {
    const triple = fc
      .array(fc.integer({ min: -100, max: 1100 }), { minLength: 3, maxLength: 3 })
      .map((values) => values.sort((a, b) => a - b).map((value) => value / 1000));
    const property = fc.property(triple, triple, (xs, ys) => {
      const [low, high] = tree.lookup.range([xs[0], ys[0]], [xs[2], ys[2]]);
      expect(at(xs[1], ys[1])).toBeGreaterThanOrEqual(low - 1e-12);
      expect(at(xs[1], ys[1])).toBeLessThanOrEqual(high + 1e-12);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

test("kernels of one shape each read their own data", () => {
  withHeap(0, (heap) => {
    const grid = new Grid(heap, [3]);
    const [input, output] = [grid.field(), grid.field()];
    input.data.set([0, 0.5, 1]);
    const kernels = [2, 4].map((top) =>
      grid.kernel({ stores: [[output.expr, lookUp(new Table(list(0, 1), list(0, top)), input.expr)]] }),
    );
    expect(kernels.map((kernel) => kernel.run() && [...output.data])).toEqual([
      [0, 1, 2],
      [0, 2, 4],
    ]);
  });
});
