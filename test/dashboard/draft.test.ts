import fc from "fast-check";
import { expect, test } from "vitest";
import { facesOf, renameAxis, withDimension } from "../../dashboard/editor/axes.js";
import {
  BY_UNKNOWN,
  CELLS,
  CONDITIONS,
  EQUATIONS,
  LABELS,
  LEVELS,
  LIST,
  PARAMETERS,
  points,
  REAL,
} from "../../dashboard/editor/codecs.js";
import { mergePatch, toText, withEvenTimes, write } from "../../dashboard/editor/draft.js";

test.each([
  [REAL, "2*pi", "2*pi"],
  [REAL, "0x10", "0x10"],
  [REAL, "1e-3", 0.001],
  [LIST, "-1, max(1, 2)", [-1, "max(1, 2)"]],
  [LEVELS, "20", 20],
  [LEVELS, "20 40, 80,", [20, 40, 80]],
  [PARAMETERS, "a = 1; b=min(a, 2)", { a: 1, b: "min(a, 2)" }],
  [
    PARAMETERS,
    "V = [1, 2*a]\nK = [[1, 0], [0, 2]]",
    {
      V: [1, "2*a"],
      K: [
        [1, 0],
        [0, 2],
      ],
    },
  ],
  [EQUATIONS, "u_t = v\nv_t = u\n", ["u_t = v", "v_t = u"]],
  [EQUATIONS, "u_t = u_xx\n + u", "u_t = u_xx\n + u"],
  [CONDITIONS, "u = max(t, 1); v_x = 0", ["u = max(t, 1)", "v_x = 0"]],
  [CONDITIONS, '{"u":"no-flux"}', { u: "no-flux" }],
  [BY_UNKNOWN, "u = 1, θ = [1, 2]", { u: 1, θ: [1, 2] }],
  [BY_UNKNOWN, "C(z,0) = if(z == 1, 1, 0)", "C(z,0) = if(z == 1, 1, 0)"],
  [BY_UNKNOWN, "[0, 1, 0]", [0, 1, 0]],
  [LABELS, "run = 7", { run: "7" }],
  [CELLS, "x = 16, 32, y = 8", { x: [16, 32], y: 8 }],
  [points(["x"]), "0.5, (1 + 2)/4", [{ x: 0.5 }, { x: "(1 + 2)/4" }]],
  [
    points(["x", "y"]),
    "(0, sqrt(2)), (1, 1)",
    [
      { x: 0, y: "sqrt(2)" },
      { x: 1, y: 1 },
    ],
  ],
  [points(["x", "y"]), "0.5, 1", [{ x: 0.5, y: 1 }]],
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
    problem: { domain: { x: [0, 2] }, boundary: { default: "u = 0", xmax: "u = 1" } },
    space: { cells: { x: 8 } },
    output: { probes: [{ x: 1 }] },
  });
  expect(facesOf(withDimension(plane, 3))).toMatchObject({ ymin: "periodic", zmax: "u = 0" });
});

test("a new name for an axis reaches every key, and keeps the axes in order", () => {
  const named = (x) => ({
    problem: { domain: { [x]: [0, 1], z: [0, 2] }, boundary: { [`${x}max`]: "u = 1", z: "periodic" } },
    space: { stretch: { [x]: { toward: "max" } } },
    output: { probes: [{ [x]: 0, z: 1 }], quantities: { x: { mean: "u", at: { [x]: 1 } } } },
  });
  expect(JSON.stringify(renameAxis(named("x"), "x", "r"))).toBe(JSON.stringify(named("r")));
});

test.each([
  [{ a: "b", b: "c" }, { a: null }, { b: "c" }],
  [{ a: ["b"] }, { a: "c" }, { a: "c" }],
  [{ a: { b: "c" } }, { a: { b: "d", c: null } }, { a: { b: "d" } }],
  [{ a: [{ b: "c" }] }, { a: [1] }, { a: [1] }],
  [[1, 2], { a: "b", c: null }, { a: "b" }],
  [{}, { a: { bb: { ccc: null } } }, { a: { bb: {} } }],
])("advice is applied as a JSON merge patch (%#)", (target, patch, merged) => {
  expect(mergePatch(target, patch)).toEqual(merged);
});

test("a copy of a job counts its even output times, and keeps others as listed", () => {
  const timesOf = (times) => withEvenTimes({ problem: { endTime: 0.3 }, output: { times } }).output.times;
  expect(timesOf([0, 0.1, 0.2, 0.3])).toEqual({ count: 3 });
  expect(timesOf([0, 0.1, 0.3])).toEqual([0, 0.1, 0.3]);
});

test("laying a spec out as text changes nothing in it", () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (draft) => {
    expect(JSON.stringify(JSON.parse(toText(draft)))).toBe(JSON.stringify(draft));
  });
  fc.assert(property, { seed: 3 });
});
