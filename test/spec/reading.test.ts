import { describe, expect, test } from "vitest";
import { decodeSpec } from "../../src/spec/decode.js";
import { UnreadableSpec } from "../../src/spec/errors.js";
import { readShape } from "../../src/spec/shape.js";
import { finest, on, SQUARE, solve, spec } from "../support/studies.js";

const clean = {
  labels: { release: "1.10" },
  problem: {
    equation: "u_t = α·u_xx",
    parameters: { α: 0.001 },
    domain: { x: [0, "pi"] },
    endTime: 1,
    boundary: "u = 0",
    initial: "sin(x)",
  },
  time: { steps: [10, 20], schemes: [{ mesh: { kind: "graded", exponent: 2 }, start: "backward-euler" }] },
};
const json = JSON.stringify(clean, null, 2);
const yaml = `# a comment
labels: {release: 1.10}
problem:
  equation: u_t = α·u_xx
  parameters:
    α: 1e-3
  domain: {x: [0, pi]}
  endTime: 1
  boundary: u = 0
  initial: sin(x)
  exact:
time:
  steps: [10, 20]
  schemes:
    - mesh: {kind: Graded, exponent: 2}
      start: Backward Euler
`;
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${json}`)],
  ["UTF-16", utf16(`\uFEFF${json}`)],
  ["UTF-16 with no mark", utf16(json)],
  ["big-endian UTF-16", utf16(`\uFEFF${json}`).swap16()],
  ["CRLF", Buffer.from(json.replaceAll("\n", "\r\n"))],
  ["comments and a trailing comma", Buffer.from(`// mine\n${json.replace(/\n}$/, ",\n}")}`)],
  ["numbers in quotes", Buffer.from(json.replace(/(?<= )([\d.]+)(?=,?\n)/g, '"$1"'))],
  ["single quotes", Buffer.from(json.replaceAll('"', "'"))],
  ["YAML", Buffer.from(yaml)],
  ["YAML from Windows", utf16(`\uFEFF${yaml.replaceAll("\n", "\r\n")}`)],
])("%s reads as the clean spec", (_, bytes) => {
  expect(readShape(decodeSpec(bytes, "application/x-www-form-urlencoded"))).toEqual(clean);
});

test("a legacy code page is read when it is declared, and named as the cause when it is not", () => {
  const bytes = Buffer.from('{"name": "x²"}', "latin1");
  expect(decodeSpec(bytes, "application/json; charset=iso-8859-1")).toEqual({ name: "x²" });
  expect(() => decodeSpec(bytes)).toThrow(/UTF-8/);
});

test.each([
  ["", /empty/],
  ['{"problem": }', /line 1, column 13/],
  ['{"name": "a",\n "name": "b"}', /repeated at line 2/],
  ["problem: [1\nname: 2", /YAML/],
  ["just words", /mapping/],
  ["[".repeat(100_000), /deeply/],
])("unreadable text %#", (text, words) => {
  expect(() => decodeSpec(Buffer.from(text))).toThrow(UnreadableSpec);
  expect(() => decodeSpec(Buffer.from(text))).toThrow(words);
});

describe("an equation as people write it", () => {
  const normOf = (equation) =>
    finest(
      solve(
        spec({ equation, parameters: { ε: 0.1 }, domain: SQUARE, initial: "sin(pi*x)*sin(pi*y)" }, on(6, 5)),
      ),
    ).final.normH;

  test.each([
    "uₜ = εΔu − 2u³",
    "∂u/∂t = ε∇²u - 2 u**3",
    "du/dt - ε*(d^2u/dx^2 + ∂²u/∂y²) + 2u^3 = 0",
    "∂_t u = ∇·(ε∇u) - 2*u*u*u",
    "epsilon*(u_{xx} + u_yy) - 2*u(x,y,t)^3 = u_t",
    "10*u_t == d/dx(u_x) + (u_y)_y - 20u^3",
  ])("%s", (equation) => {
    expect(normOf(equation)).toBeCloseTo(normOf("u_t = ε*laplace(u) - 2*u^3"), 10);
  });

  test("the squared gradient", () => {
    expect(normOf("u_t = Δu + |∇u|²")).toBeCloseTo(normOf("u_t = Δu + u_x^2 + u_y^2"), 12);
  });
});

test("a textbook's chained conditions and a positive part read as the plain ones", () => {
  const finalOf = (problem) => finest(solve(spec(problem, on(10, 4)))).final;
  expect(finalOf({ boundary: "u(0,t) = u(1,t) = 2", initial: "3*(x - 0.5)^+ + x^+2" })).toEqual(
    finalOf({ boundary: "u = 2", initial: "3*max(x - 0.5, 0) + x^2" }),
  );
});
