import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { listPresets, readPreset } from "../../src/spec/presets.js";
import { resultSchema } from "../../src/study/result.js";
import { runStudy } from "../../src/study/run.js";
import tables from "../fixtures/paper-tables.json" with { type: "json" };
import { codes, finest, solve } from "../support/studies.js";

const preset = (name) => resultSchema.parse(solve(readPreset(name)));
const near = (value, truth, tolerance) => expect(Math.abs(value - truth)).toBeLessThan(tolerance);

test("every example is a preset", () => {
  const files = readdirSync("examples").map((file) => file.replace(".json", ""));
  expect(
    listPresets()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(files.sort());
  expect(readPreset("../package")).toBeUndefined();
});

describe("the paper's tables", () => {
  test.each(["linear", "allen-cahn"])(
    "%s: all 80 printed errors, and the iteration stays out of them",
    (name) => {
      const result = preset(`paper-${name}`);
      let printed = 0;
      for (const row of tables[name]) {
        const { errors } = result.schemes
          .find((s) => s.name === row.scheme)
          .runs.find((run) => run.steps === row.steps);
        for (const [norm, value] of Object.entries(row.printed)) {
          near(errors[norm] / value, 1, 1e-4);
          printed++;
        }
        for (const [norm, value] of Object.entries(row.computed)) near(errors[norm] / value, 1, 1e-5);
      }
      expect(printed).toBe(80);
    },
  );

  test("the backward Euler start is still climbing, and the other schemes pass", () => {
    const result = preset("paper-linear");
    expect(result.schemes.map((s) => s.verdict.status)).toEqual(["inconclusive", "pass", "pass", "pass"]);
    expect(result.verdict.status).toBe("inconclusive");
    expect(codes(result.verdict)).toEqual(expect.arrayContaining(["orders-climbing", "order-reduction"]));
    near(finest(result).gamma, 2 / Math.PI, 1e-3);
  });

  test("with enough steps it passes, with l2HH near 1.5", () => {
    const spec = readPreset("paper-linear");
    const result = solve({ ...spec, time: { steps: [1280, 2560, 5120], schemes: [spec.time.schemes[0]] } });
    expect(result.verdict.status).toBe("pass");
    near(finest(result).orders.l2HH, 1.5, 0.02);
  });
});

describe("the examples' right answers", () => {
  test("heat", () => {
    const result = preset("heat");
    expect(result.verdict.status).toBe("pass");
    for (const order of Object.values(finest(result).orders)) near(order, 2, 0.05);
  });

  test("allen-cahn-adaptive", () => {
    const { final, mesh } = finest(preset("allen-cahn-adaptive"));
    near(final.normH, 0.77364, 3e-4);
    near(final.mean, 0.09747, 3e-4);
    expect(mesh.rMax).toBeLessThan(2.414);
  });

  test("fisher-wave", () => {
    const { orders, errors } = finest(preset("fisher-wave"));
    for (const order of Object.values(orders)) near(order, 2, 0.05);
    near(errors.linfH, 2.4e-4, 1e-5);
  });

  test.each([
    ["layered-wall", [0.9], 1e-6],
    ["cooled-slab", [176, 170], 1e-4],
    ["short-pulse", [50 * (Math.exp(-0.98) - Math.exp(-1))], 1e-4],
  ])("%s", (name, values, tolerance) => {
    const { probes } = finest(preset(name));
    expect(probes).toHaveLength(values.length);
    for (const [i, value] of values.entries()) near(probes[i].u, value, tolerance);
  });

  test("advection-2d", () => near(finest(preset("advection-2d")).final.max, 0.026252, 1e-5));

  test("anisotropic-2d", () => near(finest(preset("anisotropic-2d")).orders.linfH, 2, 0.1));

  test("stiff-reaction", () => {
    const result = preset("stiff-reaction");
    near(finest(result).errors.linfH, 3.5e-9, 1e-10);
    near(finest(result).orders.linfH, 1.95, 0.01);
    expect(result.verdict.status).toBe("inconclusive");
    expect(codes(result.verdict)).toContain("stiff");
  });
});

describe("the figures", () => {
  test("at ratio 2.4 the first step is 5e-19 and the norm never grows", () => {
    const { result, outputs } = runStudy(readPreset("paper-figure-1"));
    near(finest(result, 1).mesh.kFirst / ((4 * 1.4) / (2.4 ** 50 - 1)), 1, 1e-12);
    expect(Math.max(...outputs[1].history.normH)).toBeLessThan(Math.sqrt(1 / 30) * 1.0001);
  });

  test("at ratio 1.1 the largest error is below that of the uniform mesh", () => {
    const result = preset("paper-figure-2");
    expect(finest(result, 1).errors.linfH).toBeLessThan(finest(result, 0).errors.linfH / 5);
  });

  test("the third figure's histories peak at the tables' errors", () => {
    const { outputs } = runStudy(readPreset("paper-figure-3"));
    const rows = tables["allen-cahn"].filter((row) => row.steps === 320);
    for (const [i, row] of rows.entries())
      near(Math.max(...outputs[i].history.errorV) / row.printed.linfV, 1, 1e-4);
  });

  test("round-off grows once the ratio has passed R0", () => {
    const { schemes } = preset("ratio-limit");
    expect(schemes.map((s) => codes(s.verdict)[0])).toEqual([
      "mesh-does-not-refine",
      "mesh-does-not-refine",
      "errors-grow",
      "errors-grow",
    ]);
  });
});
