import { derivative } from "../../expr/derivative.js";
import { stateId, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, is, mul, num, sym, uses } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { applyTo, axisSymbols, capacityOf, type Divergence, type Problem } from "../problem.js";
import { dataJumps, type Extent, onCell } from "./cell-average.js";
import { type NodeAxis, type Nodes, widthBeside } from "./nodes.js";

/**
 * A problem's terms as finite volumes sample them: at a node, or on a face of the cell around it. The unknowns
 * stay symbols. Side 0 is the face below a node, and side 1 the one above.
 */
export class Sampling {
  private readonly symbols: string[];
  private readonly faceExtents: Extent[][] = [];
  private around: Extent[] | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly nodes: Nodes,
  ) {
    this.symbols = axisSymbols(problem);
  }

  jumps(e: Expr): boolean {
    return dataJumps(e, this.symbols).length > 0;
  }

  /** `e` at the nodes, averaged over a cell that it jumps in. */
  atNodes(e: Expr): Expr {
    return this.jumps(e) ? onCell(e, this.cell()) : e;
  }

  /** `e` on a face; past the domain's edge, on the edge itself. Across a jump, its mean or its harmonic mean. */
  onFace(e: Expr, a: number, side: number, harmonic = false): Expr {
    if (!uses(e, this.symbols)) return e;
    const extent = this.faceExtent(a, side);
    if (!this.jumps(e)) return substitute(e, { [extent.axis.symbol]: extent.point });
    return onCell(e, this.cell().with(a, { ...extent, harmonic }));
  }

  /**
   * A flux `K u_a + b` on a face. It is the flux that is continuous at a jump, so the slope (flux - b)/K is what
   * averages: conductivities add in series.
   */
  fluxOnFace({ axis: a, flux }: Divergence, unknown: number, side: number): Expr {
    const slope = stateId(unknown, this.symbols[a]);
    const conductivity = derivative(flux, slope);
    if (!this.jumps(flux) || is(conductivity, 0) || uses(conductivity, [slope]))
      return this.onFace(flux, a, side);
    const rest = substitute(flux, { [slope]: 0 });
    const inSeries = this.onFace(conductivity, a, side, true);
    const carried = is(rest, 0)
      ? rest
      : finiteOr(mul(inSeries, this.onFace(div(rest, conductivity), a, side)), this.onFace(rest, a, side));
    return add(mul(inSeries, sym(slope)), carried);
  }

  /**
   * A component's initial data. In a cell that they jump in, the node gets the value that holds the cell's heat.
   * An exact solution is only ever sampled, so that the error starts at 0.
   */
  initial(amount: Expr): Expr {
    const { unknowns, equations } = this.problem;
    const start = unknowns.map(({ initial }) => initial);
    const atStart = (e: Expr): Expr => substitute(applyTo(e, start), { t: 0 });
    const typed = atStart(amount);
    if (unknowns[0].exact) return typed;
    if (!this.jumps(typed)) return this.closedUp(typed);
    const value = this.wrapped(typed);
    const mean = this.atNodes(value);
    if (amount.op !== "symbol") return mean;
    const [{ unknown }] = stateOf(amount);
    const capacity = atStart(capacityOf(equations[unknown], unknown));
    return this.jumps(capacity)
      ? finiteOr(div(this.atNodes(mul(capacity, value)), this.atNodes(capacity)), mean)
      : mean;
  }

  /** Data that differ at the two ends of a periodic axis jump there. */
  private closedUp(e: Expr): Expr {
    return this.nodes.axes.reduce((value, axis) => {
      const { symbol, ends, faces } = axis;
      if (faces || !uses(value, [symbol])) return value;
      const [below, above] = [0, 1].map((side) => widthBeside(axis, 0, side));
      const [first, last] = ends.map((end) => substitute(value, { [symbol]: end }));
      const mean = div(add(mul(above, first), mul(below, last)), below + above);
      return call("if", call("less", ends[0], sym(symbol)), value, finiteOr(mean, first));
    }, e);
  }

  /** The same for data that are averaged: the first cell reaches back to the far end. */
  private wrapped(e: Expr): Expr {
    return this.nodes.axes.reduce((value, { symbol, ends, faces }) => {
      const [first, last] = faces ? [] : ends.map((end) => substitute(value, { [symbol]: end }));
      return first === last
        ? value
        : call("if", call("less", sym(symbol), ends[0]), finiteOr(last, first), value);
    }, e);
  }

  /** The cell around each node, cut off at the domain's faces. */
  private cell(): Extent[] {
    const { nodes } = this;
    this.around ??= nodes.axes.map((axis) => {
      const half = (i: number, side: number): number => widthBeside(axis, i, side) / 2;
      return {
        axis,
        point: sym(axis.symbol),
        centre: nodes.along(axis, (i) => axis.edges[i] + (half(i, 1) - half(i, 0)) / 2),
        width:
          axis.spacing && !axis.faces ? num(axis.spacing) : nodes.along(axis, (i) => half(i, 0) + half(i, 1)),
      };
    });
    return this.around;
  }

  /** From a node to its neighbour. */
  private faceExtent(a: number, side: number): Extent {
    const { nodes } = this;
    const axis = nodes.axes[a];
    this.faceExtents[a] ??= [0, 1].map((which) => {
      const centre = nodes.along(axis, (i) => faceCoordinate(axis, i, which));
      return { axis, point: centre, centre, width: nodes.along(axis, (i) => widthBeside(axis, i, which)) };
    });
    return this.faceExtents[a][side];
  }
}

/** Midway to the neighbour, computed alike from both nodes so that they share one flux. */
export function faceCoordinate({ edges, cells, faces }: NodeAxis, node: number, side: number): number {
  const cell = node + side - 1;
  if (faces && (cell < 0 || cell === cells)) return edges[node];
  return cell < 0 ? (edges[cells - 1] + edges[cells]) / 2 : (edges[cell] + edges[cell + 1]) / 2;
}
