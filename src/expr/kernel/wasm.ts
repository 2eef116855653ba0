import { IMPORTS } from "./imports.js";

// The few pieces of the WebAssembly binary format that a kernel needs. Binaryen would write them too,
// but takes longer to load than a small job takes to run.

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

const simd = (code: number): number[] => [0xfd, ...unsigned(code)];

export const F64X2 = {
  splat: simd(0x14),
  ne: simd(0x48),
  lt: simd(0x49),
  le: simd(0x4b),
  and: simd(0x4e),
  or: simd(0x50),
  select: simd(0x52),
  floor: simd(0x75),
  abs: simd(0xec),
  neg: simd(0xed),
  sqrt: simd(0xef),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  min: simd(0xf4),
  max: simd(0xf5),
  /** One instruction on x86, where `max` is several; it ignores a NaN in its second operand. */
  quickMax: simd(0xf7),
  lane: (lane: number): number[] => [...simd(0x21), lane],
  setLane: (lane: number): number[] => [...simd(0x22), lane],
  load: (offset = 0): number[] => [...simd(0x00), 3, ...unsigned(offset)],
  loadSplat: (offset = 0): number[] => [...simd(0x0a), 3, ...unsigned(offset)],
  store: (offset = 0): number[] => [...simd(0x0b), 3, ...unsigned(offset)],
  storeFirst: [...simd(0x5b), 3, 0, 0],
};

export const I32 = {
  /** Of a value below 64. */
  constant: (value: number): number[] => [0x41, value],
  load: (offset: number): number[] => [0x28, 2, ...unsigned(offset)],
  add: [0x6a],
  sub: [0x6b],
  less: [0x48],
};

export const f64 = (value: number): number[] => [0x44, ...new Uint8Array(Float64Array.of(value).buffer)];
export const get = (local: number): number[] => [0x20, ...unsigned(local)];
export const set = (local: number): number[] => [0x21, ...unsigned(local)];
export const tee = (local: number): number[] => [0x22, ...unsigned(local)];
export const LOOP = [0x03, 0x40];
export const IF = [0x04, 0x40];
export const REPEAT_IF = [0x0d, 0];
export const END = [0x0b];

export type Import = keyof typeof IMPORTS;

export const callImport = (index: number): number[] => [0x10, index];

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const section = (id: number, items: number[][]): number[] => [id].concat(sized(list(items)));
const text = (name: string): number[] => sized([...Buffer.from(name)]);

export interface FunctionBody {
  imports: Import[];
  /** Local 0 is the parameter. The integers follow it, then the vectors. */
  integers: number;
  vectors: number;
  code: number[];
}

/** A module that exports the body as `run(i32)`. */
export function compile({ imports, integers, vectors, code }: FunctionBody): WebAssembly.Module {
  const [i32, float, v128] = [0x7f, 0x7c, 0x7b];
  const locals = list([
    [...unsigned(integers), i32],
    [...unsigned(vectors), v128],
  ]);
  const bytes = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
    // A type's index is its number of float arguments.
    section(1, [
      [0x60, 1, i32, 0],
      ...[1, 2, 3, 4].map((count) => [0x60, count, ...new Array(count).fill(float), 1, float]),
    ]),
    section(2, [
      [...text("env"), ...text("memory"), 2, 0, 0],
      ...imports.map((name) => [...text("env"), ...text(name), 0, IMPORTS[name].length]),
    ]),
    section(3, [[0]]),
    section(7, [[...text("run"), 0, imports.length]]),
    section(10, [sized(locals.concat(code, END))]),
  );
  return new WebAssembly.Module(Uint8Array.from(bytes));
}
