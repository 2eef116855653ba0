import { stringify } from "csv-stringify/sync";
import type { Result } from "../../study/result.js";
import { AXES, formatError, formatOrder, formatPoint, formatValue, NORMS, plainText } from "../format.js";

const FINAL = ["min", "max", "mean", "normH"] as const;

/** One rectangle with a row for each run, so that any reader takes it. Probes come last, a column each. */
export function csvTable(result: Result): string {
  const probes = result.schemes[0]?.runs.at(-1)?.probes ?? [];
  const header = [
    ...["scheme", "verdict", "reference", "steps", ...AXES.map((axis) => `cells_${axis}`), "tolerance"],
    ...NORMS.flatMap((norm) => [norm, `${norm}_order`]),
    ...FINAL.map((name) => `final_${name}`),
    ...["kMin", "kMax", "rMax", "seconds"],
    ...probes.map(({ t, at }) => `u(t = ${formatValue(t, 10)}, ${formatPoint(at)})`),
  ];
  const rows = result.schemes.flatMap(({ name, verdict, runs }) =>
    runs.map((run) => [
      ...[plainText(name), verdict.status, result.reference, run.steps],
      ...[...AXES.map((axis) => run.cells[axis]), run.tolerance],
      ...NORMS.flatMap((norm) => [formatError(run.errors?.[norm]), formatOrder(run.orders?.[norm])]),
      ...FINAL.map((name) => run.final[name]),
      ...[run.mesh.kMin, run.mesh.kMax, run.mesh.rMax, run.work.seconds].map((value) => formatValue(value)),
      ...probes.map((_, i) => run.probes[i]?.u),
    ]),
  );
  // Only the scheme's name is users' text. Escaping every cell would spoil negative numbers.
  return stringify([header, ...rows], {
    cast: { string: (value, { index }) => ({ value, escape_formulas: index === 0 }) },
    // Some spreadsheets split at semicolons, which would start a new cell inside a name.
    quoted_match: ";",
  });
}
