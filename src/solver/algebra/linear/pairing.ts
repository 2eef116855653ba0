import type { Heap } from "../../../expr/heap.js";
import { Graph } from "./graph.js";

/** A node whose sink is at least this share of its diagonal needs no coarse node. */
const DOMINANT_SINK = 0.25;
const MAX_PASSES = 3;
/** Passes stop once the nodes have shrunk by this factor. */
const REDUCTION = 3.5;
/** A later neighbour must be this much better to be preferred, which keeps aggregates regular. */
const TIE = 0.9;
const LEFT_OUT = -1;
const FREE = -2;

/** Groups a graph's nodes by repeated pairing, with Napov and Notay's measure of an aggregate's quality. */
export class Pairing {
  /** The graph of the aggregates, with each row's edges in no order. */
  readonly coarse: Graph;
  /** For each node being paired, the sum of the level's diagonals that it stands for. */
  private readonly diagonals: Float64Array;
  private readonly groups: Int32Array;
  /** The nodes of each aggregate, as linked lists. */
  private readonly heads: Int32Array;
  private readonly links: Int32Array;

  /** `finest` is the largest graph that will be coarsened. */
  constructor(
    heap: Heap,
    finest: Graph,
    private readonly symmetric: boolean,
  ) {
    this.coarse = new Graph(heap, finest.nodes, finest.targets.length);
    this.diagonals = this.coarse.inverseDiagonal;
    this.groups = this.coarse.aggregates;
    this.heads = heap.integers(finest.nodes);
    this.links = heap.integers(finest.nodes);
  }

  /** Fills `fine.aggregates` and `coarse`. `worst` bounds the condition number that an aggregate may cause. */
  coarsen(fine: Graph, worst: number): void {
    const { groups, diagonals, coarse } = this;
    const { aggregates, inverseDiagonal, sink, nodes } = fine;
    let kept = 0;
    for (let i = 0; i < nodes; i++) {
      const needed = inverseDiagonal[i] > 0 && sink[i] * inverseDiagonal[i] < DOMINANT_SINK;
      groups[i] = needed ? FREE : LEFT_OUT;
      aggregates[i] = needed ? i : LEFT_OUT;
      diagonals[i] = 1 / inverseDiagonal[i];
      if (needed) kept++;
    }
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const count = this.pair(pass === 0 ? fine : coarse, worst);
      for (let i = 0; i < nodes; i++) if (aggregates[i] >= 0) aggregates[i] = groups[aggregates[i]];
      this.contract(fine, count);
      if (count * REDUCTION <= kept) return;
      groups.fill(FREE, 0, count);
    }
  }

  /** Gives each free node a group: with its best free neighbour, or else in a neighbour's, or else alone. */
  private pair(graph: Graph, worst: number): number {
    const { groups, diagonals, symmetric } = this;
    const { bounds, targets, weights, sink } = graph;
    let count = 0;
    for (let i = 0; i < graph.nodes; i++) {
      if (groups[i] !== FREE) continue;
      let partner = -1;
      let host = -1;
      let partnerBar = worst;
      let hostBar = worst;
      for (let e = bounds[2 * i]; e < bounds[2 * i + 2]; e++) {
        const j = targets[e];
        if (j === i || groups[j] === LEFT_OUT) continue;
        const weight = symmetric ? weights[e] : 0.5 * (weights[e] + graph.weight(j, i));
        const condition = inSeries(diagonals[i], diagonals[j]) / (weight + inSeries(sink[i], sink[j]));
        if (groups[j] === FREE && condition < partnerBar) {
          partner = j;
          partnerBar = TIE * condition;
        } else if (groups[j] !== FREE && condition < hostBar) {
          host = j;
          hostBar = TIE * condition;
        }
      }
      if (partner >= 0) {
        groups[partner] = count;
        groups[i] = count++;
      } else {
        groups[i] = host >= 0 ? groups[host] : count++;
      }
    }
    return count;
  }

  /** Sums the rows and the columns of each aggregate. An edge to a node left out becomes a sink. */
  private contract(fine: Graph, count: number): void {
    const { heads, links, diagonals, coarse } = this;
    const { aggregates, bounds, targets, weights } = fine;
    heads.fill(-1, 0, count);
    for (let i = fine.nodes - 1; i >= 0; i--) {
      if (aggregates[i] < 0) continue;
      links[i] = heads[aggregates[i]];
      heads[aggregates[i]] = i;
    }
    // Where the latest edge to each aggregate was put.
    const slots = this.groups.fill(-1, 0, count);
    let end = 0;
    for (let group = 0; group < count; group++) {
      const start = end;
      let sink = 0;
      let diagonal = 0;
      for (let i = heads[group]; i >= 0; i = links[i]) {
        sink += fine.sink[i];
        diagonal += 1 / fine.inverseDiagonal[i];
        for (let e = bounds[2 * i]; e < bounds[2 * i + 2]; e++) {
          const target = aggregates[targets[e]];
          if (target === group) continue;
          if (target === LEFT_OUT) {
            sink += weights[e];
          } else if (slots[target] >= start) {
            coarse.weights[slots[target]] += weights[e];
          } else {
            slots[target] = end;
            coarse.targets[end] = target;
            coarse.weights[end++] = weights[e];
          }
        }
      }
      coarse.bounds[2 * group + 2] = end;
      coarse.sink[group] = sink;
      diagonals[group] = diagonal;
    }
    coarse.nodes = count;
  }
}

function inSeries(a: number, b: number): number {
  return a * (b / (a + b));
}
