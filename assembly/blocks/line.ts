/**
 * A system on a line, as src/solver/algebra/blocks/tridiagonal.ts writes it. Its equation at a node is
 *
 *     sink x + lower (x - x(before)) + upper (x - x(after)) = b
 *
 * with blocks of order m. Each node has four blocks. Elimination leaves the inverse of the pivot in the last,
 * and that inverse times `lower`, `upper` and the grown sink in their own places.
 */
@unmanaged
export class Line {
  nodes: i32;
  m: i32;
  periodic: i32;
  /** Whether the end nodes reach two nodes inward. */
  reaches: i32;
  /** Pointers to the first node's value of each entry of five blocks: rowSum, lower, upper and the two reaches. */
  sources: usize;
  /** Pointers to the first node of each b, then of each x. */
  vectors: usize;
  rowScales: usize;
  /** The blocks, from the node before the first. */
  blocks: usize;
  /** A vector for each node. */
  work: usize;
  /** A block for each node of a cyclic line: the identity less its response to the last node's values. */
  lags: usize;
  /** Two blocks, for the reaches of the first and the last node. */
  far: usize;
  /** Room for two blocks. */
  scratch: usize;

  /** Bytes in a block. */
  get size(): i32 {
    return 8 * this.m * this.m;
  }

  sink(node: i32): usize {
    return this.blocks + 4 * (node + 1) * this.size;
  }

  lower(node: i32): usize {
    return this.sink(node) + this.size;
  }

  upper(node: i32): usize {
    return this.sink(node) + 2 * this.size;
  }

  inverse(node: i32): usize {
    return this.sink(node) + 3 * this.size;
  }

  value(node: i32): usize {
    return this.work + 8 * this.m * node;
  }

  lag(node: i32): usize {
    return this.lags + node * this.size;
  }
}
