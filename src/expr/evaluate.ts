import type { Lookup } from "./lookup.js";
import { primitive } from "./primitives.js";
import type { Expr } from "./tree.js";
import { memoised, nodesOf } from "./walk.js";

export type ScalarFunction = (a?: number, b?: number, c?: number, d?: number) => number;

/** `e` as a function of up to four named symbols, one point at a time. For a grid, see Grid. */
export function scalarFunction(e: Expr, names: readonly string[]): ScalarFunction {
  const nodes = nodesOf(e);
  const values = new Float64Array(4 + nodes.length);
  const place = new Map(names.map((name, i) => [name, i]));
  const steps: (() => void)[] = [];
  for (const [n, { op, id, args, value, lookup }] of nodes.entries()) {
    if (op === "symbol") {
      if (!place.has(id)) throw new Error(`The symbol ${id} has no value.`);
      continue;
    }
    const out = 4 + n;
    const from = args.map((arg) => place.get(arg.id) as number);
    place.set(id, out);
    if (op === "number") values[out] = value;
    else if (op === "sum" || op === "product") {
      const isSum = op === "sum";
      steps.push(() => {
        let total = values[from[0]];
        for (let i = 1; i < from.length; i++)
          total = isSum ? total + values[from[i]] : total * values[from[i]];
        values[out] = total;
      });
    } else {
      const apply = op === "lookup" ? (lookup as Lookup).at : primitive(op);
      const [a, b = 0, c = 0] = from;
      steps.push(() => {
        values[out] = apply(values[a], values[b], values[c]);
      });
    }
  }
  const result = place.get(e.id) as number;
  return (a = 0, b = 0, c = 0, d = 0) => {
    values[0] = a;
    values[1] = b;
    values[2] = c;
    values[3] = d;
    for (const step of steps) step();
    return values[result];
  };
}

/** The value of `root` at one point, where its symbols may be any number. */
export function valueAt(root: Expr, symbolValue: (name: string) => number): number {
  return memoised<number>(({ op, id, args, value, lookup }, recur) => {
    if (op === "number") return value;
    if (op === "symbol") return symbolValue(id);
    const values = args.map(recur);
    if (op === "sum") return values.reduce((a, b) => a + b);
    if (op === "product") return values.reduce((a, b) => a * b);
    return (op === "lookup" ? (lookup as Lookup).at : primitive(op))(values[0], values[1], values[2]);
  })(root);
}
