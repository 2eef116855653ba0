import type { Triple } from "../../expr/kernel/variables.js";

/**
 * Where a grid's unknowns lie in a flat array: unknown (i, j, k) is at
 * `start + i strides[0] + j strides[1] + k`. Along each axis in use there is room for at least one more
 * entry on both sides, the halo. An axis not in use has count 1 and stride 0.
 */
export interface Lattice {
  readonly dimensions: number;
  readonly length: number;
  readonly start: number;
  readonly counts: Triple;
  readonly strides: Triple;
  readonly periodic: readonly [boolean, boolean, boolean];
}

/**
 * The Jacobian J of a finite-difference right-hand side, as arrays laid out like the unknowns:
 *
 *     (J v)(p) = rowSum(p) v(p) + sum over neighbours of weights(p) (v(p + offset) - v(p))
 *
 * The differences keep a small `rowSum` exact beside weights of size 1/h^2. Offsets are -1, 0 or 1: the
 * two neighbours on each axis always, and the four diagonal ones of a plane with a mixed derivative.
 * Past the edge of the box, v wraps on a periodic axis and is 0 on any other (a Dirichlet node). A flux
 * face is already folded in: its outward weights are 0 and its inward ones about doubled.
 */
export interface Stencil {
  readonly rowSum: Float64Array;
  readonly neighbours: readonly { readonly offset: Triple; readonly weights: Float64Array }[];
  /** Positive row factors that make J symmetric, where the discretisation knows of any. */
  readonly symmetriser?: Float64Array;
  /** Each node's volume times the factor that its row was divided by. The symmetriser, where there is one. */
  readonly rowWeights?: Float64Array;
}

export interface LinearOutcome {
  converged: boolean;
  iterations: number;
}

/** Solves `(shift I - J) x = b`. It reads the stencil in place and never writes to it. */
export interface StencilSolver {
  /** Says that the stencil's values have changed. Called before the first solve too. */
  update(): void;
  /** Forgets all that earlier solves left, so that a run's digits do not depend on the run before it. */
  reset(): void;
  /**
   * Starts from x = 0 and stops once the residual's root mean square is at most `tolerance`, or as low
   * as round-off lets it go. `b` is 0 outside the box and may be overwritten. What `x` holds outside the
   * box is finite and otherwise undefined. The outcome is valid until the next call.
   */
  solve(shift: number, b: Float64Array, x: Float64Array, tolerance: number): LinearOutcome;
}

/** How the equation of unknown `row` depends on unknown `column`: a stencil whose neighbours may be any, or none. */
export interface Block extends Pick<Stencil, "rowSum" | "neighbours"> {
  readonly row: number;
  readonly column: number;
}

/**
 * The Jacobian J of several unknowns on one grid. Every diagonal block is listed, and no other that is all 0.
 *
 * The lattices differ only in `start` and `counts`, by each unknown's Dirichlet faces. A block's arrays and
 * the row weights are 0 outside the lattice of their row, and a column's unknown is 0 outside its own. Besides a
 * stencil's usual offsets, a row on a face may reach two nodes inward along one axis. No offset is listed twice.
 */
export interface BlockStencil {
  readonly lattices: readonly Lattice[];
  readonly blocks: readonly Block[];
  /** By unknown: each node's volume times the factor that its row was divided by. */
  readonly rowWeights: readonly Float64Array[];
}

/** Solves `(shift I - J) x = b` for a system, with an array of `b` and of `x` for each unknown. */
export interface BlockSolver extends Pick<StencilSolver, "update" | "reset"> {
  /**
   * Starts from x = 0 and stops once, for every unknown i, the residual's root mean square is at most
   * `tolerances[i]`, which is positive, or as low as round-off lets it go. `b` is 0 outside the lattices and may
   * be overwritten. `x` is left 0 there, but for a periodic halo.
   */
  solve(
    shift: number,
    b: readonly Float64Array[],
    x: readonly Float64Array[],
    tolerances: Float64Array,
  ): LinearOutcome;
}
