import { describe, expect, test } from "vitest";
import { print } from "../../src/expr/text/print.js";
import { withDefaults } from "../../src/spec/defaults.js";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { readShape } from "../../src/spec/shape.js";
import { readStudy } from "../../src/spec/study.js";
import { describeStudy } from "../../src/study/describe.js";
import { on, SQUARE, solve, spec } from "../support/studies.js";

const studyOf = (input) => readStudy(withDefaults(readShape(input)), DEFAULT_LIMITS);
const problemOf = (problem) => studyOf(spec({ initial: 1, ...problem })).problem;
const printed = (value) => JSON.parse(JSON.stringify(value, (_, item) => (item?.op ? print(item) : item)));
/** All that the solver sees of a problem. */
const formOf = (problem) => {
  const { equations, axes, unknowns } = problemOf(problem);
  return printed({
    equations,
    faces: axes.map(({ faces }) => faces),
    initial: unknowns.map(({ initial }) => initial),
  });
};

describe("one problem, however it is typed", () => {
  const parameters = { D: 2, v: 3 };
  const plain = formOf({ equation: "u_t = (2*u_x - 3*u)_x", boundary: { xmin: "u = 1", xmax: "u_x = 0" } });

  test.each([
    ["∂C/∂t = D ∂²C/∂z² − ∂(v C)/∂z", "z", ["C(0,t) = 1", "∂C/∂z(1,t) = 0"], "C(z,0) = 1"],
    ["dC_A/dt + d(v*C_A)/dx = D d2C_A/dx2", "x", { xmin: "C_A(t, 0) = 1", xmax: "C_A_n = 0" }, { C_A: 1 }],
    [
      "Temp_t = D*Temp_depthdepth - (v*Temp)_depth",
      "depth",
      { depth_min: "Temp = 1", default: "neumann" },
      1,
    ],
    ["φₜ = D∇²φ − ∇·(v φ)", "θ", "phi = 1 at θ = 0; φ_θ|_{θ=1} = 0", "φ = 1"],
    ["V_tau + div(v*V) = div(D*grad(V))", "S", { V: { Smin: "V(S=0) = 1", Smax: "symmetry" } }, 1],
    [
      "\\frac{\\partial n}{\\partial t} = \\frac{\\partial}{\\partial r}\\left(D n_r - v n\\right)",
      "r",
      ["n(0) = 1", "n_n(1) = 0"],
      1,
    ],
    ["diff(e, t) =\n  D*diff(e, x, 2)\n  - diff(v*e, x)", "x", { xmin: "e = 1", xmax: "e_x = 0" }, 1],
  ])("%s", (equation, axis, boundary, initial) => {
    expect(formOf({ equation, parameters, domain: { [axis]: [0, 1] }, boundary, initial })).toEqual(plain);
  });

  test.each([
    "u_t = 2*(u_rr + 2/r*u_r) + 4",
    "u_t = 2*u_rr + 4*u_r/r + 4",
    "∂u/∂t = 1/r² ∂/∂r(2 r² ∂u/∂r) + 4",
    "r^2*u_t = (2*r^2*u_r)_r + 4*r^2",
    "r*u_t = 2*r*u_rr + 4*u_r + 4*r",
    "u_t = 2*(r*u)_rr/r + 4",
  ])("a sphere: %s", (equation) => {
    const domain = { r: [0, 1] };
    const declared = formOf({
      equation: "u_t = 2*laplace(u) + 4",
      coordinates: "spherical",
      domain,
      boundary: { rmax: "u = 5" },
    });
    expect(declared.equations[0].divergences).toEqual([
      { axis: 0, power: 2, multiplier: "1", flux: "2*u0_x" },
    ]);
    for (const boundary of ["u = 5", { rmin: "u_r = 0", rmax: "u = 5" }])
      expect(formOf({ equation, domain, boundary })).toEqual(declared);
  });

  test.each(["u_t = u_xx - v; v_t = u", "u_t = u_xx - v, v_t = u", "u_t = u_xx\n - v\r\nv_t = u\n"])(
    "a system: %j",
    (equation) => {
      expect(formOf({ equation })).toEqual(formOf({ equation: ["u_t = u_xx - v", "-u = -v_t"] }));
    },
  );

  test("the biharmonic operator", () => {
    const [first, ...others] = ["laplace(laplace(u))", "∇⁴u", "(u_xxxx + 2*u_xxyy + u_yyyy)"].map((term) =>
      formOf({ equation: `u_t = -${term}`, domain: SQUARE, boundary: ["u = 0", "u_n = 0"] }),
    );
    for (const other of others) expect(other).toEqual(first);
  });
});

