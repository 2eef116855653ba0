import { describe, expect, test } from "vitest";
import { FIELD_FORMATS, renderField } from "../../src/report/field.js";
import { historyJson, historySchema } from "../../src/report/history.js";
import { fieldFor } from "../../src/report/unknowns.js";
import { field, history } from "./samples.js";
import { findPython, lacks, runPython } from "./tools.js";

const python = findPython("numpy, meshio");

// Each reader gives points and values; the value at a point then says whether the order is right.
const READERS = `
import json, meshio, numpy as np
def wrong(points, u):
    x, y, z = [*points, 0, 0][:3]
    return int(np.count_nonzero(u != (x + 10 * y + 100 * z) / 3 - 1))
report = {}
for name in ["1", "2", "3"]:
    plain = json.load(open(name + ".json"))
    grid = np.meshgrid(*plain["axes"].values(), indexing="ij")
    array = np.load(name + ".npy")
    table = np.genfromtxt(name + ".csv", delimiter=",", names=True)
    mesh = meshio.read(name + ".vtk")
    report[name] = {
        "shape": array.shape, "columns": table.dtype.names, "points": [len(table), len(mesh.points)],
        "wrong": [wrong(grid, np.reshape(plain["values"], plain["shape"])), wrong(grid, array),
                  wrong([table[axis] for axis in plain["axes"]], table["u"]),
                  wrong(mesh.points.T, mesh.point_data["u"].ravel()),
                  wrong(mesh.points.T, -mesh.point_data["v"].ravel())]}
print(json.dumps(report))`;

describe.skipIf(lacks("Python with numpy and meshio", python !== undefined))("real readers", () => {
  test("find every value at its own point, to the last bit, in each format and dimension", () => {
    const files = [[7], [90, 70], [3, 5, 4]].flatMap((counts) => {
      const first = field(counts, (x, y, z) => (x + 10 * y + 100 * z) / 3 - 1);
      const sample = { ...first, unknowns: ["u", "v"], others: [first.values.map((u) => -u)] };
      return FIELD_FORMATS.map((format) => [`${counts.length}.${format}`, renderField(sample, format)]);
    });
    const wrong = [0, 0, 0, 0, 0];
    expect(runPython(python, READERS, Object.fromEntries(files))).toEqual({
      1: { shape: [7], columns: ["x", "u", "v"], points: [7, 7], wrong },
      2: { shape: [90, 70], columns: ["x", "y", "u", "v"], points: [6300, 6300], wrong },
      3: { shape: [3, 5, 4], columns: ["x", "y", "z", "u", "v"], points: [60, 60], wrong },
    });
  });
});

test("a system's CSV holds every unknown under the user's names, or the one that is asked for", () => {
  const axes = { z: Float64Array.of(0, 1), r: Float64Array.of(2) };
  const system = {
    t: 0,
    axes,
    unknowns: ["c", "q"],
    values: Float64Array.of(3, 4),
    others: [Float64Array.of(5, 6)],
  };
  expect(String(renderField(system, "csv"))).toBe("z,r,c,q\n0,2,3,5\n1,2,4,6\n");
  expect(String(renderField(fieldFor(system, "q"), "csv"))).toBe("z,r,q\n0,2,5\n1,2,6\n");
  expect(() => fieldFor(system, "u")).toThrow("There are: c, q");
});

test("a field that is a view of a larger buffer is written alone, and left as it was", () => {
  const buffer = Float64Array.of(9, 0, 1, 2, 3, 9);
  const view = { t: 0, axes: { x: buffer.subarray(1, 3) }, values: buffer.subarray(3, 5) };
  const copy = { t: 0, axes: { x: Float64Array.of(0, 1) }, values: Float64Array.of(2, 3) };
  for (const format of FIELD_FORMATS) expect(renderField(view, format)).toEqual(renderField(copy, format));
  expect([...buffer]).toEqual([9, 0, 1, 2, 3, 9]);
});

test("a history passes through JSON as arrays", () => {
  const json = JSON.parse(JSON.stringify(historyJson({ ...history([0, 1, 3]), errorV: null })));
  expect(historySchema.parse(json)).toMatchObject({
    t: [0, 1, 3],
    r: [0, 0, 2],
    errorH: [0, 1, 12],
    errorV: null,
  });
});
