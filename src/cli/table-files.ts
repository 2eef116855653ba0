import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { pointerTo, refuse } from "../spec/errors.js";
import type { Spec, TableSpec } from "../spec/schema.js";
import { readShape } from "../spec/shape.js";
import { fileOf } from "../spec/tables/table.js";

const LARGEST_FILE = 64 * 2 ** 20;

/** Only headings can differ between code pages, so a file that is not Unicode is read in the commonest. */
function textOf(bytes: Buffer): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || first === 0;
  try {
    return new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function withText(table: TableSpec, folder: string, pointer: string): TableSpec {
  const file = fileOf(table);
  if (file === undefined) return table;
  const path = resolve(folder, file);
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= LARGEST_FILE) bytes = readFileSync(path);
  } catch (error) {
    refuse(pointer, `${path} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (!bytes) refuse(pointer, `${path} is not a file of at most ${LARGEST_FILE} bytes.`);
  if (bytes.subarray(0, 4).equals(Buffer.from("PK\x03\x04")))
    refuse(pointer, `${path} is a workbook or an archive. Save the sheet as CSV.`);
  const { file: _, ...options } = typeof table === "string" || Array.isArray(table) ? { file } : table;
  return { ...options, text: textOf(bytes) };
}

/** The spec with the text of each table's file in place of its name, which is taken from `folder`. */
export function withTableFiles(input: unknown, folder: string): Spec {
  const spec = readShape(input);
  const { tables = {} } = spec.problem;
  for (const [name, table] of Object.entries(tables))
    tables[name] = withText(table, folder, pointerTo(["problem", "tables", name]));
  return spec;
}
