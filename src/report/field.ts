import { endianness } from "node:os";
import type { Field } from "../norms/series.js";
import { axesOf, sectionsOf } from "./section.js";

export const FIELD_FORMATS = ["json", "csv", "npy", "vtk"] as const;
export type FieldFormat = (typeof FIELD_FORMATS)[number];

/** A copy, so that swapping leaves the field alone. */
function bytesOf(values: Float64Array, order: "LE" | "BE"): Buffer {
  const bytes = Buffer.from(Float64Array.from(values).buffer);
  return order === endianness() ? bytes : bytes.swap64();
}

function json(field: Field): Buffer {
  const axes = axesOf(field);
  return Buffer.from(
    JSON.stringify({
      t: field.t,
      unknown: sectionsOf(field)[0].unknown,
      axes: Object.fromEntries(axes.map(({ name, nodes }) => [name, Array.from(nodes)])),
      shape: axes.map(({ nodes }) => nodes.length),
      values: Array.from(field.values),
    }),
  );
}

/** Numbers and the names in an equation need no quoting. Written in pieces: a large field as one string would take gigabytes to build. */
function csv(field: Field): Buffer {
  const axes = axesOf(field);
  const labels = axes.map(({ nodes }) => Array.from(nodes, (node) => `${node},`));
  const [xs, ys = [""], zs = [""]] = labels;
  const pieces: Buffer[] = [];
  const columns = sectionsOf(field);
  let text = `${[...axes.map(({ name }) => name), ...columns.map(({ unknown }) => unknown)].join(",")}\n`;
  let index = 0;
  for (const x of xs) {
    for (const y of ys) {
      for (const z of zs) {
        text += `${x}${y}${z}${columns.map(({ values }) => values[index]).join(",")}\n`;
        index++;
      }
      if (text.length < 1 << 16) continue;
      pieces.push(Buffer.from(text));
      text = "";
    }
  }
  return Buffer.concat([...pieces, Buffer.from(text)]);
}

/** Version 1.0 of NumPy's format, whose header is padded so that the data start at a multiple of 64 bytes. */
function npy(field: Field): Buffer {
  const shape = axesOf(field).map(({ nodes }) => `${nodes.length},`);
  const description = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.join(" ")}), }`;
  const prefix = Buffer.from("\x93NUMPY\x01\x00\x00\x00", "latin1");
  const length = Math.ceil((prefix.length + description.length + 1) / 64) * 64 - prefix.length;
  prefix.writeUInt16LE(length, 8);
  return Buffer.concat([
    prefix,
    Buffer.from(`${description.padEnd(length - 1)}\n`),
    bytesOf(field.values, "LE"),
  ]);
}

/** Legacy VTK, a rectilinear grid. It is big-endian, and the first axis is its fast index where it is our slow one. */
function vtk(field: Field): Buffer {
  const axes = [0, 1, 2].map((i) => axesOf(field)[i]?.nodes ?? Float64Array.of(0));
  const [nx, ny, nz] = axes.map((nodes) => nodes.length);
  const sections = sectionsOf(field);
  const transposed = (values: Float64Array): Float64Array =>
    values.map((_, n) => {
      const row = Math.floor(n / nx);
      return values[((n % nx) * ny + (row % ny)) * nz + Math.floor(row / ny)];
    });
  const block = (head: string, data: Float64Array): Buffer[] => [
    Buffer.from(`${head}\n`),
    bytesOf(data, "BE"),
    Buffer.from("\n"),
  ];
  return Buffer.concat([
    Buffer.from(`# vtk DataFile Version 3.0\n${sections[0].unknown} at t = ${field.t}\nBINARY\n`),
    Buffer.from(`DATASET RECTILINEAR_GRID\nDIMENSIONS ${nx} ${ny} ${nz}\n`),
    ...axes.flatMap((nodes, i) => block(`${"XYZ"[i]}_COORDINATES ${nodes.length} double`, nodes)),
    Buffer.from(`POINT_DATA ${field.values.length}\n`),
    ...sections.flatMap(({ unknown, values }) =>
      block(`SCALARS ${unknown} double 1\nLOOKUP_TABLE default`, transposed(values)),
    ),
  ]);
}

/** CSV and VTK hold every unknown of the field; JSON and NumPy hold the first. */
export function renderField(field: Field, format: FieldFormat): Uint8Array {
  return { json, csv, npy, vtk }[format](field);
}
