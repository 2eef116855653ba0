// A problem in conservation form, after pdepe (Skeel and Berzins, 1990). For each unknown:
//
//     sum of capacity (amount)_t  =  sum of multiplier div(flux)  +  reaction  +  source
//
// Trees use the symbols of expr/symbols.ts.
import { derivative } from "../expr/derivative.js";
import { type AxisSymbol, isData, state, stateId, stateIds, stateOf } from "../expr/symbols.js";
import { add, div, type Expr, mul, neg, sym } from "../expr/tree.js";
import { jumpsOf, substitute } from "../expr/walk.js";

export interface Unknown {
  /** As the user wrote it. */
  name: string;
  /** Brought in to halve a fourth-order term. These come last, and no result shows them. */
  hidden: boolean;
  /** In the axes alone. With no time derivative it is only a first guess. */
  initial: Expr;
  /** Every unknown has one, or none has. */
  exact?: Expr;
}

/** `capacity (amount)_t`. The amount is an unknown, or a function such as an enthalpy, which is then conserved. */
export interface Storage {
  /** In time, space, the unknowns and their first derivatives. */
  capacity: Expr;
  /** In time, space and the unknowns. */
  amount: Expr;
}

/** `multiplier r^-power (r^power flux)_r` along the axis r. A plain u_rr has the flux u_r and power 0. */
export interface Divergence {
  axis: number;
  /** 1 in a cylinder and 2 in a sphere, whether declared or written out. */
  power: number;
  /** Both in time, space, the unknowns and their first derivatives. */
  multiplier: Expr;
  flux: Expr;
}

export interface Equation {
  /** Empty for an elliptic or algebraic equation. */
  storage: Storage[];
  /** Empty for an equation that holds at each point by itself. */
  divergences: Divergence[];
  /** The other terms with an unknown. Second derivatives are here only if mixed, or taken nonlinearly. */
  reaction: Expr;
  /** The terms with none. */
  source: Expr;
}

/**
 * The conditions on one face, each list by unknown, with the face's own coordinate put in. Where an equation has
 * neither a value nor a closed face, it holds on the half cell, whose outer flux is evaluated with `slopes`.
 */
export interface Face {
  /** `values[i] = 0` holds in place of equation i. In time, space and the unknowns. */
  values: (Expr | undefined)[];
  /**
   * The unknown's derivative along the axis, not outward. In time, space, the unknowns, their derivatives along
   * the face and by time. A derivative across the face stands there for its one-sided difference.
   */
  slopes: (Expr | undefined)[];
  /** Whether no flux of equation i crosses the face. That is so at a radius of 0, where `slopes` are 0 too. */
  closed: boolean[];
}

export interface DomainAxis {
  /** As the user wrote it. */
  name: string;
  symbol: AxisSymbol;
  ends: readonly [number, number];
  /** Volumes, means and norms are weighted by this power of the coordinate: 1 in a cylinder, 2 in a sphere. */
  power: number;
  /** At the two ends. A periodic axis has none. */
  faces?: readonly [Face, Face];
}

export interface Problem {
  axes: DomainAxis[];
  endTime: number;
  unknowns: Unknown[];
  /** Equation i is the one that determines unknown i. Its capacity for that unknown, if any, is not negative. */
  equations: Equation[];
  /** Whether to add the forcing that makes the exact solution solve the equations on the grid. */
  discreteForcing: boolean;
}

export function axisSymbols({ axes }: Pick<Problem, "axes">): AxisSymbol[] {
  return axes.map((axis) => axis.symbol);
}

export function facesOf({ axes }: Problem): Face[] {
  return axes.flatMap((axis) => axis.faces ?? []);
}

/** The unknowns that results show. */
export function shownUnknowns({ unknowns }: Problem): Unknown[] {
  return unknowns.filter((unknown) => !unknown.hidden);
}

/** By unknown. */
export function exactSolution({ unknowns }: Problem): Expr[] | undefined {
  return unknowns[0].exact && unknowns.map((unknown) => unknown.exact as Expr);
}

