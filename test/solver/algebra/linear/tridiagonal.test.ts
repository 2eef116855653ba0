import { describe, expect, it } from "vitest";
import { Heap } from "../../../../src/expr/heap.js";
import { createStencilSolver } from "../../../../src/solver/algebra/linear/create.js";
import { denseSolve, discretise, relativeError, seeded } from "./systems.js";

/** Solves a line of n equal rows, for the right-hand side `source(i)`. */
function solveLine({ n, lower, upper, ends, shift, source }) {
  const heap = new Heap(2 ** 20 + 200 * n);
  const [rowSum, below, above, b, x] = [0, lower, upper, 0, 0].map((value) => heap.floats(n + 2).fill(value));
  if (ends === "flux") [below[1], above[1], below[n], above[n]] = [0, 2 * upper, 2 * lower, 0];
  const periodic = [false, false, ends === "periodic"];
  const lattice = { dimensions: 1, length: n + 2, start: 1, counts: [1, 1, n], strides: [0, 0, 1], periodic };
  const neighbours = [
    { offset: [0, 0, -1], weights: below },
    { offset: [0, 0, 1], weights: above },
  ];
  const solver = createStencilSolver(heap, lattice, { rowSum, neighbours });
  for (let i = 0; i < n; i++) b[i + 1] = source(i);
  solver.update();
  return { ...solver.solve(shift, b, x, 0), x: [...x.subarray(1, n + 1)] };
}

describe("the direct solver of one dimension", () => {
  it.each([
    ["flux", 1_000_001],
    ["periodic", 1_000_000],
  ])("keeps a shift of 1e-5 beside weights of 1e12 with %s ends", (ends, n) => {
    const [weight, shift, angle] = [1e12, 1e-5, (2 * Math.PI) / 1e6];
    const eigenvalue = shift + 4 * weight * Math.sin(angle / 2) ** 2;
    const source = (i) => 1e3 * shift + 1e-3 * eigenvalue * Math.cos(angle * i);
    const { converged, x } = solveLine({ n, lower: weight, upper: weight, ends, shift, source });
    const truth = x.map((_, i) => 1e3 + 1e-3 * Math.cos(angle * i));
    expect(converged).toBe(true);
    expect(relativeError(x, truth)).toBeLessThan(1e-9);
  });

  it.each(["dirichlet", "periodic"])("pivots past a diagonal of zeros with %s ends", (ends) => {
    const n = 1002;
    const truth = Array.from({ length: n }, seeded(1));
    const at = (i) => (ends === "periodic" ? truth[(i + n) % n] : (truth[i] ?? 0));
    const source = (i) => at(i - 1) + at(i + 1);
    // A row is (shift + lower + upper) x - lower x(i - 1) - upper x(i + 1).
    const { converged, x } = solveLine({ n, lower: -1, upper: -1, ends, shift: 2, source });
    expect(converged).toBe(true);
    expect(relativeError(x, truth)).toBeLessThan(1e-11);
  });

  it.each([1e-150, 1e-70, 1e-62, 1e62, 1e70, 1e150])("is right with entries of %d", (size) => {
    for (let n = 1; n < 24; n++) {
      const line = { n, ends: "dirichlet", source: (i) => 1 + i };
      const { x } = solveLine({ ...line, lower: size, upper: 2 * size, shift: size });
      const truth = solveLine({ ...line, lower: 1, upper: 2, shift: 1 }).x;
      expect(
        relativeError(
          x.map((value) => value * size),
          truth,
        ),
      ).toBeLessThan(1e-14);
    }
  });

  it("sees a changed stencil under the same shift", () => {
    const system = discretise({ counts: [20], faces: ["pp"] });
    const b = system.places.map(seeded(2));
    system.solve(3, b);
    system.stencil.rowSum.fill(-50);
    system.solver.update();
    const truth = denseSolve((v) => system.multiply(3, v), b);
    expect(relativeError(system.solve(3, b).x, truth)).toBeLessThan(1e-12);
  });

  it.each(["nn", "pp"])(
    "reports a singular matrix and a source that is not finite with faces %s",
    (faces) => {
      const system = discretise({ counts: [16], faces: [faces], growth: () => 2 });
      const b = system.places.map(() => 1);
      expect(system.solve(2, b).converged).toBe(false);
      expect(system.solve(3, b.with(5, Number.NaN)).converged).toBe(false);
      expect(relativeError(system.solve(3, b).x, b)).toBeLessThan(1e-13);
    },
  );
});
