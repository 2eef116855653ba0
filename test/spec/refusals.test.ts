import { expect, test } from "vitest";
import { listPresets, readPreset } from "../../src/spec/presets.js";
import { CUBE, on, refusal, SQUARE, spec, warningsOf } from "../support/studies.js";

const given = (problem, rest = {}) => spec({ initial: "sin(pi*x)", ...problem }, rest);
const scheme = (mesh) => given({}, { time: { schemes: [{ mesh }] } });
const EQUATION = "/problem/equation";

test.each([
  [{}, "/problem", "required"],
  [given({ endtime: 1 }), "/problem/endtime", '"endTime"'],
  [given({}, { space: { method: "furier" } }), "/space/method", '"fourier"'],
  [given({}, { time: { steps: [10, 2.5] } }), "/time/steps/1", "whole number"],
  [given({}, on([10, 20], [10, 20, 40])), "/time/steps", "as many levels"],
  [given({}, on([20, 10], [10, 20])), "/space/cells", "at least as fine"],
  [given({}, on(10, [10, 10])), "/time/steps", "the same"],
  [given({}, on(10, 10, {}, "fourier")), "/space/method", "periodic"],
  [given({}, { output: { probes: [{ x: 2 }] } }), "/output/probes/0/x", "outside"],
  [given({}, { output: { times: [1.5] } }), "/output/times/0", "outside"],
  [scheme({ kind: "graded", exponent: -1 }), "/time/schemes/0/mesh/exponent", "more than 0, not -1"],
  [given({ domain: { x: [0, 1, 2] } }), "/problem/domain/x", "at most 2"],
  [scheme({ kind: "graded" }), "/time/schemes/0/mesh/exponent", "required"],
  [scheme({ kind: "custom", times: [0, 0.6, 0.5, 1] }), "/time/schemes/0/mesh/times/2", "increase"],
  [scheme({ kind: "custom", times: [0, 0.5] }), "/time/schemes/0/mesh/times/1", "end time"],
  [scheme({ kind: "geometric", ratio: 1e3 }), "/time/schemes/0/mesh", "too small"],
  [given({ domain: { x: [1, 0] } }), "/problem/domain/x", "empty"],
  [given({ endTime: "1/0" }), "/problem/endTime", "finite"],
  [given({ parameters: { a: "b", b: "a" } }), "/problem/parameters/a", "itself"],
  [given({ parameters: { k: "1 + x" }, endTime: "k" }), "/problem/endTime", "cannot depend on x, as k does"],
  [given({ parameters: { t: 1 } }), "/problem/parameters/t", "another name"],
  [given({ equation: "u_t = uxx" }), EQUATION, '"u_xx"'],
  ...["∇·2∇u", "∇·(1 + x)∇u", "u_xx - ∂/∂x u^2/2", "u_xx - ∂/∂x x u", "∂_x x*∂_x u"].map((side) => [
    given({ equation: `u_t = ${side}` }),
    EQUATION,
    "ambiguous",
  ]),
  [given({ equation: "u_xx = 1" }), EQUATION, "no u_t"],
  [given({ equation: "u_t = -u_xx" }), EQUATION, "backward diffusion"],
  [given({ equation: "u_t + u_xx = 0" }), EQUATION, "backward diffusion"],
  [given({ equation: "u_t = (0.9 - t)*u_xx" }), EQUATION, "backward diffusion"],
  [given({ equation: "u_t = div((x - 0.2)*grad(u))" }), EQUATION, "backward diffusion"],
  [given({ equation: "u_t = laplace(u) + 3*u_xy", domain: SQUARE }), EQUATION, "backward diffusion"],
  [
    given({ equation: "u_t = laplace(u) - 1.5*(u_xy + u_xz + u_yz)", domain: CUBE }),
    EQUATION,
    "backward diffusion",
  ],
  [given({ equation: "(x - 0.5)*u_t = u_xx" }), EQUATION, "coefficient of u_t"],
  [given({ equation: "u_t = (u - 0.5)*u_xx" }), EQUATION, "backward diffusion"],
  [given({ equation: "u_t = u_xxxx" }), EQUATION, "backward diffusion of fourth order"],
  [given({ equation: "u_t = u_xx + 2*v_xx; v_t = 2*u_xx + v_xx" }), EQUATION, "negative eigenvalue"],
  [given({ equation: "u_t = u_xxxxxx" }), EQUATION, "higher order"],
  [given({ equation: "u_t = u_xxx" }), EQUATION, "dispersive"],
  [given({ equation: "u_t = -u_xxxx - 2*u_yyyy", domain: SQUARE }), EQUATION, "not the Laplacian"],
  [given({ equation: "u_t = u_xx + u_xxt" }), EQUATION, "pseudo-parabolic"],
  [given({ equation: "u_t^2 = u_xx" }), EQUATION, "linear in each time derivative"],
  ...["u_tt = u_xx", "u_t = v; v_t = u_xx", "u_t = v_x; v_t = u_x"].map((equation) => [
    given({ equation }),
    EQUATION,
    "wave equation",
  ]),
  ...["u(t - 1)", "u (t - tau)", "u(x, t - 1)"].map((past) => [
    given({ equation: `u_t = u_xx + u*(1 - ${past})`, parameters: { tau: 1 } }),
    EQUATION,
    "Delay",
  ]),
  ...["integral(u)", "∫u dx"].map((term) => [
    given({ equation: `u_t = u_xx - ${term}` }),
    EQUATION,
    "Integrals",
  ]),
  [given({ equation: "u_t = u_xx - u(0, t)" }), EQUATION, "nonlocal"],
  ...["1 + t", "s(t)"].map((end) => [
    given({ domain: { x: [0, end] } }),
    "/problem/domain/x/1",
    "Moving boundaries",
  ]),
  [given({ equation: "(u + if(u > 0, 1, 0))_t = u_xx" }), EQUATION, "moving boundary"],
  [given({ equation: "u_t = u_xx - v" }), EQUATION, "more unknowns than equations"],
  [given({ equation: ["u_t = u_xx - v_x - w_x", "v_t = v_xx"] }), `${EQUATION}/0`, "more unknowns (u, v, w)"],
  [given({ equation: "u_t = u_xx; u_t = 1" }), EQUATION, "more equations"],
  [given({ equation: "u_t - u_xx = kapa", parameters: { kappa: 1 } }), EQUATION, '"kappa"'],
  [given({ equation: "u_t = D_x*u_xx", parameters: { Dx: 1 } }), EQUATION, '"Dx"'],
  [given({ equation: "u_t = div(k*grad(u))" }), EQUATION, 'Unknown name "k"'],
  [given({ equation: ["u_t = u_xx + p", "0 = u - 1"] }), `${EQUATION}/1`, "higher index"],
  [
    given({ equation: "u_t = (u_x + u*p_x)_x; 0 = p_xx + u", boundary: "no-flux" }),
    EQUATION,
    "up to a constant",
  ],
  [given({ equation: "u_t = u_xx; v_t = v_xx", boundary: "u = 0" }), "/problem/boundary", "v is missing"],
  [given({ equation: "u_t = u_xx; v_t = -v_x", boundary: "u = 0" }), "/problem/boundary", "flows in"],
  [
    given({ equation: "u_t = u_xx; v_t = u", boundary: ["u = 0", "v = 0"] }),
    "/problem/boundary/1",
    "surplus",
  ],
  [given({ boundary: ["u_x = 0", "u = 0"] }), "/problem/boundary/1", "surplus"],
  [given({ equation: "u_t = -u_xxxx", boundary: "u = 0" }), "/problem/boundary", "takes two"],
  [given({ equation: "u_t = u_xx; v_t = u", initial: { u: 0 } }), "/problem/initial", "for v"],
  [given({ equation: "u_t = u_xx; v_t = u", initial: [0, 1] }), "/problem/initial", "map by unknown"],
  [given({ initial: "u(x, 1) = 0" }), "/problem/initial", "t = 0"],
  [given({ initial: [[0, 1], [0]], domain: SQUARE }), "/problem/initial/1", "same number"],
  [
    given({ boundary: { xmin: "u(1, t) = 0", xmax: "u = 0" } }),
    "/problem/boundary/xmin",
    "names the face xmax",
  ],
  [given({ boundary: "u(0, t) = u(1, t)" }), "/problem/boundary", '"periodic"'],
  [given({ boundary: "u = 1 + Δu" }), "/problem/boundary", "a difference"],
  [
    given({
      equation: "u_t = laplace(u)",
      coordinates: "spherical",
      boundary: { xmin: "u = 1", xmax: "u = 0" },
    }),
    "/problem/boundary/xmin",
    "centre",
  ],
  [given({ coordinates: "spherical", domain: SQUARE }), "/problem/coordinates", "radius alone"],
  [given({ tables: { T: { file: "log.csv" } } }), "/problem/tables/T", "reads no file"],
  [given({}, { space: { cells: 5, nodes: { x: [0, 0.1, 1] } } }), "/space/cells", "multiple"],
  [given({}, { space: { nodes: { x: [0, 0.1, 0.9] } } }), "/space/nodes/x", "one end"],
  [given({}, { output: { quantities: { q: { value: "u" } } } }), "/output/quantities/q/at", "give its x"],
  [
    given({}, { output: { quantities: { q: { mean: "u_t" } } } }),
    "/output/quantities/q/mean",
    "none in time",
  ],
  [given({}, { accuracy: { relative: 0 } }), "/accuracy/relative", "at least"],
  [given({ equation: "u_t = (if(x < 0.5, 1, 2)*u)_xx" }), EQUATION, "jump"],
  [given({ equation: "u_t = u_xx + 1/(x - 0.5)" }), EQUATION, "not finite at x = 0.5"],
  [given({ equation: "u_t = u_xx + log(u - 2)" }), EQUATION, "not finite"],
  [given({ equation: "u_t = u_xx + 1/sqrt(t)" }, on(10, 10)), EQUATION, "backward-euler"],
  [given({ initial: "log(x)" }), "/problem/initial", "not finite at x = 0"],
  [spec({}), "/problem/initial", "initial data"],
  [given({ manufacture: "continuous" }), "/problem/manufacture", "exact"],
  [given({ boundary: { xmin: "u = 0" } }), "/problem/boundary", "xmax"],
  [given({ boundary: { xmin: "periodic", xmax: "u = 0" } }), "/problem/boundary/xmin", "both sides"],
  [given({ boundary: { default: "u = 0", y: "u = 1" } }), "/problem/boundary/y", "no y"],
  [given({ boundary: "u(2) = 6" }), "/problem/boundary", "ambiguous"],
  [given({ boundary: "dirichlt" }), "/problem/boundary", '"dirichlet"'],
  [given({ boundary: "u_n + u" }), "/problem/boundary", "exact"],
  [given({ equation: "u_t = laplace(u)", boundary: "u_x = 0", domain: SQUARE }), "/problem/boundary", "ymin"],
  [given({ boundary: "(t - 0.3)*u_n + u = 0" }), "/problem/boundary", "vanishes"],
  [
    spec({ exact: "exp(-t)*sin(pi*x)" }),
    "/problem/exact",
    /residual is 8.87 at x = 0.5, t = 0.*manufacture|residual is 8\.\d+ at x = 0.5.*manufacture/,
  ],
  [spec({ exact: "1e-12*exp(-9.87*t)*sin(pi*x)" }), "/problem/exact", "residual"],
  [spec({ exact: "exp(-t)*cos(x)", boundary: "u = 0" }), "/problem/boundary", "xmin"],
  [spec({ exact: "x*t", boundary: "periodic", manufacture: "continuous" }), "/problem/exact", "periodic"],
  [spec({ exact: "exp(-t)*sin(x)", initial: "x" }), "/problem/initial", "differ"],
])("refusal %#", (input, pointer, words) => {
  expect(refusal(input)).toMatchObject({
    pointer,
    detail: words instanceof RegExp ? expect.stringMatching(words) : expect.stringContaining(words),
  });
});