test("a price that diffuses as S^2 has no centre, and needs no condition at 0", () => {
  const { equations, faces } = formOf({
    equation: "V_t = S^2*V_SS + 2*S*V_S",
    domain: { S: [0, 1] },
    boundary: { Smax: "V = 1" },
  });
  expect(equations[0].divergences[0].power).toBe(0);
  expect(faces[0][0]).toEqual({ values: [null], slopes: [null], closed: [false] });
});

test("a keyword leaves alone an unknown that flows out", () => {
  const boundary = { xmin: ["f = 1", "insulated"], xmax: "insulated" };
  const { faces } = formOf({ equation: "s_t = s_xx + f - s; f_t + div(f) = s - f", boundary });
  expect(faces[0][1]).toEqual({ values: [null, null], slopes: ["0", null], closed: [true, false] });
});

test("the outward normal is a vector", () => {
  const faces = (boundary) =>
    formOf({ equation: "T_t = ΔT", parameters: { "T∞": 3 }, domain: SQUARE, boundary }).faces;
  expect(faces("-∇T·n = T - T∞")).toEqual(faces("T_n = -(T - 3)"));
});

test("axes keep the order given, but for x, y and z, and a radius is known by its name", () => {
  const axesOf = (domain, coordinates?) =>
    problemOf({ equation: "u_t = laplace(u)", domain, coordinates }).axes.map(
      ({ name, power }) => name + power,
    );
  expect(axesOf({ z: [0, 1], age: [0, 1], x: [0, 1] })).toEqual(["x0", "age0", "z0"]);
  expect(axesOf({ z: [0, 1], r: [0, 1] }, "cylindrical")).toEqual(["z0", "r1"]);
});

test("each equation is paired with the unknown that it determines", () => {
  const { unknowns, equations } = problemOf({
    equation: ["phi_xx = phi - n", "q = 2*n", "n_t + q_t = n_xx"],
    initial: { n: 1 },
  });
  expect(unknowns.map(({ name }) => name)).toEqual(["phi", "q", "n"]);
  expect(printed(equations.map(({ reaction }) => reaction))).toEqual(["u2 - u0", "2*u2 - u1", "0"]);
});

/** Each has a closed form, which the spec does not give. */
test.each([
  [
    "drift between walls",
    { equation: "u_t = u_xx - u_x", boundary: "no-flux", initial: 1, endTime: 5 },
    Math.exp(0.5) / (Math.E - 1),
  ],
  [
    "Fick's law as an equation",
    {
      equation: "u_t = -J_x; J = -2*u_x",
      boundary: ["J(0,t) = 4", "u(1,t) = 0"],
      initial: { u: 0 },
      endTime: 5,
    },
    1,
  ],
  [
    "an enthalpy as an unknown",
    {
      equation: "T_xx = H_t; H = T + T^3",
      boundary: ["T(0) = 0", "T(1) = 1"],
      initial: { T: "x^2" },
      endTime: 20,
    },
    0.625,
  ],
  ["a clamped beam", { equation: "u_t = 384 - u_xxxx", boundary: ["u = 0", "u_x = 0"], initial: 0 }, 1],
  ["a hinged beam", { equation: "u_t = 384 - u_xxxx", boundary: ["u = 0", "u_xx = 0"], initial: 0 }, 5],
  [
    "a cantilever",
    {
      equation: "u_t = 384 - u_xxxx",
      boundary: { xmin: "u = 0, u_x = 0", xmax: "u_xx = 0, u_xxx = 0" },
      initial: 0,
      endTime: 5,
    },
    17,
  ],
  [
    "a value of one unknown and a slope of its potential",
    {
      equation: "c_t = mu_xx; mu = 1 - c_xx",
      boundary: { xmin: "c = 0, mu_x = 0", xmax: "c = 0, mu = 9" },
      initial: { c: 0 },
    },
    1,
  ],
  [
    "a face nonlinear in the slope",
    { boundary: { xmin: "u = 0", xmax: "u_x + u_x^3 = 2" }, initial: "x^2", endTime: 10 },
    0.5,
  ],
  [
    "a face that stores heat",
    { boundary: { xmin: "insulated", xmax: "u_t + u_n = 0" }, initial: "x", endTime: 10 },
    0.75,
  ],
  [
    "a straight far end",
    { equation: "u_t = x^2*u_xx + x*u_x", boundary: { xmax: "u_xx = 0" }, initial: "x" },
    Math.E / 2,
  ],
  [
    "coupled faces",
    {
      equation: "u_t = u_xx; v_t = 3*v_xx",
      boundary: { xmin: "u = 4, v = 0", xmax: "u = v, u_x + 3*v_x = 0" },
      initial: 0,
      endTime: 10,
    },
    2.5,
  ],
  ["values on nodes", { equation: "u_t = 0*u", initial: [0, 3, 6, 0], boundary: undefined }, 4.5],
])("%s", (_, problem, truth) => {
  const input = spec(problem, {
    ...on(60, 150, { start: "backward-euler" }),
    output: { probes: [{ x: 0.5 }] },
  });
  expect(solve(input).answer.probes[0].value / truth).toBeCloseTo(1, 2);
});

