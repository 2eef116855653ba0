// The parts of an aggregation cycle, on sparse rows of sink x + sum of weight (x - x(target)).

/** As src/solver/algebra/linear/graph.ts lays it out. */
@unmanaged
export class Graph {
  /** Node i's edges to earlier nodes start at bounds[2 i], and those to later nodes at bounds[2 i + 1]. */
  bounds: usize;
  targets: usize;
  weights: usize;
  sink: usize;
  inverseDiagonal: usize;
  /** Each node's coarse node, or -1. */
  aggregates: usize;
}

/** `sum` plus weight (x(target) - centre) over the edges from one bound to another. */
function gather(
  targets: usize,
  weights: usize,
  from: usize,
  to: usize,
  x: usize,
  centre: f64,
  sum: f64,
): f64 {
  for (let e = load<usize>(from), end = load<usize>(to); e < end; e++) {
    sum += load<f64>(weights + 8 * e) * (load<f64>(x + 8 * load<usize>(targets + 4 * e)) - centre);
  }
  return sum;
}

/** A forward Gauss-Seidel sweep from x = 0. Adds the residual of each aggregate to `coarse`. */
export function descend(graph: Graph, n: usize, b: usize, x: usize, coarse: usize): void {
  const bounds = graph.bounds;
  const targets = graph.targets;
  const weights = graph.weights;
  const inverseDiagonal = graph.inverseDiagonal;
  const aggregates = graph.aggregates;
  for (let p: usize = 0; p < 8 * n; p += 8) {
    const sum = gather(targets, weights, bounds + p, bounds + p + 4, x, 0, load<f64>(b + p));
    store<f64>(x + p, sum * load<f64>(inverseDiagonal + p));
  }
  if (!coarse) return;
  for (let p: usize = 0; p < 8 * n; p += 8) {
    const aggregate = load<i32>(aggregates + (p >> 1));
    if (aggregate < 0) continue;
    const to = coarse + 8 * aggregate;
    store<f64>(to, load<f64>(to) + gather(targets, weights, bounds + p + 4, bounds + p + 8, x, 0, 0));
  }
}

/** Adds each aggregate's correction to x, then sweeps backward. */
export function ascend(graph: Graph, n: usize, b: usize, x: usize, coarse: usize): void {
  const bounds = graph.bounds;
  const targets = graph.targets;
  const weights = graph.weights;
  const inverseDiagonal = graph.inverseDiagonal;
  const aggregates = graph.aggregates;
  for (let p: usize = 0; coarse && p < 8 * n; p += 8) {
    const aggregate = load<i32>(aggregates + (p >> 1));
    if (aggregate >= 0) store<f64>(x + p, load<f64>(x + p) + load<f64>(coarse + 8 * aggregate));
  }
  for (let p = <isize>(8 * n) - 8; p >= 0; p -= 8) {
    const sum = gather(targets, weights, bounds + p, bounds + p + 8, x, 0, load<f64>(b + p));
    store<f64>(x + p, sum * load<f64>(inverseDiagonal + p));
  }
}

export function applyGraph(graph: Graph, n: usize, x: usize, out: usize): void {
  const bounds = graph.bounds;
  const targets = graph.targets;
  const weights = graph.weights;
  const sink = graph.sink;
  for (let p: usize = 0; p < 8 * n; p += 8) {
    const centre = load<f64>(x + p);
    const inflow = gather(targets, weights, bounds + p, bounds + p + 8, x, centre, 0);
    store<f64>(out + p, load<f64>(sink + p) * centre - inflow);
  }
}
