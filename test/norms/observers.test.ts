import { expect, test } from "vitest";
import { runStudy } from "../../src/study/run.js";
import { CUBE, finest, on, solve, spec } from "../support/studies.js";

const made = { exact: "cos(3*t)*sin(2*x)", manufacture: "discrete" };

test("a long history is thinned evenly, and keeps both ends", () => {
  const { t, errorH } = runStudy(spec(made, on(4, 12_345))).outputs[0].history;
  expect(t.length).toBeGreaterThan(500);
  expect(t.length).toBeLessThanOrEqual(1000);
  expect([t[0], t.at(-1), errorH.length]).toEqual([0, 1, t.length]);
  const gaps = [...t].slice(21, -1).map((time, i) => Math.round(12_345 * (time - t[i + 20])));
  expect(new Set(gaps)).toEqual(new Set([16]));
});

test("probes interpolate in time and space, in order, and leave the errors alone", () => {
  const output = { probes: [{ x: 0.777 }, { x: "1/3" }], times: [0.5055, 0, 1] };
  const run = finest(solve(spec(made, { ...on(40, 400), output })));
  expect(run.probes.map(({ t, at }) => [t, at.x])).toEqual(
    [0, 0.5055, 1].flatMap((t) => [
      [t, 0.777],
      [t, 1 / 3],
    ]),
  );
  for (const { t, at, u } of run.probes) expect(u).toBeCloseTo(Math.cos(3 * t) * Math.sin(2 * at.x), 4);
  expect(run.errors).toEqual(finest(solve(spec(made, on(40, 400)))).errors);
});

test("fields have x as the slow index, and final figures use the trapezoidal rule", () => {
  const input = spec(
    { equation: "u_t = laplace(u)", domain: CUBE, exact: "100*x + 10*y + z" },
    { ...on({ x: 2, y: 4, z: 5 }, 2), output: { times: [0.3], probes: [{ x: 0.1, y: 0.2, z: 0.3 }] } },
  );
  const { result, outputs } = runStudy(input);
  expect(outputs[0].fields.map((field) => field.t)).toEqual([0.3, 1]);
  expect(outputs[0].fields[0].values[1 * 30 + 2 * 6 + 3]).toBeCloseTo(55.6, 10);
  expect(finest(result).final).toMatchObject({ min: 0, max: 111, mean: expect.closeTo(55.5, 10) });
  expect(finest(result).probes[0].u).toBeCloseTo(12.3, 10);
});
