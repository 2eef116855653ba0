import type { Result } from "../../study/result.js";
import { plainText } from "../format.js";
import { allTables, captionOf, jobReasons, type Table } from "../layout.js";

/** Also breaks up what GitHub would turn into a link, a mention or mathematics. */
function escapeText(text: string): string {
  return plainText(text).replace(/[\\`*_[\]<>|&~$@#]|:(?=\/\/)|(?<=www)\./gi, "\\$&");
}

/** At the start of an item, these would open a list inside it. */
function item(text: string): string {
  return `- ${escapeText(text).replace(/^[-+]|(?<=^\d+)[.)](?=\s|$)/, "\\$&")}`;
}

function table(table: Table): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const titles = table.columns.map(({ title, group }) =>
    group === undefined || title === "Order" ? title : `${escapeText(group)} ${title.toLowerCase()}`,
  );
  return [
    `### ${captionOf(table)}\n`,
    line(titles),
    line(table.columns.map(({ text }) => (text ? ":--" : "--:"))),
    ...table.rows.map((row) => line(row.map(escapeText))),
  ].join("\n");
}

export function markdownReport(result: Result): string {
  const verdicts = result.schemes.flatMap(({ name, verdict }) => [
    `${item(name)}: **${verdict.status}**`,
    ...verdict.reasons.map(({ message }) => `  ${item(message)}`),
  ]);
  const warnings = result.warnings.map(({ message }) => item(message));
  const blocks = [
    `## Verdict: ${result.verdict.status}`,
    [...jobReasons(result).map(item), ...verdicts].join("\n"),
    ...(warnings.length > 0 ? ["### Warnings", warnings.join("\n")] : []),
    ...allTables(result).map(table),
  ];
  return `${blocks.join("\n\n")}\n`;
}
