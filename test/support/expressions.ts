import fc from "fast-check";
import { DEFAULT_LIMITS } from "../../src/spec/limits.js";
import { Reader } from "../../src/spec/text/reader.js";

export function read(text, parameters = {}) {
  const problem = { equation: "u_t = 0", domain: { x: [0, 1], y: [0, 1] }, parameters };
  return new Reader(problem, DEFAULT_LIMITS).expression(text, "/text", { what: "It", may: "vary" });
}

const unary = [
  ["sin(#)", Math.sin],
  ["cos(#)", Math.cos],
  ["tanh(#)", Math.tanh],
  ["atan(#)", Math.atan],
  ["abs(#)", Math.abs],
  ["exp(sin(#))", (a) => Math.exp(Math.sin(a))],
  ["sqrt(1 + (#)^2)", (a) => Math.sqrt(1 + a * a)],
  ["(2 + cos(#))^-1.5", (a) => (2 + Math.cos(a)) ** -1.5],
  ["(2 + cos(#))^0.3", (a) => (2 + Math.cos(a)) ** 0.3],
  ["log(2 + sin(#))", (a) => Math.log(2 + Math.sin(a))],
  ["(-(#))", (a) => -a],
  ["(#)^3", (a) => a ** 3],
];
const binary = [
  ["(# + #)", (a, b) => a + b],
  ["(# - #)", (a, b) => a - b],
  ["(#*#)", (a, b) => a * b],
  ["(#*#)", (a, b) => a * b],
  ["(#/(1 + (#)^2))", (a, b) => a / (1 + b * b)],
  ["max(#, #)", Math.max],
  ["if(x < 0.41 or t > 0.77, #, #)", (a, b, { x, t }) => (x < 0.41 || t > 0.77 ? a : b)],
];

/** Random text, beside what JavaScript makes of the same formula. */
export const formulas = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 5, depthSize: "large" },
    fc
      .constantFrom("t", "x", "y", "x", "2", "0.5", "1")
      .map((text) => ({ text, value: (at) => at[text] ?? Number(text) })),
    fc
      .tuple(fc.constantFrom(...unary), tie("formula"))
      .map(([[form, f], a]) => ({ text: form.replace("#", a.text), value: (at) => f(a.value(at)) })),
    {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom(...binary), tie("formula"), tie("formula"))
        .map(([[form, f], a, b]) => ({
          text: form.replace("#", a.text).replace("#", b.text),
          value: (at) => (f === Math.max ? f(a.value(at), b.value(at)) : f(a.value(at), b.value(at), at)),
        })),
    },
  ),
})).formula;
