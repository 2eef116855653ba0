import { scalarFunction } from "../../expr/evaluate.js";
import { add, div, type Expr, sym } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { axisNames, type Diffusion, isDirichlet, type Problem } from "../problem.js";
import { type Extent, onCell } from "./cell-average.js";
import type { NodeAxis, Nodes } from "./nodes.js";

/**
 * How far inside a flux face, in cells, its nodes take their coefficients: 0, unless the capacity
 * vanishes there, as on the axis of a cylinder or a sphere. Then it is where the capacity has its mean
 * over the half cell.
 */
function inset(problem: Problem, axis: NodeAxis, a: number, side: number): number {
  const multipliers = problem.diffusion.filter((term) => term.axis === a).map((term) => term.multiplier);
  const weight = div(problem.capacity, add(...multipliers));
  if (!axis.faces || isDirichlet(axis.faces[side]) || !weight.symbols.has(axis.name)) return 0;
  const others = problem.axes
    .filter((_, b) => b !== a)
    .map(({ name, ends }) => [name, 0.382 * ends[0] + 0.618 * ends[1]]);
  const along = scalarFunction(
    substitute(weight, { t: problem.endTime / 2, ...Object.fromEntries(others) }),
    [axis.name],
  );
  const at = (cells: number): number =>
    Math.abs(along(axis.ends[side] + (side ? -cells : cells) * axis.spacing));
  if (!(at(0) <= 1e-10 * at(0.5)) || !Number.isFinite(at(0.5))) return 0;
  const power = Math.log2(at(0.5) / at(0.25));
  return power > 0.01 ? 0.5 * (power + 1) ** (-1 / power) : 0.25;
}

/** A problem's coefficients as the finite-difference method samples them. */
export class Coefficients {
  /** The cell around each node, cut off at a face. */
  private readonly cell: Extent[];

  constructor(
    private readonly problem: Problem,
    private readonly nodes: Nodes,
  ) {
    this.cell = nodes.axes.map((axis, a) => {
      const insets = [0, 1].map((side) => inset(problem, axis, a, side));
      return {
        axis,
        point: this.movedIn(axis, insets),
        centre: this.movedIn(axis, [0.25, 0.25]),
        width: axis.weight,
      };
    });
  }

  /** `e` at the nodes, averaged over a cell that it jumps in. */
  averaged(e: Expr): Expr {
    return onCell(e, this.cell);
  }

  pointwise(e: Expr): Expr {
    return substitute(e, Object.fromEntries(this.cell.map(({ axis, point }) => [axis.name, point])));
  }

  /** The conductivity on the edge below (side 0) or above each node; past a face, on the face itself. */
  onEdge({ axis: a, conductivity }: Diffusion, side: number): Expr {
    if (conductivity.op === "number") return conductivity;
    const axis = this.nodes.axes[a];
    const { coordinates, count, ends, faces, slot, spacing } = axis;
    const midpoint = (i: number): number => ends[0] + ((i + 0.5) * (ends[1] - ends[0])) / axis.cells;
    const centres = coordinates.map((_, i) => midpoint(i + side - 1));
    const widths = coordinates.map(() => spacing);
    const outer = side ? count - 1 : 0;
    if (faces) [centres[outer], widths[outer]] = [ends[side], 0];
    else if (!side) centres[0] = midpoint(count - 1);
    const [centre, width] = [centres, widths].map((values) => this.nodes.grid.along(slot, values));
    return onCell(conductivity, this.cell.with(a, { axis, point: centre, centre, width, harmonic: true }));
  }

  /** The initial data. An exact solution is only ever sampled, so that the error starts at 0. */
  initial(): Expr {
    const { initial, exact } = this.problem;
    const names = axisNames(this.problem);
    return exact
      ? initial
      : onCell(
          initial,
          this.cell.map((extent, a) => ({ ...extent, point: sym(names[a]) })),
        );
  }

  /** The coordinate, with the nodes on each face moved in by some cells. */
  private movedIn(axis: NodeAxis, [low, high]: number[]): Expr {
    if (!axis.faces || (!low && !high)) return sym(axis.name);
    const values = axis.coordinates.slice();
    values[0] += low * axis.spacing;
    values[axis.cells] -= high * axis.spacing;
    return this.nodes.grid.along(axis.slot, values);
  }
}
