import { type Expr, sym } from "../tree.js";

/** An entry for each of three axes, slowest first. A grid of fewer dimensions uses the last ones. */
export type Triple = readonly [number, number, number];

export const ORIGIN: Triple = [0, 0, 0];

export function triple(entry: (axis: number) => number): Triple {
  return [entry(0), entry(1), entry(2)];
}

/** A block of grid points, none of its counts 0. */
export interface Box {
  from: Triple;
  counts: Triple;
}

/** Point (i, j, k) is at `start + strides . (i, j, k)`. A stride is 0 along an axis that the array does not vary on. */
export interface Layout {
  length: number;
  start: number;
  strides: Triple;
}

/** An array as seen from each point: its entry `offset` points away. */
export interface Reading {
  array: ArrayVariable;
  offset: Triple;
}

/** A number that kernels read each time they run. */
export class Scalar {
  value = 0;

  constructor(readonly expr: Expr) {}
}

/** An array that kernels read or write. It can be pointed at other data between runs. */
export class ArrayVariable {
  pointer = 0;
  readonly expr: Expr;
  private current: Float64Array = new Float64Array(0);

  constructor(
    private readonly name: string,
    readonly layout: Layout,
    private readonly readings: Map<string, Reading>,
  ) {
    this.expr = this.at(ORIGIN);
  }

  get data(): Float64Array {
    return this.current;
  }

  bind(data: Float64Array): this {
    this.current = data;
    this.pointer = data.byteOffset;
    return this;
  }

  at(offset: Triple): Expr {
    const name = offset.some((step) => step !== 0) ? `${this.name}[${offset}]` : this.name;
    this.readings.set(name, { array: this, offset });
    return sym(name);
  }
}
