import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { derivative } from "../../src/expr/derivative.js";
import { scalarFunction } from "../../src/expr/evaluate.js";
import { withHeap } from "../../src/expr/heap.js";
import { Grid } from "../../src/expr/kernel/grid.js";
import { print } from "../../src/expr/text/print.js";
import { FUNCTIONS } from "../../src/expr/text/vocabulary.js";
import { mul } from "../../src/expr/tree.js";
import { formulas, read } from "../support/expressions.js";

const at = { t: 0.3, x: 0.7, y: 1.9 };
const value = (e, point = at) => scalarFunction(e, ["t", "x", "y"])(point.t, point.x, point.y);
const close = (actual, truth, tolerance = 1e-9) =>
  expect(Math.abs(actual - truth)).toBeLessThanOrEqual(tolerance * (1 + Math.abs(truth)));
const { t, x, y } = at;

test.each([
  ["-x^2", -(x ** 2)],
  ["2^3^2", 512],
  ["2**-x", 2 ** -x],
  ["2x + 2 pi y", 2 * x + 2 * Math.PI * y],
  ["1e-3x", 0.001 * x],
  ["2e-x", 2 * Math.E - x],
  ["x(1 - x)(2 - y)", x * (1 - x) * (2 - y)],
  ["e^-t sin(x)", Math.exp(-t) * Math.sin(x)],
  ["ln(x) + Log10(y)", Math.log(x) + Math.log10(y)],
  ["sin^2(x) + cos²(x)", 1],
  ["−π²·x × 10⁻³", -(Math.PI ** 2) * x * 1e-3],
  ["sin(2πx)", Math.sin(2 * Math.PI * x)],
  ["√(x) + ½ y", Math.sqrt(x) + y / 2],
  ["|x - y|", y - x],
  ["[x + {y}]", x + y],
  ["if(0 ≤ t < 0.5 && x > 0, 1, 2)", 1],
  ["1 - -x", 1 + x],
  ["(x^2)^0.5 + ((-x)^2)^0.5", 2 * x],
  ["mod(y, 0.5) + min(3, y, x)", 0.4 + x],
  ["erf(x) + erfc(x)", 1],
  ["1/2 x", x / 2],
  ["\\frac{1}{2}\\sin\\left(\\pi x\\right) e^{-t}", 0.5 * Math.sin(Math.PI * x) * Math.exp(-t)],
  ["interp(x, [0, 1, 2], [10, 20, 0]) + interp(y, [0, 1], [3, 4])", 21],
  ["diff(x^3*y, x, 2) + ∂(x*y)/∂y + ∂²(x²y)/∂x∂y", 6 * x * y + 3 * x],
  ["(1 + ∇²)²(x^4)", x ** 4 + 24 * x * x + 24],
  ["dot([1, 2], grad(x*y)) + ([3, 0]·∇)(x^2)", y + 8 * x],
  ["\u00a0𝑥\u200b + 1", x + 1],
])("%s", (text, truth) => close(value(read(text)), truth));

test("parameters: Greek names, one defined by another, and one that shadows e", () => {
  close(value(read("αμx + e + ΔT", { alpha: "2*µ", µ: 3, e: 10, ΔT: 5 })), 18 * x + 15);
});

test("parameters that are formulas, functions, vectors and matrices", () => {
  const parameters = {
    k: "k0*x^2",
    k0: 3,
    "f(a, b)": "a - 2*b",
    V: ["y", 2],
    K: [
      [1, 2],
      [0, "x"],
    ],
    hot: "x > 0.5",
  };
  close(value(read("k + k(x) + k_x", parameters)), 6 * x * x + 6 * x);
  close(value(read("f(y, f(1, t))", parameters)), y - 2 * (1 - 2 * t));
  close(value(read("V_x + dot(V, K*V) + if(hot, 1, 0)", parameters)), y + y * (y + 4) + 4 * x + 1);
});

