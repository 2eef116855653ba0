import type { Heap } from "../../expr/heap.js";
import type { ArrayVariable, Box } from "../../expr/kernel/variables.js";
import { call, type Expr, uses } from "../../expr/tree.js";
import type { Problem } from "../../solver/problem.js";
import { Nodes } from "../../solver/space/nodes.js";

export interface Extreme {
  value: number;
  /** Such as " at x = 0.5, t = 1", in the variables that the value depends on. */
  where: string;
}

export const short = (value: number): string => `${Number(value.toPrecision(4))}`;

/** Shares of the end time: round ones, where poles tend to be, and odd ones, where a wave does not vanish. */
const SHARES = [1, 0.5, 0.0731, 0.2137, 0.25, 0.3819, 0.6573, 0.8641];

/** Finds where expressions are largest, over a grid's nodes and a few times. */
export class Inspector {
  readonly nodes: Nodes;
  readonly times: number[];
  private readonly values: ArrayVariable;

  constructor(heap: Heap, problem: Problem, cells: readonly number[], moreTimes: readonly number[]) {
    this.nodes = new Nodes(heap, problem.axes, cells, 0);
    this.values = this.nodes.grid.field();
    const shares = SHARES.slice(0, this.nodes.unknownCount > 300_000 ? 4 : undefined);
    this.times = [...shares.map((share) => share * problem.endTime), ...moreTimes];
  }

  /** A NaN counts as the largest of all. */
  largest(e: Expr, box = this.nodes.grid.everywhere, times = this.times): Extreme {
    if (e.op === "number") return { value: e.value, where: "" };
    const { grid, axes } = this.nodes;
    const varies = (slot: number): boolean => axes.some((axis) => axis.slot === slot && uses(e, [axis.name]));
    const [planes, rows, columns] = box.counts.map((count, slot) => (varies(slot) ? count : 1));
    const kernel = grid.kernel({
      box: { from: box.from, counts: [planes, rows, columns] },
      stores: [[this.values.expr, e]],
    });
    const { strides } = grid.layout;
    const { data } = this.values;
    let [value, time, place] = [Number.NEGATIVE_INFINITY, times[0], box.from];
    for (const t of uses(e, ["t"]) ? times : times.slice(0, 1)) {
      kernel.run(t);
      let found = -1;
      for (let row = 0; row < planes * rows; row++) {
        const start =
          (box.from[0] + Math.floor(row / rows)) * strides[0] +
          (box.from[1] + (row % rows)) * strides[1] +
          box.from[2];
        for (let i = start; i < start + columns && !Number.isNaN(value); i++) {
          if (data[i] <= value) continue;
          value = data[i];
          found = i;
        }
      }
      if (found >= 0)
        [time, place] = [
          t,
          [0, 1, 2].map((slot) => Math.floor(found / strides[slot]) % grid.everywhere.counts[slot]) as [
            number,
            number,
            number,
          ],
        ];
    }
    const parts = axes
      .filter((axis) => varies(axis.slot))
      .map((axis) => `${axis.name} = ${short(axis.coordinates[place[axis.slot]])}`);
    return {
      value,
      where: ` at ${[...parts, ...(uses(e, ["t"]) ? [`t = ${short(time)}`] : [])].join(", ")}`,
    };
  }

  magnitude(e: Expr, box?: Box, times?: number[]): Extreme {
    return this.largest(call("abs", e), box, times);
  }
}
