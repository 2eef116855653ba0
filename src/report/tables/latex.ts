import type { Result } from "../../study/result.js";
import { contentsOf, type Opening, type ReportSource } from "../contents.js";
import { chunks, NORM_NAMES } from "../format.js";
import { columnGroups, type Table } from "../layout.js";
import { escapeNumbers, escapeText } from "./latex-escape.js";
import { latexPicture } from "./latex-picture.js";

/** A float cannot break across pages. */
const ROWS_PER_TABLE = 40;

function line(cells: string[]): string {
  return `${cells.join(" & ")} \\\\`;
}

function floats(table: Table): string[] {
  const { columns, norm } = table;
  const groups = columnGroups(table);
  const letters = groups.map(({ start, span }) => (columns[start].text ? "l" : "r").repeat(span));
  const header = [columns.map(({ title }) => (/^[a-z]$/i.test(title) ? `$${title}$` : escapeText(title)))];
  if (groups.some(({ group }) => group !== undefined)) {
    header.unshift(
      groups.map(({ group }) => (group === undefined ? "" : `\\multicolumn{2}{c|}{${escapeText(group)}}`)),
    );
  }
  const symbol = norm ? `$E_{${NORM_NAMES[norm].tex.replace("∞", "\\infty")}}$: ` : "";
  const caption = escapeText(table.caption).replace(/\b([LH])([12])\b/g, "$$$1^$2$$");
  return chunks(table.rows, ROWS_PER_TABLE).map((rows, part) =>
    [
      "\\begin{table}[htbp]",
      `\\centering${columns.length > 7 ? "\\scriptsize\\setlength{\\tabcolsep}{3pt}" : "\\small"}`,
      `\\caption{${symbol}${caption}${part > 0 ? " (continued)" : ""}.}`,
      "\\smallskip\\renewcommand{\\arraystretch}{1.2}",
      `\\begin{tabular}{|${letters.join("|")}|}`,
      "\\hline",
      ...header.map(line),
      "\\hline",
      ...rows.map((row) => line(row.map((text, i) => (columns[i].text ? escapeText : escapeNumbers)(text)))),
      "\\hline",
      "\\end{tabular}",
      "\\end{table}",
    ].join("\n"),
  );
}

/** In the running text, so that it cannot float behind the evidence. */
function openingBlocks(
  { name, headlines, sentence, remarks, pictures, radial }: Opening,
  status: string,
): string[] {
  const rows = headlines.flatMap(({ when, values }) =>
    values.map(({ label, text }, i) => line([i === 0 ? when : "", escapeText(label), escapeNumbers(text)])),
  );
  return [
    ...(name ? [`\\noindent\\textbf{${escapeText(name)}}`] : []),
    ["\\begin{center}", "\\begin{tabular}{llr}", ...rows, "\\end{tabular}", "\\end{center}"].join("\n"),
    `\\noindent\\textbf{Verdict: ${status}.} ${[sentence, ...remarks].map(escapeText).join("\n")}`,
    ...pictures.map((section) => latexPicture(section, radial)),
  ];
}

/** To \input into a document. It needs no package. */
export function latexReport(result: Result, source: ReportSource): string {
  const { opening, tables, isStudy } = contentsOf(result, source);
  const { status } = result.verdict;
  const verdicts = result.schemes.map(({ name, verdict }) => `%   ${escapeText(name)}: ${verdict.status}`);
  // LaTeX holds only so many floats that wait for a place.
  const pages = chunks(tables.flatMap(floats), 16).map((page) => page.join("\n\n"));
  const blocks = [
    ...(opening ? openingBlocks(opening, status) : []),
    ...(isStudy ? [[`% Verdict: ${status}`, ...verdicts].join("\n")] : []),
    pages.join("\n\n\\clearpage\n\n"),
  ];
  return `${blocks.join("\n\n")}\n`;
}
