import type { Grid } from "../../expr/kernel/grid.js";
import type { ArrayVariable, Triple } from "../../expr/kernel/variables.js";
import type { Expr } from "../../expr/tree.js";
import { createBlockSolver } from "../algebra/blocks/create.js";
import { createStencilSolver } from "../algebra/linear/create.js";
import type { Block, BlockSolver, Lattice } from "../algebra/stencil.js";
import type { Nodes } from "./nodes.js";

interface BlockArrays {
  row: number;
  column: number;
  rowSum: ArrayVariable;
  neighbours: Map<string, { offset: Triple; array: ArrayVariable }>;
}

/** The arrays of a finite-difference Jacobian, made as the stencils call for them, and the solver on them. */
export class Jacobian {
  private readonly grid: Grid;
  private readonly blocks = new Map<number, BlockArrays>();

  constructor(
    private readonly nodes: Nodes,
    private readonly unknowns: number,
  ) {
    this.grid = nodes.grid;
    for (let i = 0; i < unknowns; i++) this.entry(i, i);
    if (unknowns === 1)
      for (const axis of nodes.axes) for (const step of [-1, 1]) this.entry(0, 0, nodes.offset(axis, step));
  }

  /** The weight of a difference to a neighbour, or with no offset that of the value itself. */
  entry(row: number, column: number, offset?: Triple): Expr {
    const key = row * this.unknowns + column;
    const block = this.blocks.get(key) ?? { row, column, rowSum: this.grid.field(), neighbours: new Map() };
    this.blocks.set(key, block);
    if (!offset) return block.rowSum.expr;
    // The solvers take the diagonal neighbours of a plane all together.
    const [i, j, k] = offset;
    const isDiagonal = offset.filter(Boolean).length > 1;
    const signs = (step: number): number[] => (isDiagonal && step ? [-1, 1] : [step]);
    for (const other of signs(i).flatMap((p) =>
      signs(j).flatMap((q) => signs(k).map((r): Triple => [p, q, r])),
    )) {
      if (!block.neighbours.has(`${other}`))
        block.neighbours.set(`${other}`, { offset: other, array: this.grid.field() });
    }
    return block.neighbours.get(`${offset}`)?.array.expr as Expr;
  }

  /** `isSymmetric` says whether the row weights make it so. */
  createSolver(rowWeights: Float64Array[], isSymmetric: boolean): BlockSolver {
    const { heap } = this.grid;
    const lattices = Array.from({ length: this.unknowns }, (_, i) => this.lattice(i));
    const blocks = [...this.blocks.values()].map(
      ({ row, column, rowSum, neighbours }): Block => ({
        row,
        column,
        rowSum: rowSum.data,
        neighbours: [...neighbours.values()].map(({ offset, array }) => ({ offset, weights: array.data })),
      }),
    );
    if (this.unknowns > 1) return createBlockSolver(heap, { lattices, blocks, rowWeights });
    const solver = createStencilSolver(heap, lattices[0], {
      ...blocks[0],
      rowWeights: rowWeights[0],
      symmetriser: isSymmetric ? rowWeights[0] : undefined,
    });
    return {
      update: () => solver.update(),
      reset: () => solver.reset(),
      solve: (shift, b, x, tolerances) => solver.solve(shift, b[0], x[0], tolerances[0]),
    };
  }

  private lattice(unknown: number): Lattice {
    const { axes } = this.nodes;
    const { length, start, strides } = this.grid.layout;
    const { from, counts } = this.nodes.freeBox(unknown);
    const periodic = (slot: number): boolean => axes.some((axis) => axis.slot === slot && !axis.faces);
    return {
      dimensions: axes.length,
      length,
      start: strides.reduce((index, stride, slot) => index + stride * from[slot], start),
      counts,
      strides,
      periodic: [periodic(0), periodic(1), periodic(2)],
    };
  }
}
