import { type Triple, triple } from "../../expr/kernel/variables.js";
import { state, stateOf } from "../../expr/symbols.js";
import { add, type Expr, mul, type Operand, sub, sym, ZERO } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { Face } from "../problem.js";
import type { AxisGeometry } from "./geometry.js";
import { widthBeside } from "./nodes.js";

/** An unknown at a neighbour less the same at the node. Weights of 1/h^2 on the values themselves would lose digits. */
export interface Difference {
  unknown: number;
  offset: Triple;
}

/** Steps along some axes, by their numbers. */
type Moves = [axis: number, steps: number][];

/** The unknowns' values and derivatives in one region of the grid, written in differences to the neighbours. */
export class Differences {
  /** What each symbol that has been handed out stands for. */
  readonly used = new Map<string, Difference>();

  /** `ends` is the region's. A system's solver takes a reach of two nodes from a face; one unknown's does not. */
  constructor(
    private readonly geometry: readonly AxisGeometry[],
    private readonly ends: readonly number[],
    private readonly reachesTwo: boolean,
    /** By axis, with the data as the nodes sample them. */
    private readonly faces: readonly (readonly Face[] | undefined)[],
  ) {}

  /** The face that the region lies on, along an axis. */
  face(a: number): Face | undefined {
    return this.ends[a] ? this.faces[a]?.[(this.ends[a] + 1) / 2] : undefined;
  }

  /** Whether the node has no neighbour on that side. */
  isOuter(a: number, side: number): boolean {
    return !!this.face(a) && this.ends[a] === 2 * side - 1;
  }

  /** `e` at the node. With `usesConditions`, a derivative across a face is the one that the face gives. */
  atNode(e: Expr, usesConditions: boolean): Expr {
    return this.fill(e, (unknown, [a, b]) => {
      if (b === a) return this.curvature(unknown, a);
      if (b !== undefined) return this.central(a, (moves) => this.slope(unknown, b, moves));
      return usesConditions && this.face(a)?.slopes[unknown]
        ? this.across(unknown, a)
        : this.slope(unknown, a, []);
    });
  }

  /** `e` on the face of the node's cell, below (side 0) or above it along an axis; or at another share of the way to the neighbour. */
  onFace(e: Expr, a: number, side: number, share: Operand = 0.5): Expr {
    if (this.isOuter(a, side))
      return this.fill(e, (unknown, [b]) => (b === a ? this.across(unknown, a) : this.slope(unknown, b, [])));
    const next: Moves = [[a, 2 * side - 1]];
    const values = stateOf(e).map(({ id, unknown, by }) => {
      const b = this.axesIn(by)[0];
      if (b === undefined) return [id, add(state(unknown), mul(share, this.to(unknown, next)))];
      if (b === a) return [id, this.sideSlope(unknown, a, side)];
      return [id, mul(0.5, add(this.slope(unknown, b, []), this.slope(unknown, b, next)))];
    });
    return substitute(e, Object.fromEntries(values));
  }

  sideSlope(unknown: number, a: number, side: number): Expr {
    const towards = 2 * side - 1;
    return mul(towards, this.geometry[a].inverseWidth(side), this.to(unknown, [[a, towards]]));
  }

  private fill(e: Expr, value: (unknown: number, axes: number[]) => Expr): Expr {
    const inSpace = stateOf(e).filter(({ by }) => by && by !== "t");
    return substitute(
      e,
      Object.fromEntries(inSpace.map(({ id, unknown, by }) => [id, value(unknown, this.axesIn(by))])),
    );
  }

  private axesIn(by: string): number[] {
    return [...by].map((letter) => this.geometry.findIndex(({ axis }) => axis.symbol === letter));
  }

  private to(unknown: number, moves: Moves): Expr {
    const offset = triple((slot) => moves.find(([a]) => this.geometry[a].axis.slot === slot)?.[1] ?? 0);
    if (!offset.some(Boolean)) return ZERO;
    const id = `d${unknown}[${offset}]`;
    this.used.set(id, { unknown, offset });
    return sym(id);
  }

  /**
   * The mean slope over the node's cell. On an uneven grid, and one-sided at a face, that is first order at the
   * node; but it is the cell's balance that counts, and the solution stays second order.
   */
  private central(a: number, value: (moves: Moves) => Expr): Expr {
    const [below, above] = [0, 1].map((side) => value([[a, this.isOuter(a, side) ? 0 : 2 * side - 1]]));
    return mul(this.geometry[a].inverseSpan(!!this.face(a)), sub(above, below));
  }

  private slope(unknown: number, a: number, from: Moves): Expr {
    return this.central(a, (moves) => this.to(unknown, [...moves, ...from]));
  }

  private curvature(unknown: number, a: number): Expr {
    const [below, above] = [0, 1].map((side) =>
      this.isOuter(a, side) ? this.across(unknown, a) : this.sideSlope(unknown, a, side),
    );
    return mul(2, this.geometry[a].inverseSpan(!!this.face(a)), sub(above, below));
  }

  /** The derivative across the domain's face: by its condition, or failing that from the nodes inside. */
  private across(unknown: number, a: number): Expr {
    const given = this.face(a)?.slopes[unknown];
    if (!given) return this.oneSided(unknown, a);
    return this.fill(given, (other, [b]) => (b === a ? this.oneSided(other, a) : this.slope(other, b, [])));
  }

  /** A flux through the face needs this to second order, which takes two nodes. */
  private oneSided(unknown: number, a: number): Expr {
    if (!this.reachesTwo) return this.slope(unknown, a, []);
    const { axis } = this.geometry[a];
    const inward = -this.ends[a];
    const [node, side] = inward > 0 ? [0, 1] : [axis.cells, 0];
    const near = widthBeside(axis, node, side);
    const far = near + widthBeside(axis, node + inward, side);
    return add(
      mul((inward * far) / (near * (far - near)), this.to(unknown, [[a, inward]])),
      mul((-inward * near) / (far * (far - near)), this.to(unknown, [[a, 2 * inward]])),
    );
  }
}
