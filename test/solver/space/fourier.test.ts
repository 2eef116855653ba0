import { expect, test } from "vitest";
import { CUBE, finest, on, SQUARE, solve, spec } from "../../support/studies.js";

const periodic = (problem, cells, steps, rest = {}) =>
  solve(spec({ boundary: "periodic", ...problem }, { ...on(cells, steps, {}, "fourier"), ...rest }));

test.each([
  [
    "advection on an odd grid",
    { equation: "u_t = 0.01*u_xx - u_x", exact: "exp(-0.04*pi^2*t)*sin(2*pi*(x - t))" },
    7,
  ],
  [
    "a mixed derivative",
    {
      equation: "u_t = 0.01*(laplace(u) + u_xy)",
      domain: SQUARE,
      exact: "exp(-0.12*pi^2*t)*sin(2*pi*(x + y))",
    },
    { x: 6, y: 9 },
  ],
  [
    "three dimensions",
    {
      equation: "u_t = 0.01*t*laplace(u) + u - u^3",
      domain: CUBE,
      exact: "cos(t)*sin(2*pi*x)*cos(2*pi*(y - z))",
      manufacture: "continuous",
    },
    { x: 8, y: 5, z: 6 },
  ],
  [
    "a variable flux",
    {
      equation: "(2 + cos(2*pi*y))*u_t = div((2 + sin(2*pi*x))*grad(u))/50",
      domain: SQUARE,
      exact: "cos(t + 2*pi*x)*sin(2*pi*y)",
      manufacture: "continuous",
    },
    12,
  ],
  [
    "Burgers' equation",
    { equation: "u_t + u*u_x = 0.05*u_xx", exact: "sin(2*pi*x - t)/3", manufacture: "continuous" },
    16,
  ],
  [
    "a box that is not the unit one",
    {
      equation: "u_t = u_xx + sin(x)*u",
      domain: { x: ["-pi", "3*pi"] },
      exact: "cos(x/2 + t)",
      manufacture: "discrete",
    },
    10,
  ],
])("%s has no space error", (_, problem, cells) => {
  const result = periodic(problem, cells, [80, 160, 320]);
  expect(result.verdict.status, JSON.stringify(result.verdict)).toBe("pass");
  expect(finest(result).orders.finalV).toBeCloseTo(2, 1);
});

test("a stiff reaction, where fixed-point iteration diverges", () => {
  const problem = {
    equation: "u_t = u_xx - 10000*u^3",
    exact: "2 + sin(3*t)*cos(2*pi*x)",
    manufacture: "continuous",
  };
  const { errors, orders } = finest(periodic(problem, 16, [80, 160]));
  expect(errors.linfH).toBeLessThan(1e-7);
  expect(orders.linfH).toBeCloseTo(2, 0);
});

test("the Nyquist mode decays under a variable conductivity", () => {
  const { final } = finest(
    periodic({ equation: "u_t = div((2 + sin(2*pi*x))*grad(u))", initial: "cos(8*pi*x)" }, 8, 50),
  );
  expect(final.normH).toBeLessThan(1e-10);
});

test.each([8, 9])("probes are spectrally accurate between %s nodes", (cells) => {
  const { probes } = finest(
    periodic({ initial: "sin(6*pi*x + 1)" }, cells, 2, {
      output: { probes: [{ x: 0.123 }, { x: 1 }], times: [0] },
    }),
  );
  expect(probes[0].u).toBeCloseTo(Math.sin(6 * Math.PI * 0.123 + 1), 12);
  expect(probes[1].u).toBeCloseTo(Math.sin(1), 12);
});
