import fc from "fast-check";
import { parseHTML } from "linkedom";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { formatMeasured } from "../../src/report/error-bar.js";
import { filmOf } from "../../src/report/film.js";
import { plainText } from "../../src/report/format.js";
import { renderPlot } from "../../src/report/plot.js";
import { renderTable } from "../../src/report/table.js";
import { field, HOSTILE, result, run, scheme, source } from "./samples.js";

const verdict = { status: "pass", reasons: [{ code: "accuracy", message: "All is within the accuracy." }] };
const rod = { ...field([41], (x) => 20 + 80 * x * x, 32), unknowns: ["T"] };

function answered({ times = [32], name = "heat", ...changes } = {}, schemeName = "a") {
  const answer = {
    unknowns: ["T"],
    scheme: 0,
    accuracy: { relative: 1e-4, absolute: 0 },
    probes: times.map((t) => ({ t, at: { x: 0.08 }, unknown: "T", value: 4.6031 + t, error: 0.0004 })),
    quantities: times.map((t) => ({ t, name, value: -1234567 * t, error: 2000 })),
    fields: times.map((t) => ({ t, unknown: "T", min: 20, max: 100, mean: 46, scale: 80, error: 0.003 })),
    ...changes,
  };
  const runs = [10, 20].map((n) => run(n, { probes: [{ t: 32, at: { x: 0.08 }, u: 36.6 + n / 7000 }] }));
  return result([scheme(schemeName, runs, { verdict })], { answer, reference: "successive-levels" });
}

describe("a value with its error", () => {
  test.each([
    [36.6031, 0.0004, "36.6031 ± 0.0004"],
    [36.603148, 0.00037, "36.6031 ± 0.0005"],
    [36.603148, 0.00012, "36.60315 ± 0.00013"],
    [-1234.5, 40, "-1230 ± 50"],
    [1.23456e-7, 3e-11, "1.2346e-7 ± 0.0004e-7"],
    [-1e-4, 0.003, "0.000 ± 0.004"],
    [100, 0, "100 ± 0"],
    [1 / 3, null, "0.33333 (no error bar)"],
  ])("%s and %s read %s", (value, error, text) => {
    expect(formatMeasured(value, error)).toBe(text);
  });

  test("holds the computed interval, and is at most half as wide again", () => {
    const power = (min, max) => fc.double({ min, max, noNaN: true }).map((exponent) => 10 ** exponent);
    const property = fc.property(power(-60, 60), power(-9, 3), fc.boolean(), (size, share, negative) => {
      const [value, error] = [negative ? -size : size, size * share];
      const [shown, bar] = formatMeasured(value, error).split(" ± ").map(Number);
      expect(Math.abs(shown - value) + error).toBeLessThanOrEqual(bar * (1 + 1e-5));
      expect(bar).toBeLessThanOrEqual(1.5 * error);
    });
    fc.assert(property, { seed: 4, numRuns: 1000 });
  });
});

test.each([
  ["text", "36.6031 ± 0.0004", "+---"],
  ["markdown", "36.6031 ± 0.0004", "+---"],
  ["latex", "36.6031 $\\pm$ 0.0004", "\\qbezier"],
])("%s gives the value, the verdict, a picture and the evidence, in that order", (format, value, picture) => {
  const text = renderTable(answered(), format, { field: rod });
  const places = [value, "All is within the accuracy.", picture, "The runs that"].map((part) =>
    text.indexOf(part),
  );
  expect(places[0]).toBeGreaterThan(0);
  expect(places).toEqual(places.toSorted((a, b) => a - b));
  expect(text).not.toContain("linfH");
});

test("advice is given once, after the one sentence", () => {
  const advice = { description: "Allow 9 s.", patch: { accuracy: { maxSeconds: 9 } } };
  const reasons = [{ code: "budget", message: "Time ran out. Allow 9 s.", advice }];
  const text = renderTable({ ...answered(), verdict: { status: "inconclusive", reasons } }, "text");
  expect(text).toContain("Verdict: inconclusive. Time ran out.\n  - Advice: Allow 9 s.\n\n");
});

