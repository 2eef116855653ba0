import { type Heap, withHeap } from "../expr/heap.js";
import { Grid } from "../expr/kernel/grid.js";
import type { Kernel } from "../expr/kernel/kernel.js";
import { AXIS_SYMBOLS, type StateVariable, stateOf } from "../expr/symbols.js";
import type { Expr } from "../expr/tree.js";
import { substitute } from "../expr/walk.js";
import { combinations, type Interpolant, type Resampler, resampler } from "../solver/space/interpolation.js";
import type { GridAxis } from "../solver/space/nodes.js";

/** A solution on a grid, and how to read it between the nodes. */
export interface Interpolation {
  axes: readonly GridAxis[];
  interpolants: readonly Interpolant[];
}

/** Coordinates by axis, of which every combination is a point. */
export type Mesh = readonly ArrayLike<number>[];

/** Evaluates expressions in the solution and its derivatives at the points of a mesh. */
export class PointEvaluator {
  private readonly kernel: Kernel;
  private readonly inputs: { variable: StateVariable; sample: Resampler; data: Float64Array }[];
  private readonly outputs: Float64Array[];

  /** The data are taken at `mesh`, and the solution at `solutionMesh`. */
  constructor(
    heap: Heap,
    expressions: readonly Expr[],
    source: Interpolation,
    mesh: Mesh,
    solutionMesh = mesh,
  ) {
    const { axes, interpolants } = source;
    const grid = new Grid(
      heap,
      mesh.map(({ length }) => length),
    );
    for (const [a, coordinates] of mesh.entries())
      grid.along(3 - mesh.length + a, coordinates, AXIS_SYMBOLS[a]);
    const fields = stateOf(...expressions).map((variable) => ({ variable, field: grid.field() }));
    this.inputs = fields.map(({ variable, field }) => {
      const rows = axes.map((axis, a) =>
        combinations(axis, solutionMesh[a], interpolants[a], variable.by.split(axis.symbol).length - 1),
      );
      return { variable, sample: resampler(axes, rows), data: field.data };
    });
    const arrays = Object.fromEntries(fields.map(({ variable, field }) => [variable.id, field.expr]));
    const targets = expressions.map(() => grid.field());
    this.outputs = targets.map(({ data }) => data);
    this.kernel = grid.kernel({
      stores: expressions.map((e, i) => [targets[i].expr, substitute(e, arrays)]),
    });
  }

  /** `solution` has a dense field for each unknown. What is returned is valid until the next call. */
  evaluate(t: number, solution: readonly Float64Array[]): Float64Array[] {
    for (const { variable, sample, data } of this.inputs) sample.apply(solution[variable.unknown], data);
    this.kernel.run(t);
    return this.outputs;
  }
}

/** Room for the arrays of an evaluator's inputs, outputs and parts computed ahead. */
const ARRAYS = 12;

export function withEvaluator<T>(
  expressions: readonly Expr[],
  source: Interpolation,
  meshes: [mesh: Mesh, solutionMesh?: Mesh],
  work: (evaluator: PointEvaluator) => T,
): T {
  const points = meshes[0].reduce((count, { length }) => count * length, 1);
  return withHeap(8 * (ARRAYS + expressions.length) * points, (heap) =>
    work(new PointEvaluator(heap, expressions, source, ...meshes)),
  );
}

/** Formulas in time and space on a grid's nodes: by time, then by formula. */
export function sampleFormulas<T>(
  formulas: readonly Expr[],
  axes: readonly GridAxis[],
  times: readonly number[],
  use: (fields: Float64Array[], index: number) => T,
): T[] {
  return withEvaluator(
    formulas,
    { axes, interpolants: [] },
    [axes.map(({ coordinates }) => coordinates)],
    (evaluator) => times.map((t, index) => use(evaluator.evaluate(t, []), index)),
  );
}