test("a column counts from the start of a text that holds several equations", () => {
  expect(refusal(given({ equation: "u_t = u_xx - v, v_t = v_xx + 1,5*u" }))).toMatchObject({
    column: 31,
    detail: expect.stringContaining("decimal"),
  });
});

const product = Array.from({ length: 300 }, (_, i) => `sin(x + ${i})`).join("*");

test.each([
  ["MAX_EXPRESSION_LENGTH", given({ initial: `0${" + x".repeat(5000)}` })],
  ["MAX_EXPRESSION_DEPTH", given({ initial: `${"(".repeat(3000)}x${")".repeat(3000)}` })],
  ["MAX_EXPRESSION_DEPTH", given({ initial: `${"-".repeat(5000)}x` })],
  ["MAX_EXPRESSION_NODES", spec({ exact: product, manufacture: "continuous" })],
  ["MAX_GRID_POINTS", given({ domain: CUBE }, on(1000, 1))],
  ["MAX_STEPS", given({}, on(2, 1e9))],
  [
    "MAX_RUNS",
    given(
      {},
      on(
        2,
        Array.from({ length: 300 }, (_, i) => i + 1),
      ),
    ),
  ],
  ["MAX_WORK", given({}, on(1e6, 1e6))],
  ["MAX_MEMORY_BYTES", given({}, on(4e6, [1, 2, 3]))],
  [
    "MAX_OUTPUT_BYTES",
    given({}, { ...on(1e6, 1), output: { times: Array.from({ length: 100 }, (_, i) => i / 100) } }),
  ],
])("a spec past %s is refused by that name", (setting, input) => {
  expect(refusal(input).detail).toContain(setting);
});

