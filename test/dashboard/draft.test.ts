import fc from "fast-check";
import { expect, test } from "vitest";
import { CELLS, LABELS, LEVELS, LIST, PARAMETERS, points, REAL } from "../../dashboard/editor/codecs.js";
import { toText, withDimension, write } from "../../dashboard/editor/draft.js";

test.each([
  [REAL, "2*pi", "2*pi"],
  [REAL, "0x10", "0x10"],
  [REAL, "1e-3", 0.001],
  [LIST, "-1, max(1, 2)", [-1, "max(1, 2)"]],
  [LEVELS, "20", 20],
  [LEVELS, "20 40, 80,", [20, 40, 80]],
  [PARAMETERS, "a = 1; b=min(a, 2)", { a: 1, b: "min(a, 2)" }],
  [LABELS, "run = 7", { run: "7" }],
  [CELLS, "x = 16, 32, y = 8", { x: [16, 32], y: 8 }],
  [points(1), "0.5, (1 + 2)/4", [{ x: 0.5 }, { x: "(1 + 2)/4" }]],
  [
    points(2),
    "(0, sqrt(2)), (1, 1)",
    [
      { x: 0, y: "sqrt(2)" },
      { x: 1, y: 1 },
    ],
  ],
  [points(2), "0.5, 1", [{ x: 0.5, y: 1 }]],
])("a field reads its text, and reads back what it shows (%#)", (codec, text, value) => {
  expect(codec.parse(text)).toEqual(value);
  expect(codec.parse(codec.format(value))).toEqual(value);
});

test("emptying a field removes what held only it, and keeps the rest", () => {
  expect(write({ space: { cells: 8 }, expect: { order: 2 } }, ["space", "cells"], undefined)).toEqual({
    expect: { order: 2 },
  });
  expect(write({ schemes: [{ name: "a" }] }, ["schemes", 0, "name"], undefined)).toEqual({ schemes: [{}] });
});

test("a change of dimension reaches every part that names an axis", () => {
  const plane = {
    problem: {
      domain: { x: [0, 2], y: [3, 4] },
      boundary: { default: "u = 0", xmax: "u = 1", y: "periodic" },
    },
    space: { cells: { x: 8, y: 4 } },
    output: { probes: [{ x: 1, y: 3.5 }] },
  };
  expect(withDimension(plane, 1)).toEqual({
    problem: { domain: { x: [0, 2] }, boundary: { xmin: "u = 0", xmax: "u = 1" } },
    space: { cells: { x: 8 } },
    output: { probes: [{ x: 1 }] },
  });
  expect(withDimension(plane, 3).problem.boundary).toMatchObject({ ymin: "periodic", zmax: "u = 0" });
});

test("laying a spec out as text changes nothing in it", () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (draft) => {
    expect(JSON.stringify(JSON.parse(toText(draft)))).toBe(JSON.stringify(draft));
  });
  fc.assert(property, { seed: 3 });
});
