import fc from "fast-check";
import { expect, test } from "vitest";
import { SolveFailure } from "../../src/solver/failure.js";
import { decodeSpec } from "../../src/spec/decode.js";
import { SpecError, UnreadableSpec } from "../../src/spec/errors.js";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { describeStudy } from "../../src/study/describe.js";
import { resultSchema } from "../../src/study/result.js";
import { runStudy } from "../../src/study/run.js";
import { on, SQUARE, spec } from "../support/studies.js";

const limits = { ...DEFAULT_LIMITS, gridPoints: 3000, steps: 2000, work: 1e6 };
const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

/** Whether it ran. Nothing may come out but a clean refusal, a named failure, or a result with no NaN. */
function survives(read) {
  try {
    const input = read();
    describeStudy(input, limits);
    resultSchema.parse(runStudy(input, { limits }).result);
    return true;
  } catch (error) {
    if (![SpecError, UnreadableSpec, SolveFailure].some((kind) => error instanceof kind)) throw error;
    expect(error.message).not.toMatch(/undefined(?!")|\[object/);
    return false;
  }
}

function fuzz(arbitrary, toInput, leastValid) {
  let valid = 0;
  fc.assert(
    fc.property(arbitrary, (value) => {
      valid += +survives(() => toInput(value));
    }),
    { seed: 5, numRuns: RUNS, includeErrorInReport: true },
  );
  expect(valid).toBeGreaterThanOrEqual(leastValid);
}

const PIECES =
  "u u_x u_xx u_t u_xy u_n x y t 0 1 2.5 1e300 k pi e + - * / ^ ( ) , < >= and = | ² Δ ∇ ∇· √ _x d/dx sin( log( sqrt( if( max( floor( div( grad( laplace( abs( v v_x w_t f f( T( V ; [ ] ∂ ∂u/∂x ∂²v/∂y² u_xxxx u( noise( interp( \\frac{ }".split(
    " ",
  );
const soup = fc
  .array(
    fc.oneof(
      { weight: 20, arbitrary: fc.constantFrom(...PIECES) },
      fc.string({ unit: "binary", maxLength: 2 }),
    ),
    { maxLength: 8 },
  )
  .map((parts) => parts.join(" "));
const wellFormed = fc.letrec((tie) => ({
  e: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("u", "u_x", "x", "y", "t", "0", "1", "-3", "0.5", "1e100", "k", "f", "u_xx"),
    fc
      .tuple(
        fc.constantFrom("sin", "log", "sqrt", "exp", "abs", "floor", "sign", "tan", "d/dx", "T", "laplace"),
        tie("e"),
      )
      .map(([f, a]) => `${f}(${a})`),
    fc
      .tuple(tie("e"), fc.constantFrom("+", "-", "*", "/", "^", "<"), tie("e"))
      .map((parts) => `(${parts.join(" ")})`),
    fc.tuple(tie("e"), tie("e"), tie("e")).map(([a, b, c]) => `if(${a} < 0.4, ${b}, ${c})`),
  ),
})).e;

const base = {
  parameters: { k: 2, f: "1 + u^2", V: [1, "x"] },
  tables: {
    T: [
      [0, 1],
      [0.5, 2],
      [1, 1],
    ],
  },
  domain: SQUARE,
  equation: "u_t = laplace(u)",
  boundary: "u = 0",
  initial: "x*y",
};
const places = fc.constantFrom(
  (text) => ({ equation: `u_t = laplace(u) + ${text}` }),
  (text) => ({ equation: `u_t = div((${text})*grad(u))`, boundary: "neumann" }),
  (text) => ({ equation: `(${text})*u_t = laplace(u)`, boundary: "periodic" }),
  (text) => ({ equation: text }),
  (text) => ({ equation: `(${text})_t = laplace(u) - div(V*u)`, boundary: "no-flux" }),
  (text) => ({ equation: `u_t = laplace(u) + v; ${text} = laplace(v) - v`, boundary: "neumann" }),
  (text) => ({ equation: `u_t = laplace(${text} - laplace(u))`, boundary: "no-flux" }),
  (text) => ({ equation: "u_t = -Δ²u", boundary: ["u = 0", `${text} = 0`] }),
  (text) => ({ equation: `u_t = u_xx + (${text})/x*u_x + u_yy`, coordinates: "cylindrical" }),
  (text) => ({ equation: "u_t = laplace(u) + g", parameters: { ...base.parameters, g: text } }),
  (text) => ({ initial: text }),
  (text) => ({ boundary: `u_n + u = ${text}` }),
  (text) => ({ exact: text, initial: undefined, manufacture: "continuous", boundary: "neumann" }),
  (text) => ({ exact: text, initial: undefined, manufacture: "discrete", boundary: "dirichlet" }),
  (text) => ({ endTime: text }),
);
const meshes = fc.constantFrom(
  on(4, [3, 6, 12]),
  on([3, 5], [2, 3]),
  on(4, 1, { mesh: { kind: "adaptive", tolerance: 0.01 } }),
);

test("any text in any expression", { timeout: 600_000 }, () => {
  fuzz(
    fc.tuple(places, fc.oneof(soup, wellFormed), meshes),
    ([place, text, levels]) => spec({ ...base, ...place(text) }, levels),
    RUNS / 15,
  );
});

const full = () => ({
  ...spec({ ...structuredClone(base), boundary: { default: "u = 0", x: "periodic" } }),
  labels: { a: "b" },
  space: {
    method: "finite-difference",
    cells: { x: [3, 6], y: 4 },
    stretch: { x: { toward: [0.5], ratio: 3 } },
    nodes: { y: [0, 0.3, 1] },
  },
  time: {
    steps: [2, 4],
    schemes: [
      { mesh: { kind: "graded", exponent: 2 }, start: "trapezoidal" },
      { mesh: { kind: "geometric", ratio: 2 } },
      { mesh: { kind: "random", seed: 1, maxRatio: 2 } },
      { mesh: { kind: "custom", times: [0, 0.5, 1], refinements: 1 } },
      { mesh: { kind: "adaptive", tolerance: [0.1, 0.01], maxRatio: 2, maxStep: 1 } },
    ],
  },
  output: {
    probes: [{ x: 0.5, y: 0.5 }],
    times: { count: 2 },
    quantities: { q: { mean: "u_x", at: { x: 1 } } },
  },
  expect: { order: 2, maxError: 1, norms: ["linfH"] },
});
const paths = (value) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([key, item]) => [[key], ...paths(item).map((path) => [key, ...path])])
    : [];

test("any value in any field", { timeout: 600_000 }, () => {
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.double(),
    fc.integer({ min: -2, max: 9 }),
    fc.constantFrom(undefined, 1e-300, 1e300, 1.0000001, "1e999", { toString: 1 }),
  );
  const change = ([path, value]) => {
    const input = full();
    path.slice(0, -1).reduce((parent, key) => parent[key], input)[path.at(-1)] = value;
    return input;
  };
  fuzz(fc.tuple(fc.constantFrom(...paths(full())), values), change, RUNS / 30);
});

test("any bytes in a file", () => {
  const text = Buffer.from(JSON.stringify(spec(base, on(3, 2))));
  const spliced = fc
    .tuple(fc.nat(text.length), fc.nat(3), fc.uint8Array({ maxLength: 3 }))
    .map(([at, cut, bytes]) => Buffer.concat([text.subarray(0, at), bytes, text.subarray(at + cut)]));
  fuzz(fc.oneof(spliced, fc.uint8Array(), fc.string().map(Buffer.from)), decodeSpec, RUNS / 150);
});
