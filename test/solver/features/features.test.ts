import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Table } from "../../../src/expr/data/table.js";
import { scalarFunction } from "../../../src/expr/evaluate.js";
import { state } from "../../../src/expr/symbols.js";
import { call, lookUp, mul, sym } from "../../../src/expr/tree.js";
import {
  breaksAlong,
  eventsOf,
  spaceFeaturesOf,
  unsampled,
  unsampledInTime,
} from "../../../src/solver/features/features.js";
import { read } from "../../support/expressions.js";
import { axis, driven } from "./problems.js";

const even = (cells, end = 1) => Float64Array.from({ length: cells + 1 }, (_, i) => (end * i) / cells);
const jump = (at) => ({ at, isJump: true });
const kink = (at) => ({ at, isJump: false });
const spacingAt = ({ spans }, at) => spans.find(({ from, to }) => from <= at && at <= to)?.spacing;

test.each([
  "x*(1 - x)",
  "sin(pi*x)*sin(pi*y)*exp(-t)",
  "x*(1 - x)*sin(5*t + x)*cos(x) + exp(x*y*t)",
  "x*(sin(x)^2 + cos(x)^2 - 1)",
  "sqrt(x) + t^0.1*cos(t)",
  "x^-0.5 + log(y)",
  "sin(x)/x",
  "exp(-1/t)",
  "exp(-(x - 0.5)^2/0.1) + exp(-(x + 1.5)^2/0.01)",
])("%s has no features", (source) => {
  const problem = driven(source);
  expect(eventsOf(problem)).toEqual([]);
  expect(spaceFeaturesOf(problem)).toEqual(Array(2).fill({ breaks: [], spans: [], hasUnalignedJump: false }));
});

describe("breaks", () => {
  test.each([
    ["if(x < 0.3, 1, 2)", [jump(0.3)]],
    ["if(3*x <= 0.9, 1, 2)", [jump(0.3)]],
    ["if(0.2 < x < 0.4 and y > 0.7, t, 0)", [jump(0.2), jump(0.4)]],
    ["abs(x - 0.25) + min(x, 0.6)", [kink(0.25), kink(0.6)]],
    ["floor(4*x)", [jump(0.25), jump(0.5), jump(0.75)]],
    ["if(max(abs(x - 0.5), abs(y)) < 0.1, 1, 0)", [jump(0.4), kink(0.5), jump(0.6)]],
    ["abs(sin(2*pi*x)*cos(y))", [kink(0.5)]],
    ["if(x > 0, 1, 0) + if(x < t, 1, 0)", []],
  ])("of %s", (text, breaks) => {
    expect(breaksAlong([read(text)], axis("x"))).toEqual(breaks);
  });

  test("are found beside unknowns, and not in them", () => {
    const e = call("max", mul(state(0), read("if(x < 0, 1, 5)")), sym("x"));
    expect(breaksAlong([e], axis("x", [-1, 2]))).toEqual([jump(0)]);
  });

  test("of a table are its rows", () => {
    const table = new Table(Float64Array.of(0, 0.2, 1, 1, 3), Float64Array.of(0, 1, 3, 5, 2));
    expect(breaksAlong([lookUp(table, read("2*x"))], axis("x"))).toEqual([kink(0.1), jump(0.5)]);
  });

  test.each([
    ["if(x < 0.3 and y > 0.5, 1, 0)", [false, false]],
    ["if(x < t, 1, 0)", [true, false]],
    ["if(x^2 + y^2 < 0.5, 1, 0)", [true, true]],
    ["abs(x - y)", [false, false]],
  ])("that are not aligned in %s", (source, expected) => {
    expect(spaceFeaturesOf(driven(source)).map((features) => features.hasUnalignedJump)).toEqual(expected);
  });
});

