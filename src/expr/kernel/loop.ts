import type { Lookup } from "../lookup.js";
import type { Expr } from "../tree.js";
import { nodesOf } from "../walk.js";
import { Arithmetic, isTranscendental } from "./arithmetic.js";
import { compile, END, F64X2, f64, get, I32, IF, type Import, LOOP, REPEAT_IF, set, tee } from "./wasm.js";

/** One pass over a box of grid points, two at a time. All loads of a point come before its stores. */
export interface LoopBody {
  /** Symbols that are arrays. One that does not vary along the fast axis is read once a row. */
  arrays: { name: string; variesAlongRow: boolean }[];
  scalars: string[];
  stores: [array: string, value: Expr][];
  sums: Expr[];
  maxima: Expr[];
}

/**
 * The loop takes the address of a frame, which holds in order:
 * - 32-bit integers: the number of planes, of rows, and a row's bytes; a spare one;
 * - for each array, four more: its address, the bytes between rows, the further bytes between planes; a spare one;
 * - two floats for each sum and maximum, which the loop writes;
 * - the scalars, then the constants. These are not in the code, so other parameter values reuse it.
 */
export interface Loop {
  module: WebAssembly.Module;
  constants: number[];
  /** The loop asks for each by its place here, so other data reuse it too. */
  lookups: Lookup[];
}

const [FRAME, PLANES, ROWS, OFFSET, LAST, FIRST_POINTER] = [0, 1, 2, 3, 4, 5];

const CACHED_MODULES = 1000;
const compiled = new Map<string, WebAssembly.Module>();

/** A loop of a shape seen before is not written again, and keeps its optimised machine code. */
export function compileLoop(body: LoopBody): Loop {
  const { arrays, scalars, stores, sums, maxima } = body;
  const roots = [...stores.map(([, value]) => value), ...sums, ...maxima];
  const nodes = nodesOf(...roots);
  // The instructions depend on which numbers are these, and on no other number but an exponent.
  const constants = [0, 1, -1];
  const index = new Map<string, number>();
  for (const { name } of arrays) index.set(name, index.size);
  for (const name of scalars) index.set(name, index.size);
  let key = `${arrays.map((array) => +array.variesAlongRow)} ${scalars.length} ${sums.length}`;
  for (const e of nodes) {
    if (e.op === "symbol") continue;
    index.set(e.id, index.size);
    key += ` ${e.op}`;
    if (e.op === "number") key += constants.includes(e.value) ? e.value : `#${constants.push(e.value)}`;
    else if (e.op === "pow" && !isTranscendental(e)) key += `^${e.args[1].value}`;
    for (const arg of e.args) key += `,${index.get(arg.id)}`;
  }
  key += ` ${stores.map(([name]) => index.get(name))} ${roots.map((e) => index.get(e.id))}`;
  const lookups = nodes.filter((e) => e.lookup);
  let module = compiled.get(key);
  if (!module) {
    if (compiled.size >= CACHED_MODULES) compiled.delete(compiled.keys().next().value as string);
    module = writeLoop(body, [...roots, ...nodes.flatMap((e) => e.args)], constants, lookups);
    compiled.set(key, module);
  }
  return { module, constants, lookups: lookups.map((e) => e.lookup as Lookup) };
}

