import { describe, expect, it } from "vitest";
import { Heap } from "../../../../src/expr/heap.js";
import { discretise, piecewise, relativeError, seeded } from "./systems.js";

const smooth = ([x, y]) => 1 + 0.5 * Math.sin(6 * x) * Math.cos(5 * y) + x * y;
const inBall = (point) => Math.hypot(...point.map((x) => x - 0.47)) < 0.3;
const onBlack = (point) => point.reduce((sum, x) => sum + Math.floor(5.3 * x), 0) % 2 === 1;

function sourceFor({ points }) {
  const random = seeded(1);
  return points.map(([x, y]) => Math.sin(3 * x + 2 * y) + 0.1 * (random() - 0.5));
}

/** Gains five digits, checks that against the true residual, and returns the iterations. */
function iterationsOf(system, shift) {
  const b = sourceFor(system);
  const { converged, iterations, x } = system.solve(shift, b, 1e-5);
  expect(converged).toBe(true);
  expect(relativeError(system.multiply(shift, x), b)).toBeLessThan(1.2e-5);
  return iterations;
}

describe("iterations for five digits, on coarse and fine grids alike", () => {
  const grids = [
    [11, 6],
    [31, 32],
    [129, 127],
    [300, 4],
    [9, 8, 10],
    [23, 24, 21],
  ];

  // Counts above 40 include the structured cycle's try, before aggregation takes over.
  it.each([
    ["a smooth coefficient", 5, () => ({ k: smooth })],
    ["no symmetriser", 7, () => ({ k: smooth, symmetric: false })],
    ["flux faces and a tiny shift", 8, () => ({ k: smooth, faces: ["nn", "nn", "nn"], shift: 1e-3 })],
    ["periodic faces and a tiny shift", 8, () => ({ k: smooth, faces: ["pp", "pp", "pp"], shift: 1e-3 })],
    ["a mix of faces", 7, () => ({ k: smooth, faces: ["pp", "nd", "dn"] })],
    ["a shift that dominates", 1, () => ({ k: smooth, shift: 1e19 })],
    ["layers with a jump of 1e6", 7, () => ({ k: ([x]) => (x > 0.37 ? 1e6 : 1) })],
    ["anisotropy of 1e4", 5, () => ({ k: (_, axis) => (axis === 0 ? 1 : 1e-4) })],
    ["a coefficient that vanishes at a face", 6, () => ({ k: ([x]) => x * x, faces: ["nd", "nd", "nd"] })],
    ["mixed derivatives", 12, () => ({ mixed: () => 0.5 })],
    ["mild advection", 12, () => ({ velocity: (_, axis) => 5 * (axis + 1) })],
    ["a stiff reaction in a ball", 13, () => ({ growth: (point) => (inBall(point) ? -1e9 : 0) })],
    ["an indefinite reaction", 80, () => ({ growth: () => 40 })],
    ["a ball with a jump of 1e6", 65, () => ({ k: (point) => (inBall(point) ? 1e6 : 1) })],
    ["a checkerboard with jumps of 1e6", 65, () => ({ k: (point) => (onBlack(point) ? 1e6 : 1) })],
    ["anisotropy that turns", 55, () => ({ k: (point, axis) => point[axis] ** 2 })],
    ["a cell Peclet number of 10", 65, (n) => ({ velocity: (_, axis) => 10 * n * (axis ? 1 : -0.6) })],
  ])("%s: at most %i", (_, most, problemOf) => {
    for (const counts of grids) {
      const { shift = 1, faces, ...problem } = problemOf(counts[1]);
      const system = discretise({ ...problem, counts, faces: faces?.slice(0, counts.length) });
      expect(iterationsOf(system, shift), counts.join(" x ")).toBeLessThanOrEqual(most);
    }
  });
});

describe("iterations for five digits on stretched grids", () => {
  const walls = piecewise([0, 1, 2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 2, 1, 0]);
  const wall = piecewise([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 13, 13]);
  const spot = piecewise([8, 7, 6, 5, 4, 3, 2, 1, 0, 1, 2, 3, 4, 5, 6, 7]);

  it.each([
    ["crowded at the walls", 7, { stretch: walls, k: smooth }],
    ["crowded 8,000-fold at one wall", 9, { stretch: wall, faces: ["nd", "dn", "nn"] }],
    ["crowded at an inner spot", 8, { stretch: spot, faces: ["nn", "pp", "dd"] }],
    ["in a sphere", 9, { stretch: walls, measure: ([r]) => r * r, faces: ["nd", "nn", "nn"] }],
    ["with layers", 8, { stretch: spot, k: ([x]) => (x > 0.4 ? 1e3 : 1) }],
    ["with a dry region", 9, { stretch: walls, k: ([x, y]) => Math.max(0, 0.6 - x * x - y * y) }],
    ["with drift that is not monotone", 14, { stretch: walls, velocity: (_, axis) => (axis ? 60 : -40) }],
  ])("%s: at most %i", (_, most, { faces, ...problem }) => {
    for (const counts of [
      [31, 32],
      [127, 96],
      [31, 24, 17],
    ]) {
      const system = discretise({ ...problem, counts, faces: faces?.slice(0, counts.length) });
      expect(iterationsOf(system, 10), counts.join(" x ")).toBeLessThanOrEqual(most);
    }
  });
});