describe("switches in time", () => {
  test.each([
    ["if(3 < t < 3.00001, 1, 0)", 2],
    ["if(t^2 - 5*t + 6.25 < 1e-8, 1, 0)", 2],
    ["if(mod(t + 0.5, 1) < 0.001, 1, 0)", 20],
    ["if(sin(t) > 0.99999, 1, 0)", 4],
    ["if(exp(-1e12*(t - 7.3)^2) > 0.5, 1, 0)", 2],
    ["if(sin(100*t + 1) > 0, 1, 0)", 318],
  ])("of %s lie between neighbouring floats", (source, count) => {
    const value = scalarFunction(read(source), ["t"]);
    const events = eventsOf(driven(source, 10));
    expect(events).toHaveLength(count);
    for (const { before, after, isSwitch } of events) {
      expect(isSwitch && value(before) !== value(after) && after - before < 1e-14 * after).toBe(true);
    }
  });

  test("of a long table are its rows, and nothing between them", () => {
    const times = even(20_000);
    const values = times.map((_, i) => Math.sin(i * i));
    const events = eventsOf(driven(lookUp(new Table(times, values), sym("t"))));
    expect(Float64Array.from(events, ({ after }) => after)).toEqual(times);
  });
});

/** Bumps of width about 1 in s, with their integrals. */
const BUMPS = [
  ["exp(-s^2)", Math.sqrt(Math.PI)],
  ["sech(s)^2", 2],
  ["1/(1 + s^4)", Math.PI / Math.SQRT2],
  ["tanh(s + 1) - tanh(s - 1)", 4],
  ["max(0, 1 - s^2)^2", 16 / 15],
  ["exp(s - exp(s))", 1],
  ["exp(-abs(s))", 2],
  ["1/(1 + exp(-s))*1/(1 + exp(s))", 1],
];
const SETTINGS = ["#", "1e6 + 1e3*v + #", "exp(-5*v)*(3 + #)", "sqrt(2 + v + 1e-3*#)", "if(v > 0.08, #, 7)"];
const bumps = fc
  .tuple(
    fc.constantFrom(...BUMPS),
    fc.constantFrom(...SETTINGS),
    fc.integer({ min: 100, max: 900 }).map((n) => n / 1000),
    fc.integer({ min: 30, max: 90 }).map((n) => 10 ** (-n / 10)),
  )
  .map(([[shape, area], setting, centre, width]) => {
    const bump = `(${shape.replace(/\bs\b/g, `((v - ${centre})/${width})`)})`;
    const along = (text, name) => text.replace(/\bv\b/g, name);
    return { bump, along, whole: setting.replace("#", bump), centre, width, area: area * width };
  });

test("nodes at the spacings asked for get a random narrow bump's integral to a fifth, and are few", () => {
  const property = fc.property(bumps, ({ bump, whole, along, centre, width, area }) => {
    const problem = driven(along(whole, "x"));
    const [features] = spaceFeaturesOf(problem);
    const spacing = Math.min(...[-1, 0, 1].map((side) => spacingAt(features, centre + side * width)));
    const value = scalarFunction(read(along(bump, "x")), ["x"]);
    let sum = 0;
    for (let i = -200; i <= 200; i++) sum += spacing * value(centre + (i + 0.3) * spacing);
    expect(Math.abs(sum / area - 1)).toBeLessThan(0.2);
    const nodes = features.spans.reduce((count, span) => count + (span.to - span.from) / span.spacing, 0);
    expect(nodes).toBeLessThan(250);
    const missed = unsampled(problem, [even(20), even(20)]);
    expect(Math.abs(missed.at - centre)).toBeLessThan(0.1);
  });
  fc.assert(property, { seed: 3, numRuns: 400 });
});

test("steps land on a random narrow bump, with no long step through it", () => {
  const property = fc.property(bumps, ({ whole, along, centre, width }) => {
    const times = eventsOf(driven(along(whole, "t"))).map(({ after }) => (after - centre) / width);
    const next = times.findIndex((s) => s > 0);
    expect(times[next] - times[next - 1]).toBeLessThan(3);
    expect(times.length).toBeLessThan(250);
  });
  fc.assert(property, { seed: 4, numRuns: 400 });
});

