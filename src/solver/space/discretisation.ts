import type { Expr } from "../../expr/tree.js";
import type { SolveOutcome } from "../algebra/newton.js";
import type { Nodes } from "./nodes.js";
import type { Spectra } from "./spectra.js";

export type SpaceMethod = "finite-difference" | "fourier";

/**
 * An array on the grid for each component: the unknowns, then each stored amount that is not itself an unknown
 * (see `amountsOf`). The stepper keeps a history of them all, so an amount is differenced as it stands.
 */
export type State = readonly Float64Array[];

/** One implicit step, in which the time derivative of component c is `shift state[c] - history[c]`. */
export interface ImplicitStep {
  t: number;
  shift: number;
  history: State;
  /** The guess, and then the solution. */
  state: State;
  /**
   * By unknown, the root mean square that its equation's residual must come down to. A residual is scaled to the
   * unknown's units over time, so one of size `shift e` moves the unknown by about e at most. A tolerance is 0
   * while the unknown's size is not known.
   */
  tolerances: Float64Array;
  /** Whether the caller would rather shorten the step than wait for a slow iteration. */
  impatient?: boolean;
}

/** What a method makes of a problem on one grid. It is all that the stepper knows of space. */
export interface Discretisation {
  readonly nodes: Nodes;
  readonly components: number;
  readonly linear: boolean;
  /** Whether `solve` iterates, and so gains from a good guess and heeds its tolerances. */
  readonly iterative: boolean;
  /** Whether the equations can be written `u' = F(t, u)`, each divided by a capacity that is data. */
  readonly explicit: boolean;
  /** Of the first equation, if `explicit`: the part of F that has no unknown in it, at the time last solved for. */
  readonly forcing: Expr;
  /** Of the Fourier method. */
  readonly spectra?: Spectra;
  /** Writes the initial data and their amounts, and forgets the run before. */
  initialise(state: State): void;
  /** Writes the amounts that go with the unknowns of `state`. */
  fillAmounts(t: number, state: State): void;
  /**
   * Sets the Dirichlet nodes of `state`, and writes each equation's right side at the free nodes: F if
   * `explicit`, and otherwise as it stands in the problem.
   */
  rightSide(t: number, state: State, out: State): void;
  /** Leaves the solution and its amounts in `step.state`. The outcome is valid until the next call. */
  solve(step: ImplicitStep): SolveOutcome;
}
