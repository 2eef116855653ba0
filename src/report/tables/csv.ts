import { stringify } from "csv-stringify/sync";
import type { Result } from "../../study/result.js";
import { formatError, formatOrder, formatPoint, formatValue, NORMS, plainText } from "../format.js";
import { unknownsOf } from "../unknowns.js";

const FINAL = ["min", "max", "mean", "normH"] as const;
/** Programs read the table by position, so these have a column whether or not the problem has the axis. */
const FIXED_AXES = ["x", "y", "z"];

/** Only the first column is users' free text. Escaping every cell would spoil negative numbers. */
function write(rows: unknown[][]): string {
  return stringify(rows, {
    cast: { string: (value, { index }) => ({ value, escape_formulas: index === 0 }) },
    // Some spreadsheets split at semicolons, which would start a new cell inside a name.
    quoted_match: ";",
  });
}

/** One rectangle with a row for each run, so that any reader takes it. Probes come last, a column each. */
export function runsCsv(result: Result): string {
  const { probes = [], cells = {} } = result.schemes[0]?.runs.at(-1) ?? {};
  const axes = [...new Set([...FIXED_AXES, ...Object.keys(cells)])];
  const unknowns = unknownsOf(result);
  const header = [
    ...["scheme", "verdict", "reference", "steps", ...axes.map((axis) => `cells_${axis}`), "tolerance"],
    ...NORMS.flatMap((norm) => [norm, `${norm}_order`]),
    ...FINAL.map((name) => `final_${name}`),
    ...["kMin", "kMax", "rMax", "seconds"],
    ...unknowns.flatMap((name) =>
      probes.map(({ t, at }) => `${name}(t = ${formatValue(t, 10)}, ${formatPoint(at)})`),
    ),
  ];
  const rows = result.schemes.flatMap(({ name, verdict, runs }) =>
    runs.map((run) => [
      ...[plainText(name), verdict.status, result.reference, run.steps],
      ...[...axes.map((axis) => run.cells[axis]), run.tolerance],
      ...NORMS.flatMap((norm) => [formatError(run.errors?.[norm]), formatOrder(run.orders?.[norm])]),
      ...FINAL.map((name) => run.final[name]),
      ...[run.mesh.kMin, run.mesh.kMax, run.mesh.rMax, run.work.seconds].map((value) => formatValue(value)),
      ...unknowns.flatMap((name) =>
        probes.map((_, i) => run.probes[i]?.byUnknown?.[name] ?? run.probes[i]?.u),
      ),
    ]),
  );
  return write([header, ...rows]);
}

/** A row for each probe and quantity at each output time, with every digit. */
export function answerCsv({ answer, schemes }: Result): string {
  // A result from before there were answers has values, and no error bars.
  const bare = schemes[0].runs
    .at(-1)
    ?.probes.map(({ t, at, u }) => ({ t, at, unknown: "u", value: u, error: null }));
  const { probes = bare ?? [], quantities = [] } = answer ?? {};
  const axes = Object.keys(schemes[0].runs[0].cells);
  return write([
    ["name", "t", ...axes, "value", "error"],
    ...probes.map(({ unknown, t, at, value, error }) => [
      unknown,
      t,
      ...axes.map((axis) => at[axis]),
      value,
      error,
    ]),
    ...quantities.map(({ name, t, value, error }) => [
      plainText(name),
      t,
      ...axes.map(() => null),
      value,
      error,
    ]),
  ]);
}