test("of many output times, the last leads and all follow", () => {
  const [opening, evidence] = renderTable(answered({ times: [0, 8, 16, 24, 32] }), "text").split("Verdict");
  expect(opening).toMatch(/^At t = 32\n {2}T at x = 0.08 +36.6031 ± 0.0004\n {2}heat .*\n\n$/);
  expect(evidence).toMatch(/\n +8 +12.6031 ± 0.0004 /);
});

test("a study of orders keeps its tables first, and one that asks for values does not", () => {
  const study = answered({ accuracy: undefined });
  expect(renderTable(study, "text")).toMatch(/^At t = 32.*linfH/s);
  expect(renderTable({ ...study, reference: "exact" }, "text")).toMatch(/^Errors by norm.*36.6031 ± 0.0004/s);
  const bare = answered({ accuracy: undefined, probes: [], quantities: [] });
  expect(renderTable(bare, "text")).toMatch(/^At t = 32\n {2}Mean of T +46.000 ± 0.003/);
  expect(renderTable(bare, "text", { spec: { problem: {}, expect: { order: 2 } } })).toMatch(
    /^Errors by norm/,
  );
});

test("a text picture has the first axis across and the values or the second axis up", () => {
  const rows = (shown) => renderTable(answered(), "text", { field: shown }).match(/(?<=\|).*/g);
  const curve = rows(rod);
  expect([curve[0].search(/\S/) > 50, curve.at(-1).search(/\S/)]).toEqual([true, 0]);
  const map = rows(field([5, 5], (x, y) => x + 3.5 * y));
  expect([map[0][0], map[0].at(-1), map.at(-1)[0], map.at(-1).at(-1)].join("")).toBe("%@.:");
});

test("text fits 80 columns, whatever the names", () => {
  const names = fc.string({ minLength: 1, maxLength: 200, size: "max" });
  const property = fc.property(names, fc.boolean(), (name, chosen) => {
    const report = answered(
      { name, times: [0, 1 / 3, 1, 2, 32], ...(!chosen && { accuracy: undefined }) },
      name,
    );
    const shown = { ...rod, values: rod.values.map((u) => -1e-200 * u) };
    expect(renderTable(report, "text", { spec: { name, problem: {} }, field: shown })).not.toMatch(/.{81}/);
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
});

test("a quantity's name stays text", () => {
  const report = answered({ name: HOSTILE, times: [1, 2, 3, 4, 32] });
  const { document } = parseHTML(`<html><body>${marked(renderTable(report, "markdown"))}</body></html>`);
  expect(document.querySelector("a, em, script, img")).toBeNull();
  expect([...document.querySelectorAll("th")].map((th) => th.textContent)).toContain(plainText(HOSTILE));
  expect(renderTable(report, "latex")).not.toMatch(/\\input|[^\n -~]/);
  expect(renderTable(report, "answer-csv")).toContain("\n\"'=1+1;");
  expect(renderPlot("values", source(report))).not.toContain("<script");
});

test("the answer's CSV has every digit", () => {
  expect(renderTable(answered(), "answer-csv")).toBe(
    "name,t,x,value,error\nT,32,0.08,36.6031,0.0004\nheat,32,,-39506144,2000\n",
  );
});

test("a band spans the error bar", () => {
  const quantities = [0, 1].map((t) => ({ t, name: "q", value: 2 * t, error: 0.5 }));
  const svg = renderPlot("values", source(answered({ probes: [], quantities })));
  const heights = (mark) =>
    svg
      .match(new RegExp(`aria-label="${mark}".*? d="([^"]+)`))[1]
      .match(/(?<=,)[\d.]+/g)
      .map(Number);
  const [band, [start, end]] = [heights("area"), heights("line")];
  expect((Math.max(...band) - Math.min(...band)) / (start - end)).toBeCloseTo(1.5, 3);
});

test("a film's levels give back the values at its thinned nodes", () => {
  const { axes, frames } = filmOf([field([400, 7], (x, y) => x * x - y)]);
  const [{ min, max, levels }] = frames;
  const bytes = Buffer.from(levels, "base64");
  expect(axes.x.length).toBeLessThan(200);
  const misses = axes.x.flatMap((x, i) =>
    axes.y.map((y, j) =>
      Math.abs(min + ((max - min) * bytes.readUInt16LE(2 * (7 * i + j))) / 65535 - x * x + y),
    ),
  );
  expect(Math.max(...misses)).toBeLessThan(3e-5);
});
