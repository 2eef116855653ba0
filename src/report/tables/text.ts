import type { Result } from "../../study/result.js";
import { plainText } from "../format.js";
import {
  allTables,
  captionOf,
  columnGroups,
  jobReasons,
  loneSchemeTables,
  solutionTables,
  type Table,
} from "../layout.js";

const WIDTH = 100;
const GAP = "  ";

function bullet(text: string, indent: string): string {
  const lines =
    plainText(text).match(new RegExp(`\\S.{0,${WIDTH - indent.length - 3}}(?= |$)|\\S+`, "gu")) ?? [];
  return `${indent}- ${lines.join(`\n${indent}  `)}`;
}

function table(table: Table): string {
  const body = [table.columns.map(({ title }) => title), ...table.rows.map((row) => row.map(plainText))];
  const widths = table.columns.map((_, i) => body.reduce((width, row) => Math.max(width, row[i].length), 0));
  const groups = columnGroups(table).map(({ group, start, span }) => {
    const name = plainText(group ?? "");
    const room = span === 1 ? widths[start] : widths[start] + GAP.length + widths[start + 1];
    widths[start] += Math.max(0, name.length - room);
    return name.padStart(room);
  });
  const lines = body.map((row) =>
    row.map((cell, i) => (table.columns[i].text ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))),
  );
  const shown = [groups, ...lines].map((cells) => `${GAP}${cells.join(GAP)}`.trimEnd()).filter(Boolean);
  return [captionOf(table), ...shown].join("\n");
}

/** For a terminal, where the end is what stays in view: so the verdict comes last. */
export function textReport(result: Result): string {
  const warnings = result.warnings.map(({ message }) => bullet(message, GAP));
  const verdicts = result.schemes.flatMap(({ name, verdict }) => [
    `${GAP}${plainText(name)}: ${verdict.status}`,
    ...verdict.reasons.map(({ message }) => bullet(message, GAP + GAP)),
  ]);
  const tables =
    result.schemes.length === 1
      ? [...loneSchemeTables(result), ...solutionTables(result)]
      : allTables(result);
  const blocks = [
    ...tables.map(table),
    ...(warnings.length > 0 ? [["Warnings", ...warnings].join("\n")] : []),
    [
      `Verdict: ${result.verdict.status}`,
      ...jobReasons(result).map((text) => bullet(text, GAP)),
      ...verdicts,
    ].join("\n"),
  ];
  return `${blocks.join("\n\n")}\n`;
}