describe("from one solve to the next", () => {
  const hard = { counts: [90, 91], k: (point) => (onBlack(point) ? 1e6 : 1) };

  it("stays with aggregation once it has won", () => {
    const system = discretise(hard);
    expect(iterationsOf(system, 1)).toBeGreaterThan(36);
    for (const shift of [1, 1.2, 3, 0.1]) expect(iterationsOf(system, shift)).toBeLessThanOrEqual(20);
  });

  it("follows the shift over many orders of size", () => {
    const system = discretise({ counts: [65, 50], k: smooth });
    for (let shift = 1e19; shift > 1e-5; shift /= 7)
      expect(iterationsOf(system, shift)).toBeLessThanOrEqual(5);
  });

  it("follows a stencil that changes slowly and then at once", () => {
    const system = discretise({ counts: [65, 50], k: smooth });
    const { rowSum, neighbours } = system.stencil;
    for (let step = 0; step < 30; step++) {
      for (const p of system.places) {
        for (const { weights } of neighbours.slice(0, 2)) weights[p] *= 1.1;
        if (step === 25) rowSum[p] = -1e4;
      }
      system.solver.update();
      expect(iterationsOf(system, 1)).toBeLessThanOrEqual(6);
    }
  });

  it.each([
    ["structured multigrid", { counts: [33, 20, 7], faces: ["pp", "nd", "pp"], k: smooth }],
    ["aggregation", hard],
    ["GMRES", { ...hard, velocity: () => 30 }],
  ])("repeats every digit after a reset, with %s", (_, problem) => {
    const system = discretise(problem);
    const b = sourceFor(system);
    const run = () => [5, 4, 900].map((shift) => system.solve(shift, b, 1e-4));
    const first = run();
    system.solve(1e-2, b, 1e-8);
    system.solver.reset();
    system.solver.update();
    expect(run()).toEqual(first);
  });

  it.each([true, false])("recovers from a stencil that was not finite (symmetric: %s)", (symmetric) => {
    const system = discretise({ counts: [30, 31], k: smooth, symmetric });
    const { weights } = system.stencil.neighbours[0];
    const p = system.places[400];
    const kept = weights[p];
    weights[p] = Number.NaN;
    expect(system.solve(1, sourceFor(system), 1e-5).converged).toBe(false);
    weights[p] = kept;
    system.solver.update();
    expect(iterationsOf(system, 1)).toBeLessThanOrEqual(7);
  });
});

describe("where multigrid does not converge", () => {
  const velocity = (_, axis) => 1e6 * (axis ? 1 : -0.6);

  it.each([
    ["a cell Peclet number above 1e4", { counts: [40, 50], velocity }],
    [
      "that on periodic axes, with a mixed derivative",
      { counts: [41, 30], faces: ["pp", "pp"], velocity, mixed: () => 0.4 },
    ],
    ["that in three dimensions", { counts: [12, 10, 14], faces: ["dd", "pp", "dd"], velocity }],
    ["a matrix far from definite", { counts: [50, 40], faces: ["nd", "pp"], growth: ([x]) => 5e3 + 2e3 * x }],
  ])("factors the matrix and keeps the factors: %s", (_, problem) => {
    const system = discretise(problem, new Heap(2 ** 26));
    expect(iterationsOf(system, 1)).toBeGreaterThan(300);
    expect(iterationsOf(system, 1)).toBeLessThanOrEqual(2);
    expect(iterationsOf(system, 1.1)).toBeLessThan(8);
    expect(iterationsOf(system, 1e19)).toBe(1);
  });
});

describe("edge cases", () => {
  it("returns 0 at once for a source within the tolerance", () => {
    const system = discretise({ counts: [5, 6] });
    const b = sourceFor(system);
    expect(system.solve(1, b, 1.01)).toEqual({ converged: true, iterations: 0, x: b.map(() => 0) });
  });

  it.each([true, false])("reports a singular matrix (symmetric: %s)", (symmetric) => {
    const system = discretise({ counts: [20, 21], faces: ["nn", "pp"], growth: () => 15, symmetric });
    expect(system.solve(15, sourceFor(system), 1e-5).converged).toBe(false);
  });

  it.each([1, 1e9])("finds the mean beside a shift of 1e-5 and a diffusivity of %d", (k) => {
    const system = discretise({ counts: [65, 64], faces: ["nn", "pp"], k: () => k });
    const eigenvalue = 1e-5 + 4 * k * (64 * Math.sin(Math.PI / 128)) ** 2;
    const b = system.points.map(([x]) => 1 + Math.cos(Math.PI * x));
    const truth = system.points.map(([x]) => 1e5 + Math.cos(Math.PI * x) / eigenvalue);
    const { converged, x } = system.solve(1e-5, b, 1e-10);
    expect(converged).toBe(true);
    expect(relativeError(x, truth)).toBeLessThan(1e-9);
  });
});
