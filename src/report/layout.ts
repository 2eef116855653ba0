import type { Norm } from "../spec/schema.js";
import type { Result, Run, SchemeResult } from "../study/result.js";
import {
  chunks,
  formatCells,
  formatError,
  formatOrder,
  formatPoint,
  formatValue,
  NORM_NAMES,
  NORMS,
} from "./format.js";
import { resultFor, unknownsOf } from "./unknowns.js";

/** A table as text, before any markup. A cell with no value is empty. */
export interface Table {
  caption: string;
  norm?: Norm;
  /** `group` is a heading over neighbouring columns. `text` sets a column left; numbers go right. */
  columns: { title: string; group?: string; text?: boolean }[];
  rows: string[][];
  /** How many columns, from the left, say which row it is. A table cut in parts repeats them. 1 by default. */
  keys?: number;
  /** Its rows are samples of something smooth, so a screen may show only some. */
  isSeries?: boolean;
}

/** Of error and order: as many as fit across a page. */
const PAIRS_ACROSS = 4;
/** Levels differ in the later digits of the solution, so it gets more than an error does. */
const SOLUTION_DIGITS = 8;

export function normsWithErrors(result: Result): Norm[] {
  const runs = result.schemes.flatMap((scheme) => scheme.runs);
  return NORMS.filter((norm) => runs.some((run) => run.errors?.[norm] != null));
}

/** What tells one level from the next. */
function levels(scheme: SchemeResult): { titles: string[]; rows: string[][] } {
  const columns: [string, (run: Run) => string][] = [];
  if (scheme.refines === "tolerance") columns.push(["Tolerance", (run) => formatValue(run.tolerance)]);
  columns.push(["N", (run) => String(run.steps)]);
  if (new Set(scheme.runs.map((run) => formatCells(run.cells))).size > 1) {
    columns.push(["Cells", (run) => formatCells(run.cells)]);
  }
  return {
    titles: columns.map(([title]) => title),
    rows: scheme.runs.map((run) => columns.map(([, cell]) => cell(run))),
  };
}

/** Levels down, and across them error beside order for each pair of a scheme and a norm. */
function errorTable(
  result: Result,
  subject: string,
  across: { group: string; scheme: SchemeResult; norm: Norm }[],
): Table {
  const estimated = result.reference === "successive-levels";
  const { titles, rows } = levels(across[0].scheme);
  return {
    caption: `${subject}${estimated ? ", estimated from successive levels" : ""}`,
    keys: titles.length,
    columns: [
      ...titles.map((title) => ({ title })),
      ...across.flatMap(({ group }) => [
        { title: estimated ? "Estimate" : "Error", group },
        { title: "Order", group },
      ]),
    ],
    rows: rows.map((level, j) => [
      ...level,
      ...across.flatMap(({ scheme: { runs }, norm }) => [
        formatError(runs[j].errors?.[norm]),
        formatOrder(runs[j].orders?.[norm]),
      ]),
    ]),
  };
}

/** Schemes across, as in the paper. They share a table only if they share their levels. */
export function errorTables(result: Result, norm: Norm): Table[] {
  const alike = new Map<string, SchemeResult[]>();
  for (const scheme of result.schemes) {
    if (scheme.runs.every((run) => run.errors?.[norm] == null)) continue;
    const key = JSON.stringify(levels(scheme));
    alike.set(key, [...(alike.get(key) ?? []), scheme]);
  }
  return [...alike.values()]
    .flatMap((schemes) => chunks(schemes, PAIRS_ACROSS))
    .map((schemes) => {
      const across = schemes.map((scheme) => ({ group: scheme.name, scheme, norm }));
      return { ...errorTable(result, NORM_NAMES[norm].meaning, across), norm };
    });
}

/** For a result of one scheme, on a screen: its norms across, in place of a thin table for each. */
export function loneSchemeTables(result: Result, pairs: number): Table[] {
  const across = normsWithErrors(result).map((norm) => ({ group: norm, scheme: result.schemes[0], norm }));
  return chunks(across, pairs).map((part) => errorTable(result, "Errors by norm", part));
}

