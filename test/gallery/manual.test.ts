import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { examplesIn, excerpt, PAGES } from "../../scripts/manual.mjs";
import { renderTable, reportSourceOf } from "../../src/report/table.js";
import { runStudy } from "../../src/study/run.js";

// `npm run examples` reprints the pages.

/** A change to the solver may move an error bar a little without making the page untrue. */
const LEEWAY = 5;

const valuesIn = (text) =>
  [...text.matchAll(/^ {2}(\S.*?) {2,}(\S+) ± (\S+)$/gm)].map(([, label, value, error]) => ({
    label,
    value: Number(value),
    error: Number(error),
  }));

describe.each(PAGES)("%s", (page) => {
  test.each(examplesIn(page))("example %# runs, and prints what the page shows", ({ yaml, shown }) => {
    const study = runStudy(parse(yaml));
    expect([study.result.verdict.status, study.result.warnings]).toEqual(["pass", []]);
    if (!shown) return;
    const printed = excerpt(renderTable(study.result, "text", reportSourceOf(study)), shown);
    const [claimed, found] = [shown, printed].map(valuesIn);
    // A study on levels that the spec names has no such freedom.
    if (claimed.length === 0) expect(printed).toBe(shown);
    expect(claimed.map(({ label }) => label)).toEqual(found.map(({ label }) => label));
    for (const [i, { value, error }] of claimed.entries()) {
      expect(Math.abs(value - found[i].value)).toBeLessThanOrEqual(error + found[i].error);
      expect(found[i].error).toBeLessThanOrEqual(Math.max(LEEWAY * error, 1e-9 * Math.abs(value)));
    }
  });
});
