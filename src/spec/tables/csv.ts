import { createRequire } from "node:module";
import type * as csv from "csv-parse/sync";
import { refuse } from "../errors.js";
import { type DecimalMark, fits, isNumeral, numeralValue } from "./numerals.js";

export interface Row {
  x: number;
  y: number;
  /** Counted from 1. */
  line: number;
}

interface CsvTable {
  text: string;
  columns?: (number | string)[];
  decimal?: DecimalMark;
}

interface Line {
  cells: string[];
  line: number;
}

/** A comma comes late, since beside any other it is a decimal mark. */
const DELIMITERS = [";", "\t", "|", ",", " "];
/** The delimiter is told from the start of the text. */
const SAMPLE_LENGTH = 20_000;

const quoted = (cell: string): string => JSON.stringify(cell.slice(0, 40));

/** The lines with something in them. The library is loaded at its first use, which most jobs never make. */
function linesOf(text: string, delimiter: string): Line[] {
  const { parse } = createRequire(import.meta.url)("csv-parse/sync") as typeof csv;
  const records = parse(delimiter === " " ? text.replace(/[ \t]+/g, " ").replace(/^ /gm, "") : text, {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
  });
  return records
    .map((cells, i) => ({
      cells: cells.map((cell) => cell.trim().replace(/^'|^"(.*)"$/, "$1")),
      line: i + 1,
    }))
    .filter(({ cells }) => cells.some(Boolean) && !/^(#|\/\/|%|```)/.test(cells[0]));
}

/** The one under which most lines hold numbers alone, or failing that, some. */
function delimiterOf(text: string): string {
  const sample = text.slice(0, text.indexOf("\n", SAMPLE_LENGTH) + 1 || undefined);
  const scores = DELIMITERS.map((delimiter) => {
    let lines: Line[] = [];
    try {
      lines = linesOf(sample, delimiter);
    } catch {
      // A quote that is never closed under this delimiter: another may do.
    }
    return lines.reduce((score, { cells }) => {
      const [filled, numbers] = [cells.filter(Boolean).length, cells.filter(isNumeral).length];
      return score + (filled < 2 || !numbers ? 0 : numbers === filled ? 1 : delimiter === " " ? 0 : 0.5);
    }, 0);
  });
  const best = Math.max(...scores);
  return best
    ? DELIMITERS[scores.indexOf(best)]
    : (DELIMITERS.find((delimiter) => sample.includes(delimiter)) ?? ",");
}

function chosenColumns(lines: Line[], { columns }: CsvTable, pointer: string): number[] {
  const first = lines.findIndex(({ cells }) => cells.filter(isNumeral).length > 1);
  if (first < 0) {
    const { cells, line } = lines[lines.length - 1] ?? refuse(pointer, "The table is empty.");
    refuse(
      pointer,
      `No row has two numbers. Row ${line} is ${quoted(cells.join(" "))}. Give plain numbers with no units; for dates or times of day, give the time since the start.`,
    );
  }
  const headings = lines.slice(0, first).map(({ cells }) => cells);
  const listed = headings
    .findLast((cells) => cells.filter(Boolean).length > 1)
    ?.filter(Boolean)
    .slice(0, 20)
    .map(quoted)
    .join(", ");
  if (columns) {
    return columns.map((column, i) => {
      if (typeof column === "number") return column - 1;
      const place = headings
        .map((cells) =>
          cells.findIndex((cell) => cell.toLowerCase() === column.normalize("NFKC").trim().toLowerCase()),
        )
        .findLast((index) => index >= 0);
      return (
        place ??
        refuse(
          `${pointer}/columns/${i}`,
          `No column is headed ${quoted(column)}.${listed ? ` The headings are ${listed}.` : ""}`,
        )
      );
    });
  }
  // Remarks to the right of the numbers are no third column, but dates to their left are.
  const filled = new Set<number>();
  const second = lines[first].cells.flatMap((cell, i) => (isNumeral(cell) ? i : []))[1];
  for (const { cells } of lines.slice(first))
    for (const [i, cell] of cells.entries()) if (i > second ? isNumeral(cell) : cell) filled.add(i);
  if (filled.size > 2) {
    refuse(
      pointer,
      `The table has ${filled.size} columns${listed ? ` (${listed})` : ""}. Keep two, or choose them with {"text": ..., "columns": [1, 2]}. If the commas are decimal marks, part the columns with semicolons.`,
    );
  }
  return [...filled].sort((a, b) => a - b);
}

/** Told from the cells that can be read in only one way. Where 1,250 could be either, only custom is trusted. */
function decimalMarkOf(lines: Line[], delimiter: string, pointer: string): DecimalMark {
  const find = (test: (cell: string) => boolean): { cell: string; line: number } | undefined => {
    const found = lines.find(({ cells }) => cells.some(test));
    return found && { cell: found.cells.find(test) as string, line: found.line };
  };
  const [point, comma] = [find((cell) => !fits(cell, ",")), find((cell) => !fits(cell, "."))];
  if (point && comma)
    refuse(
      pointer,
      `Row ${point.line} has a decimal point (${point.cell}) and row ${comma.line} a decimal comma (${comma.cell}). Use one throughout.`,
    );
  if (point || comma) return point ? "." : ",";
  const customary = delimiter === ";" ? "," : ".";
  const doubtful = find((cell) => cell.includes(customary === "." ? "," : "."));
  if (!doubtful) return customary;
  return refuse(
    pointer,
    `In row ${doubtful.line}, ${doubtful.cell} may have a decimal mark or a thousands separator. Say which mark is decimal, with {"text": ..., "decimal": "."} or ",".`,
  );
}

/** Two columns of a CSV file as spreadsheets and loggers save it, below any title and headings. */
export function readCsv(table: CsvTable, pointer: string): Row[] {
  const text = table.text
    .normalize("NFKC")
    .replace(/\p{Cf}|\cZ/gu, "")
    .replace(/\r\n?|[\u2028\u0085]/g, "\n")
    .replace(/[−–]/g, "-");
  const delimiter = delimiterOf(text);
  let all: Line[];
  try {
    all = linesOf(text, delimiter);
  } catch {
    return refuse(pointer, "The text is not CSV: a quotation mark is never closed.");
  }
  const columns = chosenColumns(all, table, pointer);
  const picked = all.map(({ cells, line }) => ({
    cells: columns.map((column) => cells[column] ?? ""),
    line,
  }));
  // Below the last heading all is data, so that a slip in the first row is not passed over.
  const first = picked.findIndex(({ cells }) => isNumeral(cells[0]));
  const heading = picked.slice(0, Math.max(first, 0)).findLastIndex(({ cells }) => !isNumeral(cells[1]));
  const lines = picked.slice(heading + 1).filter(({ cells }) => cells.some(Boolean));
  for (const { cells, line } of lines) {
    const wrong = cells.find((cell) => !(table.decimal ? fits(cell, table.decimal) : isNumeral(cell)));
    if (wrong !== undefined)
      refuse(
        pointer,
        `Row ${line} has ${wrong ? `${quoted(wrong)}, which is not a number` : "an empty cell"}. Correct the row or take it out.`,
      );
  }
  const mark = table.decimal ?? decimalMarkOf(lines, delimiter, pointer);
  return lines.map(({ cells, line }) => {
    const [x, y] = cells.map((cell) => numeralValue(cell, mark));
    return Number.isFinite(x + y)
      ? { x, y, line }
      : refuse(pointer, `Row ${line} has a number that is too large.`);
  });
}