test("a system's forcing and equations are written in its own names", () => {
  const problem = {
    equation: "A_t = A_rr - B; θ_t = A; B = 0",
    domain: { r: [0, 1] },
    exact: { A: "sin(pi*r)", θ: "t*r", B: 0 },
  };
  const { forcing, latex } = describeStudy(spec({ ...problem, manufacture: "continuous" }), DEFAULT_LIMITS);
  expect(forcing).toBe("pi^2*sin(pi*r); r - sin(pi*r); 0");
  expect(latex.equation).toBe(
    "\\begin{gathered}A_{t} = A_{rr} - B \\\\ \\theta_{t} = A \\\\ B = 0\\end{gathered}",
  );
});

describe("defaults", () => {
  const given = (rest, problem = {}) => studyOf(spec({ initial: 0, ...problem }, rest));

  test.each([
    [{}, { relative: 1e-4, absolute: 0, maxSeconds: 20 }],
    [
      { expect: { maxError: 1 }, space: { stretch: { x: { toward: "min" } } } },
      { relative: 1e-4, absolute: 0, maxSeconds: 20 },
    ],
    [
      { accuracy: { absolute: 0.1 }, time: { steps: 5 } },
      { relative: 0, absolute: 0.1, maxSeconds: 20 },
    ],
    [{ expect: { order: 2 } }, undefined],
    [{ space: { nodes: { x: [0, 0.1, 1] } } }, undefined],
    [{ output: { times: { every: 0.3 } }, space: { cells: 8 } }, undefined],
  ])("%j asks for the accuracy %j, and its full spec plans to itself", (rest, accuracy) => {
    const study = given(rest);
    expect(study.accuracy).toEqual(accuracy);
    expect(studyOf(study.spec).spec).toEqual(study.spec);
  });

  test("another level in time never makes the grid coarser", () => {
    const domain = { ...SQUARE, z: [0, 1] };
    const finest = [1, 2, 3, 4, 5, 6, 7].map(
      (length) =>
        given(
          { time: { steps: Array.from({ length }, (_, i) => 40 * 2 ** i) } },
          { domain },
        ).schemes[0].levels.at(-1).points,
    );
    expect(finest).toEqual(finest.toSorted((a, b) => a - b));
  });

  test("times by count and by interval", () => {
    expect(given({ output: { times: { count: 4 } } }).times).toEqual([0, 0.25, 0.5, 0.75, 1]);
    expect(given({ output: { times: { every: 0.3 } } }).times).toEqual([0, 0.3, 0.6, 0.9, 1]);
  });

  test.each([
    [{ stretch: { x: { toward: "ends", ratio: 20 } } }, "dirichlet", 20],
    [{ stretch: { x: { toward: [0.2, "1/2"] } } }, "periodic", 10],
    [{ nodes: { x: [0, 0.2, 1] } }, "dirichlet", 4],
  ])("the levels of %j nest, and have the ratio asked for", (space, boundary, ratio) => {
    const { partition } = given({ space }, { boundary });
    const [coarse, fine] = [partition(0, 1000), partition(0, 2000)];
    expect(fine.filter((_, i) => i % 2 === 0)).toEqual(coarse);
    const widths = fine.subarray(1).map((edge, i) => edge - fine[i]);
    expect(Math.max(...widths) / Math.min(...widths) / ratio).toBeCloseTo(1, 1);
  });
});
