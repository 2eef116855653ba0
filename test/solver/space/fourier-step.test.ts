import { describe, expect, test } from "vitest";
import { withHeap } from "../../../src/expr/heap.js";
import { state as u } from "../../../src/expr/symbols.js";
import { add, call, mul, neg, ONE, pow, sub, sym, ZERO } from "../../../src/expr/tree.js";
import { applyTo, expandedDivergence } from "../../../src/solver/problem.js";
import { Fourier } from "../../../src/solver/space/fourier.js";

const [x, y] = [sym("x"), sym("y")];
const AXES = ["x", "y"].map((symbol) => ({ name: symbol, symbol, ends: [0, 2 * Math.PI], power: 0 }));
const wave = (j) => add(1, mul(0.3, call("sin", add(x, j)), call("cos", add(y, 2 * j))));

const stores = (amount, capacity = ONE) => ({ capacity, amount });
const divergence = (flux, multiplier = ONE) =>
  AXES.map(({ symbol }, axis) => ({ axis, power: 0, multiplier, flux: flux(symbol) }));
const laplace = (j, k = 1) => divergence((a) => mul(k, u(j, a)));
const equation = (storage, divergences = [], reaction = ZERO) => ({ storage, divergences, reaction });

/** Solves one step from a guess that is 1% off. The sources are such that `solution` is the answer. */
function step(equations, shift, { cells = 32, solution = equations.map((_, j) => wave(j)) } = {}) {
  const sourceOf = ({ storage, divergences, reaction }) =>
    add(
      ...storage.map(({ capacity, amount }) => mul(shift, capacity, amount)),
      ...divergences.map((term) => neg(mul(term.multiplier, expandedDivergence(term, AXES)))),
      neg(reaction),
    );
  const problem = {
    axes: AXES,
    endTime: 1,
    unknowns: solution.map((initial, j) => ({ name: `u${j}`, hidden: false, initial })),
    equations: equations.map((e) => ({ ...e, source: applyTo(sourceOf(e), solution) })),
    discreteForcing: false,
  };
  return withHeap(2 ** 26, (heap) => {
    const space = new Fourier(heap, problem, [cells, cells]);
    const fresh = () => Array.from({ length: space.components }, () => space.nodes.grid.allocate());
    const [truth, state, history] = [fresh(), fresh(), fresh()];
    space.initialise(truth);
    for (const [c, values] of truth.entries()) state[c].set(values.map((v) => 1.01 * v + 0.01 * values[0]));
    const sizes = solution.map((_, j) => Math.max(...truth[j].map(Math.abs)));
    const tolerances = Float64Array.from(sizes, (size) => 1e-11 * shift * size);
    const { status, iterations } = space.solve({ t: 0, shift, history, state, tolerances });
    const errors = truth.map((values, c) => Math.max(...values.map((v, i) => Math.abs(state[c][i] / v - 1))));
    return { status, iterations, error: Math.max(...errors), fixedPoint: space.spectra.holds === state[0] };
  });
}

