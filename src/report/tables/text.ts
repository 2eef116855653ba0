import type { Result } from "../../study/result.js";
import { contentsOf, type Opening, type ReportSource } from "../contents.js";
import { plainText, shorten, spread } from "../format.js";
import {
  captionOf,
  columnGroups,
  forEachUnknown,
  loneSchemeTables,
  solutionTables,
  studyTables,
  type Table,
} from "../layout.js";
import { jobReasons } from "../verdict.js";
import { textPicture } from "./sketch.js";

const WIDTH = 80;
const NORMS_ACROSS = 3;
const INDENT = "  ";
/** Of a name in a table, so that the numbers beside it still fit. */
const LONGEST_NAME = 28;

/** A longer series would push the answer off the screen, and is cut to ten intervals. */
const SERIES_ROWS = { most: 21, kept: 11 };

function wrap(text: string, first = "", rest = first): string {
  const room = WIDTH - rest.length;
  const lines = plainText(text).match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S{1,${room}}`, "gu")) ?? [];
  return first + lines.join(`\n${rest}`);
}

function bullet(text: string, indent: string): string {
  return wrap(text, `${indent}- `, `${indent}  `);
}

function linesOf(table: Table, gap: string): string[] {
  const { columns, rows } = table;
  const body = [
    columns.map(({ title }) => shorten(title, 2 * LONGEST_NAME)),
    ...rows.map((row) => row.map((cell, i) => (columns[i].text ? shorten(cell, LONGEST_NAME) : cell))),
  ];
  const widths = columns.map((_, i) => body.reduce((width, row) => Math.max(width, row[i].length), 0));
  const groups = columnGroups(table).map(({ group, start, span }) => {
    const name = shorten(group ?? "", LONGEST_NAME);
    const room = span === 1 ? widths[start] : widths[start] + gap.length + widths[start + 1];
    widths[start] += Math.max(0, name.length - room);
    return name.padStart(room);
  });
  const lines = body.map((row) =>
    row.map((cell, i) => (columns[i].text ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))),
  );
  return [groups, ...lines].map((cells) => `${INDENT}${cells.join(gap)}`.trimEnd()).filter(Boolean);
}

/** Set closer if it is too wide, as the paper's four schemes are, and failing that cut in two. */
function fitted(table: Table): string[] {
  const { columns, rows, keys = 1 } = table;
  const gaps = columns.some(({ group }) => group !== undefined) ? ["  ", " "] : ["  "];
  const tries = gaps.map((gap) => linesOf(table, gap));
  const fitting = tries.find((lines) => lines.every((line) => line.length <= WIDTH));
  if (fitting) return fitting;
  const starts = columnGroups(table)
    .map(({ start }) => start)
    .filter((start) => start >= keys);
  if (starts.length < 2) return keys > 1 ? fitted({ ...table, keys: keys - 1 }) : tries[0];
  const cut = starts[Math.ceil(starts.length / 2)];
  const part = (keep: (_: unknown, i: number) => boolean): string[] =>
    fitted({ ...table, columns: columns.filter(keep), rows: rows.map((row) => row.filter(keep)) });
  return [...part((_, i) => i < cut), "", ...part((_, i) => i < keys || i >= cut)];
}

function tableBlock(table: Table): string {
  const { isSeries, rows } = table;
  if (!isSeries || rows.length <= SERIES_ROWS.most)
    return [wrap(captionOf(table)), ...fitted(table)].join("\n");
  const caption = `${table.caption} (${SERIES_ROWS.kept} of ${rows.length}; the format answer-csv has all)`;
  return tableBlock({ ...table, caption, rows: spread(rows, SERIES_ROWS.kept) });
}

function openingBlocks(
  { name, headlines, sentence, remarks, pictures, radial }: Opening,
  status: string,
): string[] {
  const labelOf = ({ label }: { label: string }): string => shorten(label, WIDTH / 2 - 4);
  const width = Math.max(...headlines.flatMap(({ values }) => values.map((value) => labelOf(value).length)));
  return [
    ...(name ? [wrap(name)] : []),
    ...headlines.map(({ when, values }) =>
      [when, ...values.map((value) => `${INDENT}${labelOf(value).padEnd(width)}  ${value.text}`)].join("\n"),
    ),
    [wrap(`Verdict: ${status}. ${sentence}`), ...remarks.map((text) => bullet(text, INDENT))].join("\n"),
    ...pictures.map((section) => textPicture(section, radial).join("\n")),
  ];
}

function verdictBlock(result: Result, title: string): string {
  const schemes = result.schemes.flatMap(({ name, verdict }) => [
    wrap(`${plainText(name)}: ${verdict.status}`, INDENT),
    ...verdict.reasons.map(({ message }) => bullet(message, INDENT + INDENT)),
  ]);
  return [title, ...jobReasons(result).map((text) => bullet(text, INDENT)), ...schemes].join("\n");
}

/** On a screen, a lone scheme's norms go across. */
function screenTables(result: Result): Table[] {
  if (result.schemes.length > 1) return studyTables(result);
  return [...forEachUnknown(result, (own) => loneSchemeTables(own, NORMS_ACROSS)), ...solutionTables(result)];
}

/** An answer comes first. A study of orders ends with its verdict, which is what stays in view in a terminal. */
export function textReport(result: Result, source: ReportSource): string {
  const { opening, tables, isStudy } = contentsOf(result, source, screenTables);
  const { status } = result.verdict;
  const warnings = opening ? [] : result.warnings.map(({ message }) => bullet(message, INDENT));
  const blocks = [
    ...(opening ? openingBlocks(opening, status) : []),
    ...tables.map(tableBlock),
    ...(warnings.length > 0 ? [["Warnings", ...warnings].join("\n")] : []),
    ...(isStudy ? [verdictBlock(result, opening ? "Reasons" : `Verdict: ${status}`)] : []),
  ];
  return `${blocks.join("\n\n")}\n`;
}
