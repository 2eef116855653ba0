import { Heap } from "../../../../src/expr/heap.js";
import { createStencilSolver } from "../../../../src/solver/algebra/linear/create.js";

/** A repeatable stream of numbers in [0, 1). */
export function seeded(seed) {
  let state = (seed % 2147483646) + 1;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return (state - 1) / 2147483646;
  };
  next();
  return next;
}

/**
 * The stencil of div(k grad u) + 2 mixed u_xy - velocity . grad u + growth u on the unit box, with its solver.
 * `faces` has two letters an axis: d(irichlet), n(eumann) or p(eriodic). Coefficients take a point and an axis.
 * `stretch` maps each axis' even nodes to the grid's, and `measure` is the volume element, such as r^2.
 */
export function discretise(
  problem,
  heap = new Heap(2 ** 20 + 8000 * problem.counts.reduce((a, b) => a * (b + 2), 1)),
) {
  const {
    counts: sizes,
    k = () => 1,
    velocity,
    growth = () => 0,
    mixed,
    stretch = (s) => s,
    measure = () => 1,
    symmetric = !velocity && !mixed,
  } = problem;
  const dimensions = sizes.length;
  const faces = problem.faces ?? sizes.map(() => "dd");
  const pad = (values, filler) => [...Array(3 - dimensions).fill(filler), ...values];
  const steps = sizes.map((_, axis) => sizes.slice(axis + 1).reduce((a, b) => a * (b + 2), 1));
  const length = steps[0] * (sizes[0] + 2);
  const start = steps.reduce((a, b) => a + b);
  const periodic = faces.map((face) => face === "pp");
  const lattice = {
    dimensions,
    length,
    start,
    counts: pad(sizes, 1),
    strides: pad(steps, 0),
    periodic: pad(periodic, false),
  };
  const h = sizes.map((n, a) => 1 / Math.max(1, periodic[a] ? n : n - 1 + faces[a].split("d").length - 1));
  const offsets = sizes.flatMap((_, axis) =>
    [-1, 1].map((side) => sizes.map((_, a) => (a === axis ? side : 0))),
  );
  if (mixed) for (const i of [-1, 1]) for (const j of [-1, 1]) offsets.push([i, j, 0].slice(0, dimensions));
  // What lies outside the box must never be used.
  const field = () => heap.floats(length).fill(Number.NaN);
  const neighbours = offsets.map((offset) => ({ offset: pad(offset, 0), weights: field() }));
  const rowWeights = field();
  const stencil = {
    rowSum: field(),
    neighbours,
    rowWeights,
    symmetriser: symmetric ? rowWeights : undefined,
  };

  const indices = sizes.reduce(
    (all, n) => all.flatMap((head) => Array.from({ length: n }, (_, i) => [...head, i])),
    [[]],
  );
  const place = (index) => index.reduce((at, i, axis) => at + i * steps[axis], start);
  const coordinate = (i, a) => {
    const s = (i + (faces[a][0] === "d" ? 1 : 0)) * h[a];
    return periodic[a] ? Math.floor(s) + stretch(s - Math.floor(s), a) : stretch(s, a);
  };
  const pointOf = (index) =>
    index.map((i, a) => (periodic[a] ? (coordinate(i, a) + 1) % 1 : coordinate(i, a)));
  const onFluxFace = (index, a, side) => faces[a][side] === "n" && index[a] === side * (sizes[a] - 1);
  for (const index of indices) {
    const p = place(index);
    const point = pointOf(index);
    const widths = sizes.map((_, a) =>
      [0, 1].map((side) =>
        onFluxFace(index, a, side) ? 0 : coordinate(index[a] + side, a) - coordinate(index[a] + side - 1, a),
      ),
    );
    const spans = widths.map(([before, after]) => (before + after) / 2 || 1);
    const centre = point.map((x, a) => x + (widths[a][1] - widths[a][0]) / 4);
    sizes.forEach((_, a) => {
      for (const side of [0, 1]) {
        const middle = pointOf(index.with(a, index[a] + side - 0.5));
        const diffusion =
          (k(middle, a) * measure(centre.with(a, middle[a]))) / measure(centre) / widths[a][side];
        const advection = widths[a].includes(0) ? 0 : ((1 - 2 * side) * (velocity?.(point, a) ?? 0)) / 2;
        neighbours[2 * a + side].weights[p] = widths[a][side] && (diffusion + advection) / spans[a];
      }
    });
    const edge = [0, 1].some((a) => a < dimensions && (onFluxFace(index, a, 0) || onFluxFace(index, a, 1)));
    for (let m = 2 * dimensions; m < offsets.length; m++) {
      neighbours[m].weights[p] = edge
        ? 0
        : (offsets[m][0] * offsets[m][1] * mixed(point)) / (2 * h[0] * h[1]);
    }
    stencil.rowSum[p] = growth(point);
    rowWeights[p] = spans.reduce((volume, span) => volume * span, measure(centre));
  }

  const places = indices.map(place);
  /** For each neighbour and unknown, the unknown that it leads to, or -1. */
  const links = offsets.map((offset) =>
    Int32Array.from(indices, (index) => {
      const moved = index.map((i, a) =>
        periodic[a] ? (i + offset[a] + sizes[a]) % sizes[a] : i + offset[a],
      );
      return moved.some((i, a) => i < 0 || i >= sizes[a])
        ? -1
        : moved.reduce((at, i, a) => at * sizes[a] + i, 0);
    }),
  );
  const solver = createStencilSolver(heap, lattice, stencil);
  const b = heap.floats(length);
  const x = heap.floats(length);
  solver.update();
  return {
    solver,
    stencil,
    places,
    b,
    x,
    points: indices.map(pointOf),
    /** (shift I - J) v, on plain lists of unknowns. */
    multiply: (shift, v) =>
      places.map((p, i) =>
        links.reduce(
          (sum, link, m) => sum - neighbours[m].weights[p] * ((v[link[i]] ?? 0) - v[i]),
          (shift - stencil.rowSum[p]) * v[i],
        ),
      ),
    /** Asks for a residual of `reduction` times the right-hand side's. */
    solve(shift, values, reduction = 0) {
      b.fill(0);
      x.fill(7);
      places.forEach((p, i) => {
        b[p] = values[i];
      });
      const outcome = solver.solve(shift, b, x, reduction * rms(values));
      return { ...outcome, x: places.map((p) => x[p]) };
    },
  };
}