test.each([
  ["e^-k t", 6, "exp(-k*t)"],
  ["(x)^2_x", 6, "(u^2)_x"],
  ["1 + Δk", 5, '"Δk"'],
  ["Δx", 1, '"Δx"'],
  ["k_x", 1, "problem.parameters"],
  ["[1, 2, 3]*grad(x)", 1, "3 components"],
  ["rand()", 1, "noise(length, seed)"],
  ["\\mathcal{L}", 1, "LaTeX"],
  ["1/2x", 4, "ambiguous"],
  ["e^2x", 4, "ambiguous"],
  ["sin x", 1, "ambiguous"],
  ["sin^-1(x)", 1, "ambiguous"],
  ["k(x)", 1, "ambiguous"],
  ["x + sinn(x)", 5, '"sin"'],
  ["2*xy", 3, '"x*y"'],
  ["π·kapa", 3, '"kappa"'],
  ["1,5*x", 2, "decimal"],
  ["2*(x + 1", 3, "never closed"],
  ["x +", 4, "ends"],
  ["x $ 2", 3, '"$"'],
  ["z", 1, "problem.domain"],
  ["u + 1", 1, "depend on u"],
  ["if(x, 1, 2)", 4, "condition"],
  ["atan2(x)", 1, "2 arguments"],
  ["constructor(x)", 1, "Unknown"],
  ["process.exit(1)", 8, "Unexpected"],
])("%s is refused at its column", (text, column, words) => {
  expect(() => read(text, { k: 1, kappa: 2 })).toThrow(
    expect.objectContaining({
      errors: [{ pointer: "/text", column, detail: expect.stringContaining(words) }],
    }),
  );
});

test("the derivative of every function agrees with a central difference", () => {
  for (const [name, { arity }] of FUNCTIONS) {
    if (!/^[a-z]/.test(name) || ["if", "and", "or"].includes(name)) continue;
    const e = read(`${name}(${name === "acosh" ? "1 + x" : "x"}${["", ", x^2", ", x^2, 1"][arity[0] - 1]})`);
    close(
      value(derivative(e, "x")),
      (value(e, { ...at, x: x + 1e-6 }) - value(e, { ...at, x: x - 1e-6 })) / 2e-6,
      1e-8,
    );
  }
});

describe("random formulas", () => {
  const holds = (check, numRuns = 300) => fc.assert(fc.property(formulas, check), { seed: 1, numRuns });

  test("keep their value when simplified, and when printed and read again", () => {
    holds((formula) => {
      const e = read(formula.text);
      close(value(e), formula.value(at));
      close(value(read(print(e))), formula.value(at));
    });
  });

  test("have the derivative that a central difference gives", () => {
    holds((formula) => {
      const difference =
        (formula.value({ ...at, x: x + 1e-6 }) - formula.value({ ...at, x: x - 1e-6 })) / 2e-6;
      close(value(derivative(read(formula.text), "x")), difference, 1e-5 * (1 + Math.abs(formula.value(at))));
    });
  });

  test("compile to loops with the same values, sums and maxima, as time moves", () => {
    const [xs, ys] = [
      [0.1, 0.7, 0.9],
      [-1, 0.2, 0.6, 1.3, 2],
    ];
    holds((formula) =>
      withHeap(0, (heap) => {
        const grid = new Grid(heap, [xs.length, ys.length]);
        grid.along(1, xs, "x");
        grid.along(2, ys, "y");
        const [out, scale] = [grid.field(), grid.scalar()];
        const e = mul(scale.expr, read(formula.text));
        const kernel = grid.kernel({ stores: [[out.expr, e]], sums: [e], maxima: [e] });
        for (const time of [0.3, 0.9]) {
          scale.value = time + 1;
          kernel.run(time);
          const truth = xs.flatMap((x) => ys.map((y) => scale.value * formula.value({ t: time, x, y })));
          for (const [i, expected] of truth.entries()) close(out.data[i], expected);
          close(
            kernel.sum(),
            truth.reduce((a, b) => a + b),
            1e-7,
          );
          close(kernel.maximum(), Math.max(...truth));
        }
      }),
    );
  });
});

test("work that outgrows its heap is run again on a larger one", () => {
  expect(withHeap(0, (heap) => heap.floats(20e6).length)).toBe(20e6);
});
