import { createRequire } from "node:module";

type Primitive = (a: number, b: number, c: number) => number;

/** Loaded at its first use: the library takes longer to load than most jobs take to run. */
function special(library: string): (a: number) => number {
  let loaded: ((a: number) => number) | undefined;
  return (a) => {
    loaded ??= createRequire(import.meta.url)(library) as (a: number) => number;
    return loaded(a);
  };
}

/** Smooth functions of one or two arguments, which no WebAssembly instruction computes. */
export const TRANSCENDENTAL = {
  pow: Math.pow,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  cbrt: Math.cbrt,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  // Not 1/cosh, whose derivative overflows in the tail of a front.
  sech: (a: number): number => 1 / Math.cosh(a),
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  erf: special("@stdlib/math-base-special-erf"),
  erfc: special("@stdlib/math-base-special-erfc"),
} satisfies Record<string, Primitive>;

/** Every operation of a tree but sums and products. Truth values are 0 and 1. */
export const PRIMITIVES = {
  ...TRANSCENDENTAL,
  abs: Math.abs,
  floor: Math.floor,
  min: (a: number, b: number): number => Math.min(a, b),
  max: (a: number, b: number): number => Math.max(a, b),
  less: (a: number, b: number): number => +(a < b),
  atMost: (a: number, b: number): number => +(a <= b),
  and: (a: number, b: number): number => +(a !== 0 && b !== 0),
  or: (a: number, b: number): number => +(a !== 0 || b !== 0),
  if: (condition: number, a: number, b: number): number => (condition !== 0 ? a : b),
  /** The identity. It keeps a difference of neighbours from being merged into the sum around it. */
  group: (a: number): number => a,
} satisfies Record<string, Primitive>;

export type PrimitiveName = keyof typeof PRIMITIVES;

export function primitive(name: PrimitiveName): Primitive {
  return PRIMITIVES[name];
}