/** Whether `e` is data plus multiples of the unknowns and their derivatives. */
export function isAffine(e: Expr): boolean {
  const ids = stateIds(e);
  return !jumpsOf(e, ids).length && ids.every((id) => isData(derivative(e, id)));
}

/** The value that a face gives an unknown outright, if it does: a Dirichlet condition. */
export function dirichletValue({ values }: Face, unknown: number): Expr | undefined {
  const [condition, id] = [values[unknown], stateId(unknown)];
  if (!condition || stateOf(condition).some((other) => other.id !== id) || !isAffine(condition))
    return undefined;
  return div(neg(substitute(condition, { [id]: 0 })), derivative(condition, id));
}

function faceTerms(problem: Problem): Expr[] {
  return facesOf(problem).flatMap(({ values, slopes }) =>
    [...values, ...slopes].filter((e) => e !== undefined),
  );
}

export function isLinear(problem: Problem): boolean {
  return (
    faceTerms(problem).every(isAffine) &&
    problem.equations.every(
      ({ storage, divergences, reaction }) =>
        isAffine(reaction) &&
        storage.every(({ capacity, amount }) => isData(capacity) && isAffine(amount)) &&
        divergences.every(({ multiplier, flux }) =>
          isData(multiplier) ? isAffine(flux) : isData(flux) && isAffine(multiplier),
        ),
    )
  );
}

/** The coefficient of an unknown's time derivative in an equation: an entry of the mass matrix. */
export function capacityOf({ storage }: Equation, unknown: number): Expr {
  return add(...storage.map(({ capacity, amount }) => mul(capacity, derivative(amount, stateId(unknown)))));
}

/** The coefficient of an unknown's second derivative along one axis, in an equation's right side. */
export function diffusivityOf(
  { divergences, reaction }: Equation,
  unknown: number,
  axis: DomainAxis,
  a: number,
): Expr {
  const { symbol } = axis;
  return add(
    derivative(reaction, stateId(unknown, symbol + symbol)),
    ...divergences
      .filter((term) => term.axis === a)
      .map(({ multiplier, flux }) => mul(multiplier, derivative(flux, stateId(unknown, symbol)))),
  );
}

/** The trees of the equations' storage and divergences, where a jump puts a kink in the solution. */
export function principalTerms({ equations }: Problem): Expr[] {
  return equations.flatMap(({ storage, divergences }) => [
    ...storage.flatMap(({ capacity, amount }) => [capacity, amount]),
    ...divergences.flatMap(({ multiplier, flux }) => [multiplier, flux]),
  ]);
}

/** Everything that drives the solution after t = 0. */
export function drivingTerms(problem: Problem): Expr[] {
  return [
    ...principalTerms(problem),
    ...problem.equations.flatMap(({ reaction, source }) => [reaction, source]),
    ...faceTerms(problem),
    ...((problem.discreteForcing && exactSolution(problem)) || []),
  ];
}

/** The derivative by time or an axis, through the unknowns too. At a jump it is that of the piece in force. */
export function totalDerivative(e: Expr, variable: string): Expr {
  const through = stateOf(e).map(({ id, unknown, by }) =>
    mul(derivative(e, id), state(unknown, by + variable)),
  );
  return add(derivative(e, variable), ...through);
}

/** A divergence written out by the chain rule, with no multiplier. */
export function expandedDivergence({ axis, power, flux }: Divergence, axes: readonly DomainAxis[]): Expr {
  const { symbol } = axes[axis];
  return add(totalDerivative(flux, symbol), power && div(mul(power, flux), sym(symbol)));
}

/** `e` with a formula put in for each unknown, and for its derivatives. */
export function applyTo(e: Expr, solution: readonly Expr[]): Expr {
  return substitute(
    e,
    Object.fromEntries(stateOf(e).map(({ id, unknown, by }) => [id, derivative(solution[unknown], ...by)])),
  );
}
