import { Table } from "../../expr/data/table.js";
import { refuse } from "../errors.js";
import type { TableSpec } from "../schema.js";
import type { DeclaredTable } from "../text/declarations.js";
import { type Row, readCsv } from "./csv.js";

type Constant = (given: number | string, pointer: string) => number;

/** The file that a table names, as {"file": "log.csv"} or as just "log.csv". */
export function fileOf(given: TableSpec): string | undefined {
  if (typeof given === "string")
    return /^[^\n\r]{1,1000}\.(csv|tsv|txt|dat)$/i.test(given.trim()) ? given.trim() : undefined;
  return Array.isArray(given) ? undefined : given.file;
}

function rowsOf(given: TableSpec, pointer: string, constant: Constant): Row[] {
  if (fileOf(given) !== undefined)
    refuse(
      pointer,
      'The service reads no file. Give the rows, or the text of the CSV file; only "vsbdf2 run" takes a file from beside the spec.',
    );
  if (typeof given === "string") return readCsv({ text: given }, pointer);
  if (!Array.isArray(given))
    return readCsv({ ...given, text: given.text ?? refuse(pointer, 'Give the CSV as "text".') }, pointer);
  return given.map((row, i) => {
    if (row.length !== 2)
      refuse(
        `${pointer}/${i}`,
        `A row has two numbers, not ${row.length}, as in [[0, 20], [60, 35]]. For two lists, write interp(t, [0, 60], [20, 35]).`,
      );
    return {
      x: constant(row[0], `${pointer}/${i}/0`),
      y: constant(row[1], `${pointer}/${i}/1`),
      line: i + 1,
    };
  });
}

/** Rows may run either way, as pressure falls with height. */
export function readTable({ given, pointer, name }: DeclaredTable, constant: Constant): Table {
  const rows = rowsOf(given, pointer, constant);
  if (rows.length < 2)
    refuse(pointer, `A table needs at least two rows of numbers, and this has ${rows.length}.`);
  const direction = Math.sign((rows.find(({ x }) => x !== rows[0].x) ?? rows[0]).x - rows[0].x);
  const turn = rows.findIndex(({ x }, i) => i > 0 && direction * (x - rows[i - 1].x) < 0);
  if (turn > 0) {
    const { x, line } = rows[turn];
    refuse(
      pointer,
      `The first column must be in order, but in row ${line} ${x} follows ${rows[turn - 1].x}. Sort the rows.`,
    );
  }
  if (direction < 0) rows.reverse();
  return new Table(
    Float64Array.from(rows, ({ x }) => x),
    Float64Array.from(rows, ({ y }) => y),
    name,
  );
}
