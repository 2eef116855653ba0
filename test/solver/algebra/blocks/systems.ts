import { Heap } from "../../../../src/expr/heap.js";
import { createBlockSolver } from "../../../../src/solver/algebra/blocks/create.js";
import { rms } from "../linear/systems.js";

const valueAt = (coefficient, ...at) =>
  typeof coefficient === "function" ? coefficient(...at) : (coefficient ?? 0);

/**
 * Finite volumes for a system on the unit box, with its solver. `cells` has a count for each axis, which `stretch`
 * maps to the nodes. `faces` has, for each unknown, two letters an axis: d(irichlet), n(eumann) or p(eriodic). A
 * term adds div(k grad v) - velocity . grad v + growth v to the equation `row`, for the unknown v of `column`;
 * `reach` adds one-sided differences on flux faces. The rows in `elliptic` have no time derivative. Unknown i is
 * measured in units that make it `sizes[i]` times as large.
 */
export function discretiseSystem({
  cells,
  faces,
  terms,
  elliptic = [],
  sizes = faces.map(() => 1),
  stretch = (s) => s,
}) {
  const dimensions = cells.length;
  const pad = (values, filler) => [...Array(3 - dimensions).fill(filler), ...values];
  const periodic = faces[0].slice(0, dimensions).map((face) => face === "pp");
  const nodes = cells.map((n, a) => (periodic[a] ? n : n + 1));
  const steps = nodes.map((_, axis) => nodes.slice(axis + 1).reduce((a, b) => a * (b + 2), 1));
  const length = steps[0] * (nodes[0] + 2);
  const heap = new Heap(2 ** 27 + Math.min(2 ** 30, 4000 * length * faces.length));
  const place = (index) => index.reduce((at, i, a) => at + (i + 1) * steps[a], 0);
  const coordinate = (i, a) => Math.floor(i / cells[a]) + stretch(((i + cells[a]) % cells[a]) / cells[a], a);
  const width = (cell, a) =>
    periodic[a] || (cell >= 0 && cell < cells[a]) ? coordinate(cell + 1, a) - coordinate(cell, a) : 0;
  const span = (i, a) => (width(i - 1, a) + width(i, a)) / 2;
  const isFixed = (u, a, side) => Number(faces[u][a][side] === "d");

  const boxes = faces.map((_, u) => ({
    from: nodes.map((_, a) => isFixed(u, a, 0)),
    counts: nodes.map((n, a) => n - isFixed(u, a, 0) - isFixed(u, a, 1)),
  }));
  const indices = boxes.map(({ from, counts }) =>
    counts.reduce(
      (all, n, a) => all.flatMap((head) => Array.from({ length: n }, (_, i) => [...head, from[a] + i])),
      [[]],
    ),
  );
  const places = indices.map((own) => own.map(place));
  const lattices = boxes.map(({ from, counts }) => ({
    dimensions,
    length,
    start: place(from),
    counts: pad(counts, 1),
    strides: pad(steps, 0),
    periodic: pad(periodic, false),
  }));

  const diagonal = faces.map((_, u) => ({ row: u, column: u }));
  const missing = diagonal.filter(
    ({ row }) => !terms.some((term) => term.row === row && term.column === row),
  );
  const blocks = [...terms, ...missing].map(({ row, column, k, velocity, growth, reach }) => {
    const moves = [...(k || velocity || reach ? [-1, 1] : []), ...(reach ? [-2, 2] : [])];
    const neighbours = nodes.flatMap((_, a) =>
      moves.map((move) => ({
        a,
        move,
        offset: pad(
          nodes.map((_, b) => (a === b ? move : 0)),
          0,
        ),
        weights: heap.floats(length),
      })),
    );
    const rowSum = heap.floats(length);
    const units = sizes[row] / sizes[column];
    for (const index of indices[row]) {
      const point = index.map(coordinate);
      const p = place(index);
      rowSum[p] = units * valueAt(growth, point);
      for (const { a, move, weights } of neighbours) {
        const side = Math.sign(move);
        const h = width(index[a] + Math.min(0, side), a);
        if (h === 0) continue;
        if (reach && width(index[a] - Math.max(0, side), a) === 0 && cells[a] > 1)
          weights[p] = (units * reach * (move === side ? 2 : -0.5)) / h;
        if (move !== side) continue;
        const middle = point.with(a, (point[a] + (side * h) / 2 + 1) % 1);
        const flux = valueAt(k, middle, a) / h - (side * valueAt(velocity, middle, a)) / 2;
        weights[p] += (units * flux) / span(index[a], a);
      }
    }
    return { row, column, rowSum, neighbours, reaction: rowSum.slice() };
  });
  const rowWeights = indices.map((own) => {
    const volumes = heap.floats(length);
    for (const index of own) volumes[place(index)] = index.reduce((volume, i, a) => volume * span(i, a), 1);
    return volumes;
  });

  const solver = createBlockSolver(heap, { lattices, blocks, rowWeights });
  const [b, x] = [0, 1].map(() => faces.map(() => heap.floats(length)));
  const foldMass = (shift) => {
    for (const { row, column, rowSum, reaction } of blocks) {
      if (row === column && elliptic.includes(row))
        for (const p of places[row]) rowSum[p] = shift + reaction[p];
    }
  };
  solver.update();
  return {
    solver,
    blocks,
    places,
    x,
    b,
    points: indices.map((own) => own.map((index) => index.map(coordinate))),
    /** (shift I - J) v, on a plain list of values for each unknown. */
    multiply(shift, v) {
      foldMass(shift);
      const spread = v.map((values, u) => {
        const field = new Float64Array(length);
        for (const [i, p] of places[u].entries()) field[p] = values[i];
        return field;
      });
      const out = v.map((values) => values.map((value) => shift * value));
      for (const { row, column, rowSum, neighbours } of blocks) {
        const field = spread[column];
        places[row].forEach((p, i) => {
          out[row][i] -= rowSum[p] * field[p];
          for (const { a, move, weights } of neighbours) {
            const at = indices[row][i][a];
            const moved = periodic[a] ? ((at + move + 2 * nodes[a]) % nodes[a]) - at : move;
            if (weights[p]) out[row][i] -= weights[p] * (field[p + moved * steps[a]] - field[p]);
          }
        });
      }
      return out;
    },
    /** Asks of each unknown a residual of `reduction`, or its own entry of that, times its right-hand side's. */
    solve(shift, values, reduction = 1e-13) {
      foldMass(shift);
      if (elliptic.length > 0) solver.update();
      places.forEach((own, u) => {
        b[u].fill(0);
        for (const [i, p] of own.entries()) b[u][p] = values[u][i];
      });
      const outcome = solver.solve(
        shift,
        b,
        x,
        Float64Array.from(values, (own, u) => (reduction[u] ?? reduction) * rms(own)),
      );
      return { ...outcome, x: places.map((own, u) => own.map((p) => x[u][p])) };
    },
  };
}
