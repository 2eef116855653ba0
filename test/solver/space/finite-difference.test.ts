import { describe, expect, test } from "vitest";
import { CUBE, finest, GRADED, on, SQUARE, solve, spec } from "../../support/studies.js";

const probe = (problem, levels, ...probes) =>
  finest(solve(spec(problem, { ...levels, output: { probes } }))).probes.map((p) => p.u);
const wall = { endTime: 30, boundary: { xmin: "u = 0", xmax: "u = 1" }, initial: "x" };

describe("layered materials", () => {
  test("the steady state is exact wherever the jump lies", () => {
    const [u] = probe({ ...wall, equation: "u_t = div(if(x < 1/3, 1, 9)*grad(u))" }, on(10, 100, GRADED), {
      x: 0.2,
    });
    expect(u).toBeCloseTo(0.2 / (1 / 3 + 2 / 27), 9);
  });

  test.each(["(x < 0.43)*1 + (x >= 0.43)*9", "1 + 8*heaviside(x - 0.43)", "5 + 4*sign(2*x - 0.86)"])(
    "however it is spelled: %s",
    (k) => {
      const [u] = probe({ ...wall, equation: `u_t = ((${k})*u_x)_x` }, on(10, 100, GRADED), { x: 0.2 });
      expect(u).toBeCloseTo(0.2 / (0.43 + 0.57 / 9), 9);
    },
  );

  test("a layer thinner than a cell keeps its resistance", () => {
    const [u] = probe(
      { ...wall, equation: "u_t = div(if(0.511 < x < 0.512, 0.001, 1)*grad(u))" },
      on(10, 100, GRADED),
      { x: 0.5 },
    );
    expect(u).toBeCloseTo(0.5 / 1.999, 9);
  });

  test.each([
    ["if(abs(x - 0.5003) < 1e-4, 1e-4, 1)", 2.9998],
    ["if(x < 0.5002, 1, if(x < 0.5004, 1e-4, if(x < 0.5006, 1e-2, 1)))", 3.0196],
  ])("so do the layers of %s", (k, resistance) => {
    expect(
      probe({ ...wall, equation: `u_t = div(${k}*grad(u))` }, on(10, 100, GRADED), { x: 0.2 })[0],
    ).toBeCloseTo(0.2 / resistance, 8);
  });

  test("a probe on an interface between nodes", () => {
    const [u] = probe(
      { ...wall, equation: "u_t = div(if(x < 0.333, 1, 100)*grad(u))" },
      on(10, 100, GRADED),
      { x: 0.333 },
    );
    expect(u).toBeCloseTo(0.333 / (0.333 + 0.00667), 9);
  });

  test("k*u_xx is another equation", () => {
    expect(
      probe({ ...wall, equation: "u_t = if(x < 0.5, 1, 9)*u_xx" }, on(10, 50, GRADED), { x: 0.5 })[0],
    ).toBeCloseTo(0.5, 9);
  });

  test("heat is conserved, with a capacity that jumps too", () => {
    const problem = {
      equation: "if(x < 0.5, 1, 3)*u_t = div(if(y < 0.3, 1, 50)*grad(u))",
      domain: SQUARE,
      endTime: 50,
      boundary: "u_n = 0",
      initial: "y",
    };
    const { final } = finest(solve(spec(problem, on(14, 100, GRADED))));
    expect(final.min).toBeCloseTo(0.5, 7);
    expect(final.max).toBeCloseTo(0.5, 7);
  });

  test("a source on part of a cell adds its true heat", () => {
    for (const boundary of ["u_n = 0", "periodic"]) {
      const { final } = finest(
        solve(spec({ equation: "u_t = u_xx + if(x < 0.333, 2, 0)", boundary, initial: 0 }, on(10, 10))),
      );
      expect(final.mean).toBeCloseTo(0.666, 10);
    }
  });

  test("a piecewise solution converges at second order", () => {
    const problem = {
      equation: "if(x < 0.5, 2, 1)*u_t = div(if(x < 0.5, 1, 4)*grad(u))",
      exact: "exp(-t)*if(x < 0.5, sin(4*x - 2), sin(x - 0.5))",
      manufacture: "continuous",
    };
    expect(finest(solve(spec(problem, on([20, 40, 80], [20, 40, 80])))).orders.linfH).toBeGreaterThan(1.9);
  });
});