/** The first column names the scheme. Columns with nothing in them, and tables with no rows, are left out. */
function schemeTable(
  result: Result,
  caption: string,
  titles: string[],
  rowsOf: (runs: Run[]) => string[][],
  keys: number,
): Table[] {
  const rows = result.schemes.flatMap(({ name, runs }) => rowsOf(runs).map((row) => [name, ...row]));
  const columns = [{ title: "Scheme", text: true }, ...titles.map((title) => ({ title }))];
  const used = columns.map((_, i) => i === 0 || rows.some((row) => row[i] !== ""));
  const keep = <T>(cells: T[]): T[] => cells.filter((_, i) => used[i]);
  return rows.length === 0 ? [] : [{ caption, keys, columns: keep(columns), rows: rows.map(keep) }];
}

/** The finest run of each scheme: its final figures, Richardson's estimate and its probes. */
export function solutionTables(result: Result): Table[] {
  const value = (u: number | undefined): string => formatValue(u, SOLUTION_DIGITS);
  const finest = (caption: string, titles: string[], rowsOf: (run: Run) => string[][], keys = 1): Table[] =>
    schemeTable(result, caption, titles, (runs) => runs.slice(-1).flatMap(rowsOf), keys);
  const unknowns = unknownsOf(result);
  const [first] = unknowns;
  const ofEach = unknowns.map((name) => (unknowns.length > 1 ? ` of ${name}` : ""));
  return [
    ...unknowns.flatMap((name, i) =>
      finest(
        `The finest run${ofEach[i]} at the end time`,
        ["N", "Cells", "Min", "Max", "Mean", "L2 norm"],
        (run) => {
          const { min, max, mean, normH } = run.finalByUnknown?.[name] ?? run.final;
          return [[String(run.steps), formatCells(run.cells), ...[min, max, mean, normH].map(value)]];
        },
      ),
    ),
    ...finest(
      "Richardson estimate of the finest run's L2 error at the end time",
      ["Error", "Order assumed", "GCI"],
      ({ richardson }) =>
        richardson
          ? [[formatError(richardson.error), formatOrder(richardson.order), formatError(richardson.gci)]]
          : [],
    ),
    ...finest(
      "Probes of the finest run",
      ["t", "Point", first, "Extrapolated", "Estimated error", "GCI", ...unknowns.slice(1)],
      (run) =>
        run.probes.map(({ t, at, u, byUnknown, richardson }) => [
          formatValue(t, 10),
          formatPoint(at),
          value(u),
          value(richardson?.extrapolated),
          formatError(richardson?.error),
          formatError(richardson?.gci),
          ...unknowns.slice(1).map((name) => value(byUnknown?.[name])),
        ]),
      3,
    ),
  ];
}

/** The tables that `tablesOf` makes of a result's errors, for each unknown in turn. */
export function forEachUnknown(result: Result, tablesOf: (result: Result) => Table[]): Table[] {
  const unknowns = unknownsOf(result);
  const apart = result.schemes.some(({ runs }) => runs.some((run) => run.errorsByUnknown));
  if (unknowns.length === 1 || !apart) return tablesOf(result);
  return unknowns.flatMap((name) =>
    tablesOf(resultFor(result, name)).map((table) => ({
      ...table,
      caption: `${table.caption}, for ${name}`,
    })),
  );
}

/** Everything that a study on given levels found. */
export function studyTables(result: Result): Table[] {
  const errors = forEachUnknown(result, (own) =>
    normsWithErrors(own).flatMap((norm) => errorTables(own, norm)),
  );
  return [...errors, ...solutionTables(result)];
}

export function captionOf({ norm, caption }: Table): string {
  return norm ? `${norm}: ${caption}` : caption;
}

/** The upper header row: one entry over each column with no group, and one over each error and its order. */
export function columnGroups({
  columns,
}: Table): { group: string | undefined; start: number; span: number }[] {
  const groups = [];
  for (let start = 0; start < columns.length; ) {
    const { group } = columns[start];
    const span = group === undefined ? 1 : 2;
    groups.push({ group, start, span });
    start += span;
  }
  return groups;
}
