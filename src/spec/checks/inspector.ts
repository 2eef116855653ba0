import { derivative } from "../../expr/derivative.js";
import type { Heap } from "../../expr/heap.js";
import { type ArrayVariable, type Box, type Triple, triple } from "../../expr/kernel/variables.js";
import { stateOf } from "../../expr/symbols.js";
import { call, type Expr, finiteOr, uses } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { Problem } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { Nodes, type Partition, pointsIn } from "../../solver/space/nodes.js";

export interface Extreme {
  value: number;
  /** Such as " at x = 0.5, t = 1", in the variables that the value depends on. */
  where: string;
  /** The time, if the value depends on it. */
  t?: number;
}

/** Shares of the end time: round ones, where poles tend to be, and odd ones, where a wave does not vanish. */
const SHARES = [1, 0.5, 0.0731, 0.2137, 0.25, 0.3819, 0.6573, 0.8641];
/** A grid this large is looked at for half of those times. */
const MANY_POINTS = 300_000;

/** Finds where expressions are largest, over a grid's nodes and a few times. */
export class Inspector {
  readonly nodes: Nodes;
  readonly times: number[];
  private readonly values: ArrayVariable;

  constructor(
    heap: Heap,
    private readonly problem: Problem,
    partitions: readonly Partition[],
    moreTimes: readonly number[],
  ) {
    this.nodes = new Nodes(heap, problem.axes, partitions, 0);
    this.values = this.nodes.grid.field();
    const shares = SHARES.slice(0, pointsIn(this.nodes.grid.everywhere) > MANY_POINTS ? 4 : undefined);
    this.times = [...shares.map((share) => share * problem.endTime), ...moreTimes];
  }

  /** `e` on the initial data, with 0 for a derivative of them that is not finite, and for one by time. */
  onInitialData(e: Expr): Expr {
    const entries = stateOf(e).map(({ id, unknown, by }) => {
      const { initial } = this.problem.unknowns[unknown];
      return [id, by ? finiteOr(derivative(initial, ...by), 0) : initial];
    });
    return substitute(e, Object.fromEntries(entries));
  }

  /** A NaN counts as the largest of all. */
  largest(e: Expr, box = this.nodes.grid.everywhere, times = this.times): Extreme {
    if (e.op === "number") return { value: e.value, where: "" };
    const { grid, axes } = this.nodes;
    const varies = (slot: number): boolean =>
      axes.some((axis) => axis.slot === slot && uses(e, [axis.symbol]));
    const counts = triple((slot) => (varies(slot) ? box.counts[slot] : 1));
    const kernel = grid.kernel({
      box: { from: box.from, counts },
      stores: [[this.values.expr, e]],
      sums: [call("abs", e)],
      maxima: [e],
    });
    let [value, time] = [Number.NEGATIVE_INFINITY, times[0]];
    for (const t of uses(e, ["t"]) ? times : [time]) {
      const largest = Number.isNaN(kernel.run(t).sum()) ? Number.NaN : kernel.maximum();
      if (!(largest <= value) && !Number.isNaN(value)) [value, time] = [largest, t];
    }
    kernel.run(time);
    const place = this.find(value, { from: box.from, counts });
    const parts = axes
      .filter((axis) => varies(axis.slot))
      .map((axis) => `${axis.name} = ${short(axis.coordinates[place[axis.slot]])}`);
    return {
      value,
      t: uses(e, ["t"]) ? time : undefined,
      where: ` at ${[...parts, ...(uses(e, ["t"]) ? [`t = ${short(time)}`] : [])].join(", ")}`,
    };
  }

  magnitude(e: Expr, box?: Box, times?: number[]): Extreme {
    return this.largest(call("abs", e), box, times);
  }

  /** The first node of the box that holds `value`. */
  private find(value: number, { from, counts }: Box): Triple {
    const { strides } = this.nodes.grid.layout;
    for (let i = from[0]; i < from[0] + counts[0]; i++) {
      for (let j = from[1]; j < from[1] + counts[1]; j++) {
        const start = i * strides[0] + j * strides[1] + from[2];
        const row = this.values.data.subarray(start, start + counts[2]);
        const k = Number.isNaN(value) ? row.findIndex(Number.isNaN) : row.indexOf(value);
        if (k >= 0) return [i, j, from[2] + k];
      }
    }
    return from;
  }
}