test("a random small disc or spot is found on both axes", () => {
  const place = fc.integer({ min: 100, max: 900 }).map((n) => n / 1000);
  const shapes = fc.constantFrom("if(R < 1, 1, 0)", "exp(-R)", "max(0, 1 - sqrt(R))", "1/(1 + R)^2");
  const property = fc.property(
    shapes,
    place,
    place,
    fc.constantFrom(1e-2, 1e-3, 1e-5),
    (shape, x, y, radius) => {
      const features = spaceFeaturesOf(
        driven(shape.replace("R", `(((x - ${x})^2 + (y - ${y})^2)/${radius}^2)`)),
      );
      for (const [a, centre] of [x, y].entries()) {
        const spacing = Math.min(
          ...[-0.7, 0.7].map((side) => spacingAt(features[a], centre + side * radius)),
        );
        expect(spacing / radius).toBeGreaterThan(0.15);
        expect(spacing / radius).toBeLessThan(2);
      }
    },
  );
  fc.assert(property, { seed: 5, numRuns: 60 });
});

test.each([
  ["1e22*t*exp(-1e11*t)", [1e-11], 1e-11],
  ["1/(t^2 - 0.6*t + 0.09000001)", [0.3], 1e-4],
  ["exp(-8*t)*sin(5*pi*t)^2000", [0.1, 0.3, 0.5, 0.7, 0.9], 2e-3],
  ["exp(-(x - 1000*sin(10*t - 1))^2/0.01)", [0.10005, 0.41411, 0.72837], 2e-5],
  ["if(abs(x - 1000*(t - 0.3)) < 0.01, 1, 0)", [0.3002, 0.3007], 1e-5],
  ["heaviside(x - 100*t) - heaviside(x - 100*t - 0.001)", [0.003], 1e-5],
])("steps land on each pulse of %s", (source, peaks, width) => {
  const times = eventsOf(driven(source)).map(({ after }) => after);
  for (const peak of peaks) expect(Math.min(...times.map((t) => Math.abs(t - peak)))).toBeLessThan(width);
});

test("the track of a spot too long to follow is covered at about its width", () => {
  const [features] = spaceFeaturesOf(
    driven("exp(-((x - 0.5 - 0.3*cos(20*t))^2 + (y - 0.5 - 0.3*sin(20*t))^2)/1e-6)"),
  );
  for (const x of [0.2, 0.35, 0.5, 0.8])
    expect(Math.abs(Math.log2(spacingAt(features, x) / 1e-3))).toBeLessThan(2);
  expect(spacingAt(features, 0.02)).toBeUndefined();
});

describe("a feature is unsampled", () => {
  test.each([
    "if(abs(x - 0.3003) < 1e-4, 5000, 0)",
    "1000*max(0, 1 - abs(x - 0.3013)/1e-3)",
    "if((x - 0.31)^2 + (y - 0.41)^2 < 1e-7, 1e6, 0)",
    "1e8*x*exp(-1e4*x)",
    "sin(320*pi*x)",
  ])("on 320 cells in %s, and not on 50,000", (source) => {
    const problem = driven(source);
    expect(unsampled(problem, [even(320), even(320)])).toMatchObject({ axis: 0 });
    expect(unsampled(problem, [even(50_000), even(50_000)])).toBeUndefined();
  });

  test.each([
    ["100*exp(-(x - 100*(t - 3.4))^2/0.01)", 10],
    ["if(t > 0.3011 and t < 0.3012, 1e4, 0)", 1],
    ["exp(-((t - 0.3031)/1e-5)^2)", 1],
    ["1 - cos(640*pi*t)", 1],
  ])("on 320 steps in %s, and not on 200,000", (source, endTime) => {
    const problem = driven(source, endTime);
    expect(unsampledInTime(problem, () => even(320, endTime))).toBeDefined();
    expect(unsampledInTime(problem, () => even(200_000, endTime))).toBeUndefined();
  });
});
