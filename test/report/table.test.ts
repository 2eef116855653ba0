import fc from "fast-check";
import { parseHTML } from "linkedom";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { formatError, formatOrder, plainText } from "../../src/report/format.js";
import { renderTable, TABLE_FORMATS } from "../../src/report/table.js";
import { byNorm, HOSTILE, paperResult, result, run, scheme } from "./samples.js";
import { findPython, lacks, runPython } from "./tools.js";

const REPORTS = TABLE_FORMATS.filter((format) => format !== "answer-csv");
const python = findPython("csv");
const asPage = (report) =>
  parseHTML(`<html><body>${marked(renderTable(report, "markdown"))}</body></html>`).document;
const cells = (table) =>
  [...table.querySelectorAll("tr")].map((row) => [...row.children].map((cell) => cell.textContent));

test("numbers have five significant digits, whatever their size", () => {
  expect([0.0039026007, 5e-19, 0, 1e-300, 99999.9, null].map(formatError)).toEqual([
    "3.9026E-03",
    "5.0000E-19",
    "0.0000E+00",
    "1.0000E-300",
    "1.0000E+05",
    "",
  ]);
  expect([1.37851, -0.5, -1e-9, null].map(formatOrder)).toEqual(["1.3785", "-0.5000", "0.0000", ""]);
});

test("a row of the paper's first table reads as it is printed there", () => {
  const row = [
    "40",
    "1.5010E-03",
    "1.3785",
    "1.6936E-04",
    "1.8748",
    "1.3204E-04",
    "1.9975",
    "1.3204E-04",
    "1.9975",
  ];
  expect(cells(asPage(paperResult()).querySelectorAll("table")[1])[2]).toEqual(row);
  expect(renderTable(paperResult(), "latex")).toContain(`${row.join(" & ")} \\\\`);
  expect(renderTable(paperResult(), "text")).toContain(row.join(" "));
});

test("in a terminal, a lone scheme's norms go across, within 80 columns", () => {
  const text = renderTable(result(paperResult().schemes.slice(0, 1)), "text");
  expect(text).toMatch(/linfH +linfV +l2V\n.*\n +20 +1.2422E-03 +3.9026E-03 +2.0462E-03\n/);
  expect(text).not.toMatch(/.{81}/);
});

test("schemes with different levels get tables of their own, headed by what they refine", () => {
  const report = result([
    scheme("time", [run(10), run(20)]),
    scheme("space", [run(10, { cells: { x: 8, y: 4 } }), run(10, { cells: { x: 16, y: 8 } })], {
      refines: "space",
    }),
    scheme("adaptive", [run(31, { tolerance: 1e-4 })], { refines: "tolerance" }),
  ]);
  const [time, space, adaptive] = [...asPage(report).querySelectorAll("table")].map(cells);
  expect(time[0]).toEqual(["N", "time error", "Order"]);
  expect(space[2].slice(0, 2)).toEqual(["10", "16 x 8"]);
  expect(adaptive).toEqual([
    ["Tolerance", "N", "adaptive error", "Order"],
    ["1e-4", "31", "1.0406E-03", "2.0000"],
  ]);
});

test.each(REPORTS)("%s calls estimates estimates, and leaves what is missing blank", (format) => {
  const errors = byNorm((norm) => (norm === "finalH" ? 0 : null));
  const runs = [run(10, { errors: null, orders: null }), run(20, { errors, orders: byNorm(() => null) })];
  const text = renderTable(result([scheme("a", runs)], { reference: "successive-levels" }), format);
  expect(text).toMatch(/successive.levels/);
  expect(text).toContain("0.0000E+00");
  expect(text).not.toMatch(/null|undefined|NaN/);
});

test.each(REPORTS)("%s gives the verdict and the probes of a single run with no errors", (format) => {
  const probes = [{ t: 4, at: { x: 0.5 }, u: 176.00012 }];
  const verdict = { status: "unchecked", reasons: [] };
  const text = renderTable(
    result([scheme("a", [run(10, { errors: null, orders: null, probes })], { verdict })]),
    format,
  );
  expect(text).toContain("176.00012");
  expect(text).toContain("unchecked");
});

describe("users' text stays text", () => {
  const pieces = fc.constantFrom(..."\\`*_[]()<>|&~$@#!-+.1: a\n", "http://a.b", "www.a.b", "a@b.c", "&lt;");
  const names = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: pieces }));
  const forAnyName = (check) =>
    fc.assert(
      fc.property(names, (name) => check(name, result([scheme(name, [run(10)])]))),
      { seed: 1, numRuns: 300, examples: [[HOSTILE]] },
    );

  test("in Markdown", () => {
    forAnyName((name, report) => {
      const page = asPage(report);
      expect(page.querySelector("li").textContent).toContain(`${plainText(name)}: pass`);
      expect(cells([...page.querySelectorAll("table")].at(-1))[1].slice(0, 2)).toEqual([
        plainText(name),
        "10",
      ]);
      expect(page.querySelector("a, em, code, script, del, img")).toBeNull();
    });
  });

  test("in a terminal", () => {
    forAnyName((_, report) => {
      expect(renderTable(report, "text").replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    });
  });

  test("in LaTeX, as ASCII", () => {
    const latex = renderTable(result([scheme("[a]\\input{b} 5% é γ 熱\n&", [run(10)])]), "latex");
    expect(latex).toContain("\n{[}a]\\textbackslash{}input\\{b\\} 5\\% \\'{e} $\\gamma$ (U+71B1) \\& & 10 &");
    forAnyName((_, report) => {
      expect(renderTable(report, "latex")).toMatch(/^[\n -~]*$/);
    });
  });

  test.skipIf(lacks("Python", python !== undefined))("in CSV, where negative numbers stay numbers", () => {
    const runs = [run(10, { orders: byNorm(() => -0.5), probes: [{ t: 1, at: { x: 0.5, y: 2 }, u: -3 }] })];
    const csv = renderTable(result([HOSTILE, "-x", " @a", 'a,"b"'].map((name) => scheme(name, runs))), "csv");
    const script = "import csv, json; print(json.dumps(list(csv.DictReader(open('a', encoding='utf8')))))";
    const rows = runPython(python, script, { a: csv });
    expect(rows.map((row) => row.scheme)).toEqual([`'${plainText(HOSTILE)}`, "'-x", "'@a", 'a,"b"']);
    expect(rows[0]).toMatchObject({
      linfH: "1.0000E-02",
      linfH_order: "-0.5000",
      final_min: "-0.5",
      "u(t = 1, x = 0.5, y = 2)": "-3",
    });
  });
});
