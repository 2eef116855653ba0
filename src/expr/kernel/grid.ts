import { scalarFunction } from "../evaluate.js";
import type { Heap } from "../heap.js";
import { type Expr, splitCoefficient, sym } from "../tree.js";
import { mapArguments } from "../walk.js";
import { hoister, STATE, TIME } from "./hoist.js";
import { Kernel, type Timed } from "./kernel.js";
import {
  ArrayVariable,
  type Box,
  type Layout,
  ORIGIN,
  type Reading,
  Scalar,
  type Triple,
  triple,
} from "./variables.js";

/** What one pass computes. Its expressions may use `t` and the grid's variables. */
export interface Pass {
  /** By default, every point. */
  box?: Box;
  stores?: [target: Expr, value: Expr][];
  sums?: Expr[];
  maxima?: Expr[];
}

/**
 * Compiles expressions to vector loops over a box of points. The loops are WebAssembly written from the
 * tree, with names and numbers left out: nothing that a user typed is ever run as code.
 */
export class Grid {
  readonly everywhere: Box;
  /** Of the arrays that hold a value for each point. */
  readonly layout: Layout;
  private readonly readings = new Map<string, Reading>();
  private readonly scalars = new Map<string, Scalar>();
  private readonly timed = new Map<string, Timed>();
  private readonly bits = new Map<string, number>([["t", TIME]]);
  private readonly ahead = new Map<string, Expr>();
  private readonly store = {
    dependence: this.dependence.bind(this),
    precomputed: this.precomputed.bind(this),
  };
  private readonly hoist = hoister(this.store);
  private serial = 0;

  /** `counts` has an entry for each axis in use. `halo` spare points lie at both ends of each. */
  constructor(
    readonly heap: Heap,
    counts: readonly number[],
    halo = 0,
  ) {
    const unused = 3 - counts.length;
    this.everywhere = { from: ORIGIN, counts: triple((axis) => counts[axis - unused] ?? 1) };
    this.layout = this.layoutOn((0b111 << unused) & 0b111, halo);
  }

  allocate(): Float64Array {
    return this.heap.floats(this.layout.length);
  }

  /** A variable for a value at each point. Bind it before a kernel that has it runs. */
  array(): ArrayVariable {
    return new ArrayVariable(`@${this.serial++}`, this.layout, this.readings);
  }

  /** A variable with data of its own. */
  field(): ArrayVariable {
    return this.array().bind(this.allocate());
  }

  scalar(): Scalar {
    const scalar = new Scalar(sym(`$${this.serial++}`));
    this.scalars.set(scalar.expr.id, scalar);
    return scalar;
  }

  /** Fixed values that vary along one axis, such as its coordinate. */
  along(axis: number, values: ArrayLike<number>, name = `@${this.serial++}`): Expr {
    const array = this.arrayOn(1 << axis, name);
    array.data.set(values);
    return array.expr;
  }

  /** Values on the heap, one for each point, that never change. */
  fixed(values: Float64Array): Expr {
    const { expr } = this.array().bind(values);
    this.bits.set(
      expr.id,
      this.layout.strides.reduce((bits, stride, axis) => bits | (stride ? 1 << axis : 0), 0),
    );
    return expr;
  }

  kernel(pass: Pass): Kernel {
    return this.compile(pass, this.hoist);
  }

  private layoutOn(axes: number, halo: number): Layout {
    const strides = [0, 0, 0];
    let length = 1;
    for (const axis of [2, 1, 0]) {
      if (!(axes & (1 << axis))) continue;
      strides[axis] = length;
      length *= this.everywhere.counts[axis] + 2 * halo;
    }
    return {
      length,
      start: halo * (strides[0] + strides[1] + strides[2]),
      strides: triple((axis) => strides[axis]),
    };
  }

  private arrayOn(bits: number, name: string): ArrayVariable {
    const layout = this.layoutOn(bits, 0);
    this.bits.set(name, bits);
    return new ArrayVariable(name, layout, this.readings).bind(this.heap.floats(layout.length));
  }

  private dependence(e: Expr): number {
    let bits = 0;
    for (const name of e.symbols) bits |= this.bits.get(name) ?? STATE;
    return bits;
  }

  private precomputed(e: Expr): Expr {
    let symbol = this.ahead.get(e.id);
    if (!symbol) {
      const bits = this.dependence(e);
      symbol = bits === TIME ? this.scalarOfTime(e) : this.arrayOfSpace(e, bits);
      this.ahead.set(e.id, symbol);
    }
    return symbol;
  }

  private scalarOfTime(e: Expr, scalar = this.scalar()): Expr {
    const value = scalarFunction(e, ["t"]);
    this.onNewTime(scalar.expr, (t) => {
      scalar.value = value(t);
    });
    return scalar.expr;
  }

  private arrayOfSpace(e: Expr, bits: number): Expr {
    const array = this.arrayOn(bits, `@${this.serial++}`);
    const counts: Triple = triple((axis) => (bits & (1 << axis) ? this.everywhere.counts[axis] : 1));
    const value = bits & TIME ? mapArguments(e, this.hoist) : hoister(this.store, bits)(e);
    const fill = this.compile(
      { box: { from: ORIGIN, counts }, stores: [[array.expr, value]] },
      (same) => same,
    );
    if (bits & TIME) this.onNewTime(array.expr, (t) => fill.run(t));
    else fill.run();
    return array.expr;
  }

  private onNewTime(symbol: Expr, update: (t: number) => void): void {
    let current = Number.NaN;
    this.timed.set(symbol.id, {
      refresh(t: number): void {
        if (t === current) return;
        current = t;
        update(t);
      },
    });
  }

  private compile(
    { box = this.everywhere, stores = [], sums = [], maxima = [] }: Pass,
    hoist: (e: Expr) => Expr,
  ): Kernel {
    // A sum's number is put in after the loop, and sums that differ only in it are taken once.
    const scaled = sums.map(splitCoefficient);
    const summands = [...new Map(scaled.map(([e]) => [e.id, e])).values()];
    const parts = {
      box,
      totals: scaled.map(([e, factor]) => ({ summand: summands.findIndex(({ id }) => id === e.id), factor })),
      stores: stores.map(([target, value]): [string, Expr] => [target.id, hoist(value)]),
      sums: summands.map((e) => hoist(e)),
      maxima: maxima.map((e) => hoist(e)),
      arrays: new Map<string, Reading>(),
      scalars: new Map<string, Scalar>(),
      timed: [] as Timed[],
    };
    const roots = [...parts.stores.map(([, value]) => value), ...parts.sums, ...parts.maxima];
    const names = new Set([...roots.flatMap((e) => [...e.symbols]), ...parts.stores.map(([name]) => name)]);
    if (names.has("t") && !this.scalars.has("t")) {
      const time = new Scalar(sym("t"));
      this.scalars.set("t", time);
      this.scalarOfTime(time.expr, time);
    }
    for (const name of names) {
      const [reading, scalar, timed] = [
        this.readings.get(name),
        this.scalars.get(name),
        this.timed.get(name),
      ];
      if (reading) parts.arrays.set(name, reading);
      else if (scalar) parts.scalars.set(name, scalar);
      else throw new Error(`The symbol ${name} is not on this grid.`);
      if (timed) parts.timed.push(timed);
    }
    return new Kernel(this.heap, parts);
  }
}
