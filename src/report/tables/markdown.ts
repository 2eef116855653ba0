import type { Result } from "../../study/result.js";
import { contentsOf, type Opening, type ReportSource } from "../contents.js";
import { plainText } from "../format.js";
import { captionOf, type Table } from "../layout.js";
import { jobReasons } from "../verdict.js";
import { textPicture } from "./sketch.js";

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
    group === undefined || title === "Order"
      ? escapeText(title)
      : `${escapeText(group)} ${title.toLowerCase()}`,
  );
  return [
    `### ${escapeText(captionOf(table))}\n`,
    line(titles),
    line(table.columns.map(({ text }) => (text ? ":--" : "--:"))),
    ...table.rows.map((row) => line(row.map(escapeText))),
  ].join("\n");
}

function openingBlocks(
  { name, headlines, sentence, remarks, pictures, radial }: Opening,
  status: string,
): string[] {
  return [
    `## ${name ? escapeText(name) : "Answer"}`,
    ...headlines.flatMap(({ when, values }) => [
      `${when}:`,
      values.map(({ label, text }) => `${item(label)}: **${text}**`).join("\n"),
    ]),
    `**Verdict: ${status}.** ${escapeText(sentence)}`,
    ...(remarks.length > 0 ? [remarks.map(item).join("\n")] : []),
    ...pictures.map((section) => ["```text", ...textPicture(section, radial), "```"].join("\n")),
    "## Evidence",
  ];
}

function reasons(result: Result): string {
  const schemes = result.schemes.flatMap(({ name, verdict }) => [
    `${item(name)}: **${verdict.status}**`,
    ...verdict.reasons.map(({ message }) => `  ${item(message)}`),
  ]);
  return [...jobReasons(result).map(item), ...schemes].join("\n");
}

export function markdownReport(result: Result, source: ReportSource): string {
  const { opening, tables, isStudy } = contentsOf(result, source);
  const { status } = result.verdict;
  const warnings = opening ? [] : result.warnings.map(({ message }) => item(message));
  const blocks = [
    ...(opening ? openingBlocks(opening, status) : [`## Verdict: ${status}`]),
    ...(isStudy ? [reasons(result)] : []),
    ...(warnings.length > 0 ? ["### Warnings", warnings.join("\n")] : []),
    ...tables.map(table),
  ];
  return `${blocks.join("\n\n")}\n`;
}
