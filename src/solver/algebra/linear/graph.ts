import type { Heap } from "../../../expr/heap.js";
import { writeRecord } from "./kernels.js";

/**
 * A sparse M-matrix whose row i is `sink[i] x[i] + sum of weights[e] (x[i] - x[targets[e]])`. The row's edges
 * to earlier nodes start at `bounds[2 i]`, and those to later nodes at `bounds[2 i + 1]`.
 */
export class Graph {
  nodes = 0;
  readonly bounds: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array;
  readonly sink: Float64Array;
  readonly inverseDiagonal: Float64Array;
  /** Each node's node on the next level, or -1 where smoothing alone will do. */
  readonly aggregates: Int32Array;
  /** The kernels' record. */
  readonly record: number;

  constructor(heap: Heap, nodes: number, edges: number) {
    this.bounds = heap.integers(2 * nodes + 1);
    this.targets = heap.integers(edges);
    this.weights = heap.floats(edges);
    this.sink = heap.floats(nodes);
    this.inverseDiagonal = heap.floats(nodes);
    this.aggregates = heap.integers(nodes);
    const fields = [
      this.bounds,
      this.targets,
      this.weights,
      this.sink,
      this.inverseDiagonal,
      this.aggregates,
    ];
    this.record = writeRecord(
      heap,
      fields.map((field) => field.byteOffset),
    );
  }

  get edges(): number {
    return this.bounds[2 * this.nodes];
  }

  canHold(other: Graph): boolean {
    return this.sink.length >= other.nodes && this.targets.length >= other.edges;
  }

  /** Takes the matrix of `source`, whose edges may be in any order. */
  copy(source: Graph): void {
    const { bounds, targets, weights, sink, inverseDiagonal } = this;
    this.nodes = source.nodes;
    for (let i = 0; i < source.nodes; i++) {
      const end = source.bounds[2 * i + 2];
      let earlier = source.bounds[2 * i];
      let later = end;
      let diagonal = source.sink[i];
      for (let e = earlier; e < end; e++) {
        const to = source.targets[e] < i ? earlier++ : --later;
        targets[to] = source.targets[e];
        weights[to] = source.weights[e];
        diagonal += source.weights[e];
      }
      bounds[2 * i + 1] = later;
      bounds[2 * i + 2] = end;
      sink[i] = source.sink[i];
      inverseDiagonal[i] = 1 / diagonal;
    }
  }

  /** The weight of the edge from one node to another. */
  weight(from: number, to: number): number {
    const { bounds, targets, weights } = this;
    let sum = 0;
    for (let e = bounds[2 * from]; e < bounds[2 * from + 2]; e++) if (targets[e] === to) sum += weights[e];
    return sum;
  }
}