/** The map whose cells are even within each of equal parts, with widths in proportion to 2^octave. */
export function piecewise(octaves) {
  const widths = octaves.map((octave) => 2 ** octave);
  const upTo = (part) => widths.slice(0, part).reduce((a, b) => a + b, 0);
  return (s) => {
    const part = Math.max(0, Math.min(widths.length - 1, Math.floor(s * widths.length)));
    return (upTo(part) + widths[part] * (s * widths.length - part)) / upTo(widths.length);
  };
}

export const rms = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

export const relativeError = (values, truth) => rms(values.map((value, i) => value - truth[i])) / rms(truth);

/** Gaussian elimination with partial pivoting, on the matrix of the linear map `multiply`. */
export function denseSolve(multiply, b) {
  const columns = b.map((_, j) => multiply(b.map((_, i) => (i === j ? 1 : 0))));
  const rows = b.map((value, i) => [...columns.map((column) => column[i]), value]);
  for (let k = 0; k < b.length; k++) {
    const best = rows.reduce((at, row, i) => (i > k && Math.abs(row[k]) > Math.abs(rows[at][k]) ? i : at), k);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    for (const row of rows) {
      const factor = row[k] / rows[k][k];
      if (row !== rows[k]) for (let j = k; j <= b.length; j++) row[j] -= factor * rows[k][j];
    }
  }
  return rows.map((row, i) => row[b.length] / row[i]);
}
