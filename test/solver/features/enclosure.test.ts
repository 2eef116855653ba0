import fc from "fast-check";
import { expect, test } from "vitest";
import { Table } from "../../../src/expr/data/table.js";
import { derivative } from "../../../src/expr/derivative.js";
import { scalarFunction } from "../../../src/expr/evaluate.js";
import { MULTIARY, UNARY } from "../../../src/expr/interval.js";
import { PRIMITIVES } from "../../../src/expr/primitives.js";
import { add, call, lookUp, mul, pow, sub, sym } from "../../../src/expr/tree.js";
import { Enclosure } from "../../../src/solver/features/enclosure.js";
import { formulas, read } from "../../support/expressions.js";

const NAMES = ["t", "x", "y"];
const between = (low, high) => fc.integer({ min: low * 1000, max: high * 1000 }).map((n) => n / 1000);
const range = fc
  .tuple(between(-4, 4), fc.constantFrom(1e-3, 0.1, 1, 7))
  .map(([low, width]) => [low + 1e-5, low + width]);
const regions = fc.tuple(range, range, range);
const shares = fc.array(fc.tuple(between(0, 1), between(0, 1), between(0, 1)), { minLength: 8 });

function expectEnclosed(e, region, places) {
  const enclosure = new Enclosure([e], NAMES);
  enclosure.enclose(region);
  const { value, slopes } = enclosure.termOf(e);
  const truths = [e, ...NAMES.map((name) => derivative(e, name))].map((f) => scalarFunction(f, NAMES));
  for (const place of places) {
    const at = region.map(([low, high], v) => Math.min(high, low + place[v] * (high - low)));
    if (!Number.isFinite(truths[0](...at))) continue;
    const outside = [value, ...slopes].filter(([low, high], i) => {
      const truth = truths[i](...at);
      const rounding = 1e-9 * (1 + Math.abs(truth));
      return (
        Number.isNaN(low + 0) || Number.isNaN(high + 0) || truth < low - rounding || truth > high + rounding
      );
    });
    expect(outside).toEqual([]);
  }
}

const [t, x, y] = NAMES.map(sym);
const table = new Table(Float64Array.of(-1, 0, 0, 2, 3), Float64Array.of(4, 1, -2, 0, 9));

test.each([
  ...Object.keys(PRIMITIVES).map((name) => {
    const truths = [call("less", x, t), call("atMost", y, 0.5)];
    const args =
      { if: [truths[0], x, y], and: truths, or: truths }[name] ?? [x, y].slice(0, UNARY[name] ? 1 : 2);
    return [name, call(name, ...args)];
  }),
  ...[-3, -2, -1, -0.5, 0.3, 2, 3, 2.5].map((n) => [`power ${n}`, pow(x, n)]),
  ["a table with a jump", mul(y, lookUp(table, add(x, t)))],
])("the bounds on %s hold its values and slopes", (_, e) => {
  fc.assert(
    fc.property(regions, shares, (region, places) => expectEnclosed(e, region, places)),
    { seed: 1, numRuns: 60 },
  );
});

test("every primitive has bounds", () => {
  expect(Object.keys({ ...UNARY, ...MULTIARY }).sort()).toEqual(Object.keys(PRIMITIVES).sort());
});

test("the bounds on a random formula hold its values and slopes", () => {
  fc.assert(
    fc.property(formulas, regions, shares, ({ text }, region, places) =>
      expectEnclosed(read(text), region, places),
    ),
    { seed: 2, numRuns: 400 },
  );
});

test("the bounds on terms that cancel close in as the square of the width", () => {
  const e = sub(pow(x, 2), x);
  const enclosure = new Enclosure([e], ["x"]);
  enclosure.enclose([[0.499, 0.501]]);
  const [low, high] = enclosure.termOf(e).value;
  expect(high - low).toBeLessThan(5e-6);
});
