import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runStudy } from "../../../src/study/run.js";
import { closedProblems, manufacturedForms, manufacturedSystems } from "../../support/random-forms.js";
import { adaptive, finest, GRADED, on, SQUARE, solve, spec } from "../../support/studies.js";

function expectSecondOrder(input) {
  const result = solve(input);
  const run = finest(result);
  for (const orders of Object.values(run.ordersByUnknown ?? { u: run.orders }))
    for (const norm of ["linfH", "l2V"])
      expect(orders[norm], `${norm} of ${JSON.stringify(input)}`).toBeGreaterThan(1.75);
  expect(result.verdict.status).not.toBe("fail");
}

test("second order across coordinates, stretched grids, nonlinear fluxes, capacities and faces", () => {
  for (const input of fc.sample(manufacturedForms, { seed: 10, numRuns: 60 })) expectSecondOrder(input);
});

test("second order on random systems", () => {
  for (const input of fc.sample(manufacturedSystems, { seed: 12, numRuns: 30 })) expectSecondOrder(input);
});

test("what is stored is conserved to round-off on closed domains", () => {
  for (const input of fc.sample(closedProblems, { seed: 11, numRuns: 40 })) {
    const [start, end] = solve(input).answer.quantities;
    expect(Math.abs(end.value / start.value - 1), JSON.stringify(input)).toBeLessThan(1e-11);
  }
});

test.each(["finite-difference", "fourier"])(
  "Cahn-Hilliard keeps its mass and loses energy by %s",
  (method) => {
    const problem = {
      equation: "c_t = laplace(c^3 - c - 0.05*laplace(c))",
      domain: { x: [0, "2*pi"], y: [0, "2*pi"] },
      endTime: 3,
      boundary: "periodic",
      initial: "0.1 + 0.1*noise(0.8, 3)",
    };
    const quantities = { mass: { mean: "c" }, energy: { mean: "(c^2 - 1)^2/4 + 0.025*(c_x^2 + c_y^2)" } };
    const { answer } = solve({
      problem,
      ...on(48, 60, GRADED, method),
      output: { quantities, times: { count: 10 } },
    });
    const [mass, energy] = ["mass", "energy"].map((name) =>
      answer.quantities.filter((row) => row.name === name).map(({ value }) => value),
    );
    for (let n = 1; n < mass.length; n++) {
      expect(mass[n]).toBeCloseTo(mass[0], 12);
      expect(energy[n]).toBeLessThan(energy[n - 1]);
    }
    expect(energy.at(-1)).toBeLessThan(0.75 * energy[0]);
  },
);

describe("a sphere", () => {
  const ball = {
    domain: { r: [0, 1] },
    endTime: 0.2,
    boundary: { rmin: "u_r = 0", rmax: "u = 0" },
    initial: "1 - r^2",
  };

  test("is second order in every norm, and at its centre", () => {
    const problem = {
      equation: "u_t = laplace(u)",
      coordinates: "spherical",
      domain: { r: [0, 1] },
      endTime: 1,
      boundary: { rmax: "dirichlet" },
      exact: "exp(-t)*cos(2*r)",
      manufacture: "continuous",
    };
    const { runs } = solve({ problem, ...on([20, 40, 80], [20, 40, 80]), output: { probes: [{ r: 0 }] } })
      .schemes[0];
    for (const norm of ["linfH", "linfV", "l2V", "finalH", "finalV"])
      expect(runs[2].orders[norm]).toBeGreaterThan(1.9);
    const [coarse, fine] = runs.slice(1).map(({ probes }) => probes[0].u - Math.exp(-1));
    expect(coarse / fine).toBeCloseTo(4, 0);
  });

  test.each(["u_t = u_rr + 2/r*u_r", "u_t = 1/r^2*(r^2*u_r)_r", "r^2*u_t = (r^2*u_r)_r"])(
    "written as %s is the same",
    (equation) => {
      const centre = (more) => finest(solve({ problem: { ...ball, ...more }, ...on(16, 10) })).final.max;
      expect(centre({ equation })).toBeCloseTo(
        centre({ equation: "u_t = laplace(u)", coordinates: "spherical" }),
        12,
      );
    },
  );
});