test.each([
  ["cell-peclet", given({ equation: "u_t = 0.001*u_xx - u_x" }, on(100, 10))],
  ["incompatible-initial-data", given({ initial: 1 }, on(10, 10))],
  ["incompatible-initial-data", given({ initial: "x", boundary: "periodic" }, on(10, 10))],
  ["unused-parameter", given({ parameters: { k: 1 } })],
  ["boundary-feeds-growth", given({ boundary: { xmin: "u_x + u = 0", xmax: "u = 0" } })],
  ...["e^-t/2", "e^-t x", "u(x - 1)", "1/2 u"].map((term) => [
    "ambiguous-text",
    given({ equation: `u_t = u_xx + ${term}` }),
  ]),
  ["drift-at-closed-face", given({ equation: "u_t = u_xx - u_x", boundary: "no-flux" })],
  ["drift-at-closed-face", given({ equation: "u_t = u_xx - x*u_x", boundary: "no-flux" })],
  [
    "condition-at-centre",
    given({ equation: "x*u_t = (x*u_x)_x", boundary: { xmin: "u = 1", xmax: "u = 0" } }),
  ],
  ["unused-levels", given({}, { ...on(10, 10), accuracy: 1e-3 })],
  ["no-diffusion", given({ equation: "u_t = -u" })],
])("%s is only a warning", (code, input) => {
  expect(new Set(warningsOf(input))).toEqual(new Set([code]));
});

test("no preset has a warning", () => {
  expect(listPresets().flatMap(({ name }) => warningsOf(readPreset(name)))).toEqual([]);
});
