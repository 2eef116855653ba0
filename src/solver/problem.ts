import { derivative } from "../expr/derivative.js";
import { add, type Expr, is, mul } from "../expr/tree.js";
import { unknownsOf } from "../expr/unknown.js";
import { jumpsOf } from "../expr/walk.js";

/** `alpha u + beta u_n = data`, with n the outward normal. Each is a function of time and the other axes. */
export interface Face {
  alpha: Expr;
  beta: Expr;
  data: Expr;
}

export interface DomainAxis {
  name: "x" | "y" | "z";
  ends: readonly [number, number];
  /** At the two ends. A periodic axis has none. */
  faces?: readonly [Face, Face];
}

/** `multiplier (conductivity u_a)_a` along axis a. A plain u_aa has conductivity 1. */
export interface Diffusion {
  axis: number;
  multiplier: Expr;
  conductivity: Expr;
}

/** `capacity u_t = diffusion + mixed + reaction + source`, in the symbols t, x, y and z. */
export interface Problem {
  axes: DomainAxis[];
  endTime: number;
  capacity: Expr;
  diffusion: Diffusion[];
  mixed: { axes: readonly [number, number]; coefficient: Expr }[];
  /** The terms that have u or its first derivatives. */
  reaction: Expr;
  source: Expr;
  initial: Expr;
  exact?: Expr;
  /** Whether to add the forcing that makes `exact` solve the equation on the grid. */
  discreteForcing: boolean;
}

export function isDirichlet(face: Face): boolean {
  return is(face.beta, 0);
}

export function facesOf(problem: Problem): Face[] {
  return problem.axes.flatMap((axis) => axis.faces ?? []);
}

export function axisNames(problem: Problem): string[] {
  return problem.axes.map((axis) => axis.name);
}

export function isLinear({ reaction }: Problem): boolean {
  const unknowns = unknownsOf(reaction);
  return (
    !jumpsOf(reaction, unknowns).length &&
    unknowns.every((name) => !unknownsOf(derivative(reaction, name)).length)
  );
}

/** The coefficient of u_aa. */
export function diffusivity(problem: Problem, axis: number): Expr {
  const terms = problem.diffusion.filter((term) => term.axis === axis);
  return add(...terms.map((term) => mul(term.multiplier, term.conductivity)));
}

/** The capacity and the coefficients of the second derivatives. */
export function principalCoefficients({ capacity, diffusion, mixed }: Problem): Expr[] {
  return [
    capacity,
    ...diffusion.flatMap((term) => [term.multiplier, term.conductivity]),
    ...mixed.map((term) => term.coefficient),
  ];
}

/** Everything that drives the solution after t = 0. */
export function drivingTerms(problem: Problem): Expr[] {
  const boundary = facesOf(problem).flatMap(({ alpha, beta, data }) => [alpha, beta, data]);
  const manufactured = problem.discreteForcing && problem.exact ? [problem.exact] : [];
  return [...principalCoefficients(problem), problem.reaction, problem.source, ...boundary, ...manufactured];
}