const uneven = call("exp", mul(8, call("sin", x)));
const grayScott = (scale) => [
  equation([stores(u(0))], laplace(0, 0.1), mul(-(scale ** -2), u(0), pow(u(1), 2))),
  equation([stores(u(1))], laplace(1, 0.05), sub(mul(1 / scale, u(0), pow(u(1), 2)), u(1))),
];
const cahnHilliard = (mobility) => [
  equation(
    [stores(u(0))],
    divergence((a) => mul(mobility, u(1, a))),
  ),
  equation([], laplace(0, -0.05), add(pow(u(0), 3), neg(u(0)), neg(u(1)))),
];
const SYSTEMS = {
  "two reacting species": grayScott(1),
  "Cahn-Hilliard": cahnHilliard(1),
  "Cahn-Hilliard with a mobility": cahnHilliard(add(1, pow(u(0), 2))),
  "Kuramoto-Sivashinsky": [
    equation([stores(u(0))], [...laplace(0, -1), ...laplace(1, -1)], neg(mul(u(0), u(0, "x")))),
    equation([], laplace(0), neg(u(1))),
  ],
  chemotaxis: [
    equation(
      [stores(u(0))],
      divergence((a) => sub(u(0, a), mul(2, u(0), u(1, a)))),
      neg(pow(u(0), 2)),
    ),
    equation([], laplace(1), sub(u(0), u(1))),
  ],
  "a cross capacity and an ODE": [
    equation([stores(u(0)), stores(u(1), mul(1.5, ONE))], laplace(0), neg(u(0, "x"))),
    equation([stores(u(1))], [], sub(call("tanh", u(0)), u(1))),
  ],
  "an enthalpy and a nonlinear capacity": [
    equation(
      [stores(add(u(0), pow(u(0), 3)))],
      divergence((a) => mul(u(0), u(0, a))),
    ),
    equation([stores(u(1), add(u(0), mul(0.05, pow(u(1, "x"), 2))))], laplace(1), u(0, "xy")),
  ],
  "a multiplier and an algebraic equation": [
    equation(
      [stores(u(0))],
      divergence((a) => u(0, a), u(1)),
    ),
    equation([], [], sub(u(0), pow(u(1), 3))),
  ],
  "twenty species that all compete": Array.from({ length: 20 }, (_, i) =>
    equation(
      [stores(u(i))],
      laplace(i, 1 / (1 + i)),
      add(mul(-0.1, u(i), add(...Array.from({ length: 20 }, (_, j) => u(j)))), u(i, "x")),
    ),
  ),
};

describe.each([1, 1000])("at a shift of %s", (shift) => {
  test.each(Object.entries(SYSTEMS))("a step of %s has its known answer", (_, equations) => {
    const result = step(equations, shift, { cells: 24 });
    expect(result.status).toBe("converged");
    expect(result.error).toBeLessThan(1e-7);
    expect(result.iterations).toBeLessThan(80);
  });
});

test.each([0.1, 100])("unknowns 1e10 apart take the iterations of equal ones, at a shift of %s", (shift) => {
  const apart = step(grayScott(1e-10), shift, { solution: [wave(0), mul(1e-10, wave(1))] });
  expect(apart.error).toBeLessThan(1e-8);
  expect(apart.iterations).toBe(step(grayScott(1), shift).iterations);
});

test("short steps of a semilinear system need no Newton iteration", () => {
  for (const name of ["two reacting species", "Cahn-Hilliard", "Kuramoto-Sivashinsky", "chemotaxis"])
    expect(step(SYSTEMS[name], 1000).fixedPoint, name).toBe(true);
});

test("a linear system with constant coefficients is solved at once", () => {
  const waves = [equation([stores(u(0))], laplace(1), u(0, "y")), equation([stores(u(1))], laplace(0, -1))];
  const { error, iterations } = step(waves, 1);
  expect(error).toBeLessThan(1e-12);
  expect(iterations).toBe(1);
});

test("a stiff exchange whose rate varies by 1e7 takes few iterations", () => {
  const exchange = mul(1000, uneven, sub(u(0), pow(u(1), 2)));
  const pair = [
    equation([stores(u(0))], laplace(0, 1e-3), neg(exchange)),
    equation([stores(u(1))], [], exchange),
  ];
  const { error, iterations } = step(pair, 10);
  expect(error).toBeLessThan(1e-8);
  expect(iterations).toBeLessThan(40);
});

test("iterations stay flat as the grid is refined", () => {
  const [coarse, fine] = [32, 128].map((cells) =>
    step(SYSTEMS["Cahn-Hilliard with a mobility"], 1, { cells }),
  );
  expect(fine.error).toBeLessThan(1e-7);
  expect(fine.iterations).toBeLessThan(1.5 * coarse.iterations);
});