describe("drift at a high cell Peclet number", () => {
  const lowest = (input) => Math.min(...runStudy(input).result.answer.fields.map(({ min }) => min));
  const often = { output: { times: { count: 20 } } };

  test.each([
    ["an outflow layer", { equation: "u_t = 1e-4*u_xx - u_x", boundary: "u = x", initial: 0, endTime: 3 }],
    [
      "a front",
      {
        equation: "u_t = 1e-4*u_xx - u_x",
        boundary: { xmin: "u = 0", xmax: "u_x = 0" },
        initial: "if(0.1 < x < 0.3, 1, 0)",
        endTime: 0.5,
      },
    ],
    ["settling", { equation: "u_t = (1e-4*u_x + u)_x", boundary: "no-flux", initial: 1, endTime: 3 }],
    [
      "a plume",
      {
        equation: "u_t = 1e-4*laplace(u) - div(V*u)",
        parameters: { V: [1, 0.5] },
        domain: SQUARE,
        boundary: "u = 0",
        initial: "exp(-200*((x - 0.3)^2 + (y - 0.3)^2))",
        endTime: 0.5,
      },
    ],
  ])("keeps %s from going negative", (_, problem) => {
    expect(lowest(spec(problem, { ...on(30, 400), ...often }))).toBeGreaterThan(
      problem.domain ? -1e-6 : -1e-12,
    );
  });

  test("does not stall the solver with long steps on a large grid", () => {
    const problem = {
      equation: "u_t = 1e-5*laplace(u) - u_x - 0.3*u_y",
      domain: SQUARE,
      boundary: "u = x*y",
      initial: 0,
      endTime: 50,
    };
    const { work, final } = finest(solve(spec(problem, on(300, 5, GRADED))));
    expect(work.iterations).toBeLessThan(600);
    expect(final.max).toBeLessThanOrEqual(1);
  });

  test("leaves a smooth solution at second order", () => {
    const problem = {
      equation: "u_t = 1e-5*u_xx - u_x",
      boundary: "periodic",
      exact: "2 + exp(-4e-5*pi^2*t)*sin(2*pi*(x - t))",
    };
    expect(finest(solve(spec(problem, on([40, 80, 160], [80, 160, 320])))).orders.linfH).toBeCloseTo(2, 1);
  });
});

test("multigrid takes as few iterations on a stretched grid as it is refined", () => {
  const stretch = { x: { toward: "ends", ratio: 100 }, y: { toward: 0.3, ratio: 100 } };
  const iterations = (cells) =>
    finest(
      solve(
        spec(
          { equation: "u_t = laplace(u)", domain: SQUARE, initial: "x*y" },
          { time: { steps: 5 }, space: { cells, stretch } },
        ),
      ),
    ).work.iterations;
  expect(iterations(256)).toBeLessThan(2 * iterations(32));
});

test("twenty unknowns whose sizes span twenty orders each get their own accuracy", () => {
  const names = Array.from({ length: 20 }, (_, i) => `c${i}`);
  const equation = names.map((c, i) => `${c}_t = 0.1*${c}_xx - ${c}${i ? ` + 0.1*c${i - 1}` : ""}`);
  const initial = Object.fromEntries(names.map((c, i) => [c, i ? 0 : "sin(pi*x)"]));
  const { answer, verdict } = solve(
    spec({ equation, initial, boundary: "dirichlet", endTime: 10 }, { output: { probes: [{ x: 0.5 }] } }),
  );
  expect(verdict.status).toBe("pass");
  let truth = Math.exp(-10 - Math.PI ** 2);
  for (const [i, { value, error }] of answer.probes.entries()) {
    expect(Math.abs(value - truth)).toBeLessThanOrEqual(error);
    truth /= i + 1;
  }
});

test("steps of varying order are fewer, and stay stable under advection", () => {
  const problem = {
    equation: "u_t = 1e-4*u_xx - u_x",
    boundary: "periodic",
    exact: "exp(-4e-4*pi^2*t)*sin(2*pi*(x - t))",
    manufacture: "discrete",
    endTime: 10,
  };
  const [second, varying] = [2, 5].map((maxOrder) =>
    finest(solve(spec(problem, on(100, 1, adaptive(1e-7, { maxOrder }))))),
  );
  expect(varying.steps).toBeLessThan(second.steps / 3);
  expect(varying.errors.linfH).toBeLessThan(second.errors.linfH);
});
