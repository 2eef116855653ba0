import { expect, test } from "vitest";
import { adaptive, finest, on, solve } from "../../support/studies.js";

const LINE = { x: [0, "2*pi"] };
const BOX = { ...LINE, y: [0, "2*pi"] };
const periodic = (problem, cells, steps, rest = {}) =>
  solve({
    problem: { domain: LINE, endTime: 1, boundary: "periodic", ...problem },
    ...on(cells, steps, {}, "fourier"),
    ...rest,
  });

const PAIR = { u: "2 + sin(x - t)/2", v: "1 + cos(t)*cos(2*x)/3" };
const CHAIN = Array.from({ length: 20 }, (_, i) => `c${i}`);

test.each([
  ["cross-diffusion", { equation: ["u_t = (u_x + u*v_x/4)_x - u*v", "v_t = (v*v_x)_x + u"], exact: PAIR }],
  [
    "an ODE under a cross capacity",
    { equation: ["u_t + 1.5*v_t = u_xx - u_x", "v_t = u/(1 + u) - v"], exact: PAIR },
  ],
  ["an elliptic unknown", { equation: ["u_t = u_xx - (u*v_x)_x", "0 = v_xx - v + u"], exact: PAIR }],
  ["an algebraic unknown", { equation: ["u_t = v*u_xx", "v = u/2 - v^3"], exact: PAIR }],
  ["an enthalpy and a capacity", { equation: ["(u + u^3)_t = u_xx + v", "u*v_t = v_xx"], exact: PAIR }],
  [
    "unknowns 1e10 apart",
    { equation: ["u_t = u_xx - 1e10*u*v", "v_t = v_xx - u*v"], exact: { u: PAIR.u, v: `1e-10*(${PAIR.v})` } },
  ],
  [
    "a stiff exchange",
    {
      equation: ["u_t = u_xx - 1e4*exp(3*sin(x))*(u - v^2)", "v_t = 1e4*exp(3*sin(x))*(u - v^2)"],
      exact: PAIR,
    },
  ],
  [
    "Cahn-Hilliard",
    { equation: "c_t = laplace(c^3 - c - 0.5*laplace(c))", domain: BOX, exact: "sin(x - t)*cos(y)/2" },
  ],
  ["Kuramoto-Sivashinsky", { equation: "u_t + u*u_x + u_xx + u_xxxx = 0", exact: "sin(2*x - t)" }],
  [
    "Swift-Hohenberg",
    {
      equation: "u_t = -0.7*u - 2*laplace(u) - laplace(laplace(u)) - u^3",
      domain: BOX,
      exact: "sin(x - t)*cos(y)",
    },
  ],
  [
    "twenty species",
    {
      equation: CHAIN.map((c, i) => `${c}_t = ${c}_xx + ${CHAIN.at(i - 1)}^2 - ${c}^2`),
      exact: Object.fromEntries(CHAIN.map((c, i) => [c, `2 + sin(x - t + ${i})`])),
    },
  ],
])("%s converges at second order", (_, problem) => {
  const result = periodic({ ...problem, manufacture: "continuous" }, problem.domain ? 16 : 24, [40, 80, 160]);
  expect(result.verdict.status, JSON.stringify(result.verdict)).toBe("pass");
  expect(Math.abs(finest(result).orders.finalH - 2)).toBeLessThan(0.15);
});

test.each([
  ["short steps", "laplace(mu)", { steps: 400 }, {}],
  ["long steps", "laplace(mu)", { steps: 20 }, {}],
  ["a mobility", "div((1 + c^2)*grad(mu))", { steps: 40 }, {}],
  ["a mobility and high orders", "div((1 + 5*c^2)*grad(mu))", {}, adaptive(1e-4, { maxOrder: 5 })],
])("Cahn-Hilliard keeps its mass and loses energy with %s", (_, rightSide, time, scheme) => {
  const { answer } = periodic(
    {
      equation: `c_t = ${rightSide}`,
      parameters: { mu: "c^3 - c - 0.1*laplace(c)" },
      domain: BOX,
      endTime: 2,
      initial: "0.2 + 0.3*cos(2*x)*cos(y) + 0.1*sin(x + 2*y)",
    },
    32,
    time.steps,
    {
      time: { ...time, schemes: [{ start: "backward-euler", ...scheme }] },
      output: {
        times: [0, 0.4, 0.8, 1.2, 1.6, 2],
        quantities: { mass: { mean: "c" }, energy: { mean: "(c^2 - 1)^2/4 + 0.05*(c_x^2 + c_y^2)" } },
      },
    },
  );
  const series = (name) => answer.quantities.filter((row) => row.name === name).map((row) => row.value);
  expect(series("mass")).toHaveLength(6);
  for (const mass of series("mass")) expect(Math.abs(mass - 0.2)).toBeLessThan(1e-13);
  const energy = series("energy");
  for (let i = 1; i < energy.length; i++) expect(energy[i]).toBeLessThan(energy[i - 1]);
  expect(energy.at(-1)).toBeLessThan(0.9 * energy[0]);
});