describe("coefficients that vanish at a face", () => {
  test.each(["x^2*u_t = div(x^2*grad(u))", "u_t = (x^2*u_x)_x/x^2"])("a cooling sphere: %s", (equation) => {
    const problem = {
      equation,
      endTime: 0.1,
      boundary: { xmin: "u_x = 0", xmax: "u = 0" },
      initial: "if(x > 0, sin(pi*x)/(pi*x), 1)",
    };
    expect(probe(problem, on(200, 200), { x: 0 })[0]).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 3);
  });

  test("a call option has its Black-Scholes price", () => {
    const problem = {
      equation: "u_t = sigma^2/2*x^2*u_xx + r*x*u_x - r*u",
      parameters: { sigma: 0.2, r: 0.05 },
      domain: { x: [0, 400] },
      boundary: { xmin: "u = 0", xmax: "u = 400 - 100*exp(-r*t)" },
      initial: "max(x - 100, 0)",
    };
    expect(Math.abs(probe(problem, on(1600, 200, GRADED), { x: 100 })[0] - 10.450584)).toBeLessThan(3e-4);
  });
});

test("a flux that moves in time adds just that much heat", () => {
  const problem = {
    equation: "2*u_t = div((1 + x)*grad(u))",
    boundary: { xmin: "-(1 + x)*u_x = 3*t", xmax: "u_n = 0" },
    initial: 1,
  };
  expect(finest(solve(spec(problem, on(7, 9)))).final.mean).toBeCloseTo(1.75, 12);
});

test("a gradient nonlinearity: Burgers' front", () => {
  const problem = { equation: "u_t + u*u_x = 0.05*u_xx", exact: "0.5 - 0.5*tanh((x - 0.5*t - 0.2)/0.2)" };
  expect(solve(spec(problem)).verdict.status).toBe("pass");
});

test.each([1e-9, 1e9])("a nonlinear problem of scale %s has the errors of one of scale 1", (scale) => {
  const errors = (s) => {
    const problem = {
      equation: "u_t = div((1 + x*y)*grad(u)) - u^3/s^2",
      parameters: { s },
      domain: SQUARE,
      exact: "s*cos(t + x)*exp(y)",
      manufacture: "discrete",
    };
    return finest(solve(spec(problem, on(17, 40)))).errors.linfH / s;
  };
  expect(errors(scale) / errors(1)).toBeCloseTo(1, 4);
});

test.each([
  [SQUARE, [32, 131, 512]],
  [CUBE, [16, 37, 64]],
])("iterations stay about flat as the grid is refined", (domain, grids) => {
  const problem = {
    equation: "u_t = div((1 + 5*x*y)*grad(u))",
    domain,
    boundary: { default: "dirichlet", xmax: "neumann" },
    exact: "cos(t + x)*exp(y)",
    manufacture: "continuous",
  };
  const counts = grids.map((cells) => finest(solve(spec(problem, on(cells, 6)))).work.iterations);
  expect(counts[2]).toBeLessThan(1.6 * counts[0]);
});

test.each(["dirichlet", "neumann", "periodic"])("the smallest grid runs with %s faces", (boundary) => {
  const { errors } = finest(
    solve(
      spec(
        {
          equation: "u_t = laplace(u) + 0.3*u_xy",
          domain: CUBE,
          boundary,
          exact: "1 + t",
          manufacture: "continuous",
        },
        on(2, 3),
      ),
    ),
  );
  expect(errors.linfH).toBeLessThan(1e-13);
});
