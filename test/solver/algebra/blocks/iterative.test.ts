import { describe, expect, it } from "vitest";
import { relativeError } from "../linear/systems.js";
import { KINDS, sourceFor } from "./kinds.js";
import { discretiseSystem } from "./systems.js";

/** Gains five digits, checks that against each unknown's true residual, and returns the iterations. */
function iterationsOf(system, shift, sizes?) {
  const b = sourceFor(system, sizes);
  const { converged, iterations, x } = system.solve(shift, b, 1e-5);
  expect(converged).toBe(true);
  for (const [u, values] of system.multiply(shift, x).entries())
    expect(relativeError(values, b[u])).toBeLessThan(1.2e-5);
  return iterations;
}

describe("iterations for five digits, on coarse and fine grids alike", () => {
  it.each([
    ["a mild reaction", 8],
    ["a stiff exchange", 8],
    ["sizes 1e10 apart, and unlike faces", 11],
    ["a shift that dominates", 2],
    ["a stretched grid", 22],
    ["a thin plate", 8],
    ["layers with a jump of 1e4", 12],
    ["an unknown that does not diffuse", 7],
    ["cross-diffusion", 8],
    ["chemotaxis to an elliptic signal", 10],
    ["strong drift", 55],
    ["Cahn-Hilliard", 11],
    ["Cahn-Hilliard on a stretched grid", 13],
    ["a clamped plate", 25],
    ["Kuramoto-Sivashinsky", 9],
    ["Swift-Hohenberg", 9],
  ])("%s: at most %i", (name, most) => {
    const { shift = 1, ...problem } = KINDS[name];
    for (const cells of [
      [24, 24],
      [67, 50],
      [12, 13, 14],
    ])
      expect(
        iterationsOf(discretiseSystem({ ...problem, cells }), shift, problem.sizes),
        cells.join(" x "),
      ).toBeLessThanOrEqual(most);
  });

  it("a stiff chain of 20 species that all meet the first: at most 8", () => {
    const species = Array.from({ length: 20 }, (_, u) => u);
    const terms = species.flatMap((u) => [
      { row: u, column: u, k: u % 3 && 1 / u, growth: -(3 ** u) - 2 },
      ...(u > 0 ? [{ row: u, column: u - 1, growth: 3 ** (u - 1) }] : []),
      ...(u > 1
        ? [
            { row: 0, column: u, growth: 0.05 },
            { row: u, column: 0, growth: 1 },
          ]
        : []),
    ]);
    const system = discretiseSystem({ cells: [32, 32], faces: species.map(() => ["nn", "pp"]), terms });
    expect(iterationsOf(system, 1)).toBeLessThanOrEqual(8);
  });
});

it.each([1e3, 1e9])("takes one tolerance far below round-off in its stride, at a shift of %d", (shift) => {
  const system = discretiseSystem({ ...KINDS["a clamped plate"], cells: [32, 32] });
  const b = sourceFor(system, [1, 1e-20]);
  const { converged, iterations, x } = system.solve(shift, b, [1e-6, 1e-10]);
  expect(converged).toBe(true);
  expect(iterations).toBeLessThan(45);
  expect(relativeError(system.multiply(shift, x)[0], b[0])).toBeLessThan(1.2e-6);
});

describe("where multigrid does not converge", () => {
  it("stays with a larger shift in the cycle, until the steps shorten", () => {
    const { shift, ...problem } = KINDS["Swift-Hohenberg with a long step"];
    const system = discretiseSystem({ ...problem, cells: [64, 64] });
    expect(iterationsOf(system, shift)).toBeGreaterThan(60);
    expect(iterationsOf(system, shift)).toBeLessThan(35);
    expect(iterationsOf(system, 20 * shift)).toBeLessThan(9);
  });

  it("factors a matrix far from definite and keeps the factors, until a reset", () => {
    const terms = [0, 1].map((u) => ({ row: u, column: u, k: 1, growth: ([x]) => 1e3 * (1 + u + x) }));
    const system = discretiseSystem({
      cells: [20, 24],
      faces: [
        ["nd", "pp"],
        ["dd", "pp"],
      ],
      terms,
    });
    const first = iterationsOf(system, 1);
    expect(first).toBeGreaterThan(300);
    expect(iterationsOf(system, 1.01)).toBeLessThan(5);
    for (const { rowSum } of system.blocks) for (const p of system.places[0]) rowSum[p] *= -1;
    system.solver.update();
    iterationsOf(system, 1);
    expect(iterationsOf(system, 1)).toBeLessThan(8);
    for (const { rowSum } of system.blocks) for (const p of system.places[0]) rowSum[p] *= -1;
    system.solver.reset();
    system.solver.update();
    expect(iterationsOf(system, 1)).toBe(first);
  });
});
