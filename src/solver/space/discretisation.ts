import type { Expr } from "../../expr/tree.js";
import type { SolveOutcome } from "../algebra/newton.js";
import type { Nodes } from "./nodes.js";
import type { Spectra } from "./spectra.js";

export type SpaceMethod = "finite-difference" | "fourier";

/** The system `u' = F(t, u)` that a method makes of a problem. It is all that the stepper knows of space. */
export interface Discretisation {
  readonly nodes: Nodes;
  readonly linear: boolean;
  /** Whether `solve` iterates, and so gains from a good guess and heeds its tolerance. */
  readonly iterative: boolean;
  /** The part of F that has no u in it, at the time last solved for. */
  readonly forcing: Expr;
  /** Of the Fourier method. */
  readonly spectra?: Spectra;
  /** Writes the initial data, and forgets the run before. */
  initialise(u: Float64Array): void;
  /** Writes F(t, u) at the unknowns, having set the Dirichlet nodes of `u`. */
  slope(t: number, u: Float64Array, out: Float64Array): void;
  /**
   * Solves `shift u - F(t, u) = rhs`, from the guess in `u`, until the residual's root mean square is at
   * most `tolerance`. The outcome is valid until the next call.
   */
  solve(t: number, shift: number, rhs: Float64Array, u: Float64Array, tolerance: number): SolveOutcome;
}
