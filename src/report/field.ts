import { endianness } from "node:os";
import type { Field } from "../norms/series.js";
import type { Axis } from "../spec/schema.js";
import { AXES } from "./format.js";

export const FIELD_FORMATS = ["json", "csv", "npy", "vtk"] as const;
export type FieldFormat = (typeof FIELD_FORMATS)[number];

function axesOf(field: Field): { name: Axis; nodes: Float64Array }[] {
  return AXES.flatMap((name) => {
    const nodes = field.axes[name];
    return nodes ? [{ name, nodes }] : [];
  });
}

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
      axes: Object.fromEntries(axes.map(({ name, nodes }) => [name, Array.from(nodes)])),
      shape: axes.map(({ nodes }) => nodes.length),
      values: Array.from(field.values),
    }),
  );
}

/** Numbers need no quoting. Written in pieces: a large field as one string would take gigabytes to build. */
function csv(field: Field): Buffer {
  const axes = axesOf(field);
  const labels = axes.map(({ nodes }) => Array.from(nodes, (node) => `${node},`));
  const [xs, ys = [""], zs = [""]] = labels;
  const pieces: Buffer[] = [];
  let text = `${axes.map(({ name }) => name).join(",")},u\n`;
  let index = 0;
  for (const x of xs) {
    for (const y of ys) {
      for (const z of zs) text += `${x}${y}${z}${field.values[index++]}\n`;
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

/** Legacy VTK, a rectilinear grid. It is big-endian, and x is its fast index where it is our slow one. */
function vtk(field: Field): Buffer {
  const axes = AXES.map((name) => field.axes[name] ?? Float64Array.of(0));
  const [nx, ny, nz] = axes.map((nodes) => nodes.length);
  const values = field.values.map((_, n) => {
    const row = Math.floor(n / nx);
    return field.values[((n % nx) * ny + (row % ny)) * nz + Math.floor(row / ny)];
  });
  const block = (head: string, data: Float64Array): Buffer[] => [
    Buffer.from(`${head}\n`),
    bytesOf(data, "BE"),
    Buffer.from("\n"),
  ];
  return Buffer.concat([
    Buffer.from(`# vtk DataFile Version 3.0\nu at t = ${field.t}\nBINARY\n`),
    Buffer.from(`DATASET RECTILINEAR_GRID\nDIMENSIONS ${nx} ${ny} ${nz}\n`),
    ...axes.flatMap((nodes, i) => block(`${"XYZ"[i]}_COORDINATES ${nodes.length} double`, nodes)),
    ...block(`POINT_DATA ${values.length}\nSCALARS u double 1\nLOOKUP_TABLE default`, values),
  ]);
}

export function renderField(field: Field, format: FieldFormat): Uint8Array {
  return { json, csv, npy, vtk }[format](field);
}