/** `needed` lists each node once for every use of it. */
function writeLoop(
  { arrays, scalars, stores, sums, maxima }: LoopBody,
  needed: Expr[],
  numbers: number[],
  lookups: Expr[],
): WebAssembly.Module {
  const reductions = [...sums, ...maxima];
  const needs = new Map<string, number>();
  for (const e of needed) needs.set(e.id, (needs.get(e.id) ?? 0) + 1);

  const firstVector = FIRST_POINTER + arrays.length;
  let nextLocal = firstVector;
  const newLocal = (): number => nextLocal++;
  const totals = reductions.map(newLocal);
  const uniform = new Map(scalars.map((name) => [name, newLocal()]));
  const scalarLocals = [...uniform.values()];
  for (const { name, variesAlongRow } of arrays) if (!variesAlongRow) uniform.set(name, newLocal());
  const pointers = new Map(arrays.map(({ name }, i) => [name, FIRST_POINTER + i]));
  const constants = new Map(numbers.map((value) => [value, newLocal()]));
  const constant = (value: number): number => constants.get(value) as number;
  const placeOf = (e: Expr): number => lookups.findIndex(({ id }) => id === e.id);
  const imports: Import[] = [];
  const address = (name: string): number[] => [
    ...get(pointers.get(name) as number),
    ...get(OFFSET),
    ...I32.add,
  ];

  /** The work at a pair of points, or at the last point of an odd row, which then fills both lanes. */
  const body = (pair: boolean): number[] => {
    const code: number[] = [];
    const load = (name: string): void => {
      const local = uniform.get(name);
      if (local !== undefined) code.push(...get(local));
      else code.push(...address(name), ...(pair ? F64X2.load() : F64X2.loadSplat()));
    };
    const isShared = (e: Expr): boolean => (needs.get(e.id) ?? 0) > 1 && !uniform.has(e.id);
    const arithmetic = new Arithmetic({ code, imports, load, constant, placeOf, newLocal, isShared });
    const values = stores.map(([, value]) => arithmetic.local(value));
    for (const [i, e] of reductions.entries()) {
      code.push(...get(totals[i]));
      arithmetic.value(e);
      if (i < sums.length && !pair) code.push(...f64(0), ...F64X2.setLane(1));
      code.push(...(i < sums.length ? F64X2.add : F64X2.quickMax), ...set(totals[i]));
    }
    for (const [i, [name]] of stores.entries()) {
      code.push(...address(name), ...get(values[i]), ...(pair ? F64X2.store() : F64X2.storeFirst));
    }
    return code;
  };
  const [pair, single] = [body(true), body(false)];

  const code: number[] = [];
  const emit = (...pieces: number[][]): void => {
    for (const piece of pieces) for (const byte of piece) code.push(byte);
  };
  const word = (index: number): number[] => [...get(FRAME), ...I32.load(4 * index)];
  const results = 16 * (1 + arrays.length);
  const endOfLoop = (counter: number, stride: number): void => {
    for (const i of arrays.keys())
      emit(get(FIRST_POINTER + i), word(4 * (i + 1) + stride), I32.add, set(FIRST_POINTER + i));
    emit(get(counter), I32.constant(1), I32.sub, tee(counter), REPEAT_IF, END);
  };

  for (const [i, local] of [...scalarLocals, ...constants.values()].entries()) {
    emit(get(FRAME), F64X2.loadSplat(results + 16 * totals.length + 8 * i), set(local));
  }
  for (const total of totals.slice(sums.length)) emit(f64(Number.NEGATIVE_INFINITY), F64X2.splat, set(total));
  for (const i of arrays.keys()) emit(word(4 * (i + 1)), set(FIRST_POINTER + i));
  emit(word(2), I32.constant(8), I32.sub, set(LAST));
  emit(word(0), set(PLANES), LOOP, word(1), set(ROWS), LOOP, I32.constant(0), set(OFFSET));
  for (const [i, { name, variesAlongRow }] of arrays.entries()) {
    if (!variesAlongRow) emit(get(FIRST_POINTER + i), F64X2.loadSplat(), set(uniform.get(name) as number));
  }
  emit(
    get(LAST),
    IF,
    LOOP,
    pair,
    get(OFFSET),
    I32.constant(16),
    I32.add,
    tee(OFFSET),
    get(LAST),
    I32.less,
    REPEAT_IF,
    END,
    END,
  );
  emit(get(OFFSET), word(2), I32.less, IF, single, END);
  endOfLoop(ROWS, 1);
  endOfLoop(PLANES, 2);
  for (const [i, total] of totals.entries()) emit(get(FRAME), get(total), F64X2.store(results + 16 * i));

  return compile({ imports, integers: firstVector - 1, vectors: nextLocal - firstVector, code });
}
