import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { denseSolve, relativeError, seeded } from "../linear/systems.js";
import { discretiseSystem } from "./systems.js";

/** Solves, and compares each unknown with a dense solve in units that make all of them of size 1. */
function expectDenseSolution(system, shift, random, sizes = system.places.map(() => 1)) {
  const b = system.places.map((own, u) => own.map(() => sizes[u] * (random() - 0.3)));
  const flatten = (lists) => lists.flatMap((own, u) => own.map((value) => value / sizes[u]));
  const split = (flat, next = 0) => b.map((own, u) => own.map(() => sizes[u] * flat[next++]));
  const { converged, x } = system.solve(shift, b);
  expect(converged).toBe(true);
  const truth = denseSolve((v) => flatten(system.multiply(shift, split(v))), flatten(b));
  expect(relativeError(flatten(x), truth)).toBeLessThan(1e-7);
}

describe.each([
  [1, 14, 5, 200],
  [2, 6, 3, 40],
  [3, 3, 2, 20],
])("a random system in %i dimensions", (dimensions, longest, most, numRuns) => {
  const problems = fc.record({
    axes: fc.array(fc.record({ cells: fc.integer({ min: 2, max: longest }), periodic: fc.boolean() }), {
      minLength: dimensions,
      maxLength: dimensions,
    }),
    unknowns: fc.integer({ min: 1, max: most }),
    seed: fc.nat(),
    speed: fc.constantFrom(0, 3, 300),
    rate: fc.constantFrom(1, 100, 1e5),
    reach: fc.constantFrom(0, 0.7),
    shift: fc.constantFrom(0.1, 100, 1e15),
  });

  it("agrees with a dense solve, and leaves 0 on Dirichlet faces", () => {
    const property = fc.property(problems, ({ axes, unknowns, seed, speed, rate, reach, shift }) => {
      const random = seeded(seed);
      const pick = (...choices) => choices[Math.floor(random() * choices.length)];
      const wave =
        (size, mean, phase = 6 * random()) =>
        (point) =>
          size * (mean + Math.sin(point.reduce((sum, x, a) => sum + (3 + a) * x, phase)));
      const each = Array.from({ length: unknowns }, (_, u) => u);
      const faces = each.map(() =>
        axes.map(({ periodic }) => (periodic ? "pp" : pick("dd", "dn", "nd", "nn"))),
      );
      const sizes = each.map(() => pick(1e-10, 1, 1e5));
      const terms = each.flatMap((row) =>
        each
          .filter(() => random() < 0.8)
          .map((column) => ({
            row,
            column,
            k: pick(0, wave(1, row === column ? 2 : 0)),
            velocity: speed && pick(0, wave(speed, 0)),
            growth: wave(rate, row === column ? -2 : 0),
            reach: pick(0, reach),
          })),
      );
      const cells = axes.map((axis) => axis.cells);
      const system = discretiseSystem({ cells, faces, terms, sizes, stretch: pick(undefined, (s) => s * s) });
      // The second solve reuses what the first one built, and the third must not.
      for (const s of [shift, shift, 3 * shift]) expectDenseSolution(system, s, random, sizes);
      if (axes.some(({ periodic }) => periodic)) return;
      for (const [u, x] of system.x.entries())
        expect(x.filter((value, p) => value !== 0 && !system.places[u].includes(p))).toHaveLength(0);
    });
    fc.assert(property, { seed: dimensions, numRuns });
  });
});

describe("on a line", () => {
  const diffusing = (unknowns, k, growth = 0) =>
    Array.from({ length: unknowns }, (_, u) => ({ row: u, column: u, k, growth }));

  it.each([2, 3])("pivots across nodes where a block is singular, with %i unknowns", (unknowns) => {
    // The first pivot is shift + 2 / h^2 - growth.
    const terms = diffusing(unknowns, 1, 129);
    const system = discretiseSystem({ cells: [8], faces: terms.map(() => ["dn"]), terms });
    expectDenseSolution(system, 1, seeded(1));
  });

  it.each(["nn", "pp"])("finds the mean beside a shift of 1e-5 and a diffusivity of 1e9: %s", (face) => {
    const system = discretiseSystem({ cells: [64], faces: [[face], [face]], terms: diffusing(2, 1e9) });
    const { x } = system.solve(
      1e-5,
      system.points.map((own) => own.map(([s]) => 1 + Math.cos(2 * Math.PI * s))),
    );
    expect(relativeError(x.flat(), x.flat().fill(1e5))).toBeLessThan(1e-9);
  });
});

it.each([[[20]], [[20, 17]]])("reports a stencil that is not finite, and recovers: %j", (cells) => {
  const terms = [0, 1].map((row) => ({ row, column: 1 - row, k: 1 - 2 * row }));
  const system = discretiseSystem({
    cells,
    faces: [
      ["nd", "pp"],
      ["nd", "pp"],
    ],
    terms,
  });
  const b = system.places.map((own) => own.map(Math.sin));
  const first = system.solve(3, b, 1e-6);
  const { rowSum } = system.blocks[0];
  rowSum[system.places[0][9]] = Number.NaN;
  system.solver.update();
  expect(system.solve(3, b, 1e-6).converged).toBe(false);
  rowSum.fill(0);
  system.solver.update();
  expect(system.solve(3, b, 1e-6)).toEqual(first);
});
