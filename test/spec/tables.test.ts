import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { withTableFiles } from "../../src/cli/table-files.js";
import { SpecError } from "../../src/spec/errors.js";
import { readCsv } from "../../src/spec/tables/csv.js";
import { on, refusal, solve, spec } from "../support/studies.js";

const rowsOf = (table) =>
  readCsv(typeof table === "string" ? { text: table } : table, "/table").map(({ x, y }) => [x, y]);
const ROWS = [
  [0, -1.5],
  [60, 1250.25],
];

test.each([
  "0,-1.5\n60,1250.25",
  "rate,10\nt,T,remark\n0,-1.5,door open\n60,1250.25",
  "\uFEFFOven log, 3 May 2024\r\n\r\ntime (s),T (°C)\r\n0,-1.5\r\n,\r\n60,1250.25\r\n\r\n",
  "sep=;\nZeit;Temperatur;\n0;-1,5;\n60;1.250,25;\n",
  "0\t−1,5\r60\t1\u202f250,25",
  '"t","T"\n"0","-1,5"\n"60","1250,25"',
  ',t,T\n,0, -1.5\n,60,"1,250.25"',
  "# t T\n  0.0   -1.5e0\n 6E+01  1250.25\n",
  { text: "date,t,T\n2024-05-03,0,-1.5\n2024-05-04,60,1250.25", columns: ["t", 3] },
])("%j reads as the clean table", (table) => {
  expect(rowsOf(table)).toEqual(ROWS);
});

test.each([
  ["t,A,B\n0,1,2\n1,2,3", /3 columns \("t", "A", "B"\)/],
  ["0,0,1,5\n1,0,2,5", /semicolons/],
  ["t;T\n0;2O\n1;2\n2;3", /Row 2 has "2O"/],
  ["t;T\nNaN;2\n1;2\n2;3", /Row 2 has "NaN"/],
  ["0;1\n1;\n2;3", /Row 2 has an empty cell/],
  ["0;1.5\n1;2,5", /decimal point.*decimal comma/],
  ["0\t1,250\n1\t2,500", /1,250 may have/],
  ["12:00,20\n12:01,21", /times of day/],
  ["0,1\n2,1\n1,1", /row 3 1 follows 2/],
  ['0,1\n1,"2\n', /never closed/],
  [
    [
      [0, 1, 2],
      [3, 4, 5],
    ],
    /two numbers, not 3/,
  ],
])("%j is refused by its cause", (T, words) => {
  expect(refusal(spec({ initial: 0, tables: { T } })).detail).toMatch(words);
});

test("any table, saved in any way, reads as its numbers or is refused for a doubtful mark", () => {
  const numbers = fc.integer({ min: -1e7, max: 1e7 }).chain((n) => fc.constantFrom(n, n / 10, n / 1000));
  const styles = fc.tuple(
    fc.constantFrom(",", ";", "\t", "  "),
    fc.constantFrom(".", ","),
    fc.constantFrom("\n", "\r\n", "\n\n"),
    fc.constantFrom("", "Oven log of 3 May\n", "t#T\n"),
  );
  let read = 0;
  const property = fc.property(
    fc.array(fc.tuple(numbers, numbers), { minLength: 2 }),
    styles,
    (rows, [delimiter, mark, end, title]) => {
      const cell = (n) => (mark === delimiter ? `"${n}"` : `${n}`).replace(".", mark);
      const text = title.replace("#", delimiter) + rows.map((row) => row.map(cell).join(delimiter)).join(end);
      try {
        expect(rowsOf(text)).toEqual(rows);
        read++;
      } catch (error) {
        expect(error.message).toMatch(/thousands separator/);
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 500 });
  expect(read).toBeGreaterThan(450);
});

test("any text is a table of finite numbers, or is refused", () => {
  const pieces = fc.constantFrom(..."0 1 25 , . ; \t \n \n \r \" ' - e 1e999 t # | \0".split(" "), " ");
  const property = fc.property(fc.array(pieces, { maxLength: 20, size: "max" }), (parts) => {
    try {
      expect(rowsOf(parts.join("")).flat().every(Number.isFinite)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(SpecError);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 600 });
});

test("a table from a file beside the spec drives a run", () => {
  const folder = mkdtempSync(join(tmpdir(), "tables-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "log.csv"), Buffer.from("\uFEFFt;q\r\n0;0\r\n0,5;4\r\n", "utf16le"));
  const given = (q) =>
    spec(
      { equation: "u_t = u_xx + q(t)", tables: { q }, boundary: "insulated", initial: 0 },
      { ...on(4, 200), output: { probes: [{ x: 0 }] } },
    );
  expect(solve(withTableFiles(given({ file: "log.csv" }), folder)).answer.probes[0].value).toBeCloseTo(3, 3);
  expect(() => withTableFiles(given("lost.csv"), folder)).toThrow(/lost.csv cannot be read/);
});
