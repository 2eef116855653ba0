import { derivative } from "../../expr/derivative.js";
import { add, call, type Expr, finiteOr, is, mul, sub } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { DomainAxis, Face } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { refuse } from "../errors.js";
import { EXACT, INITIAL } from "../problem.js";
import type { Study } from "../study.js";
import type { Inspector } from "./inspector.js";

/** A mismatch above this share of the terms' size is no rounding error. */
const MISMATCH = 1e-8;

/** By how much `e` misses a face's condition. */
export function faceResidual(
  e: Expr,
  { name, ends }: DomainAxis,
  side: number,
  { alpha, beta, data }: Face,
): Expr {
  const flux = is(beta, 0) ? 0 : mul(side ? 1 : -1, beta, derivative(e, name));
  return sub(substitute(add(mul(alpha, e), flux), { [name]: ends[side] }), data);
}

export function jumpAcross(e: Expr, { name, ends }: DomainAxis): Expr {
  return sub(substitute(e, { [name]: ends[1] }), substitute(e, { [name]: ends[0] }));
}

/** Refuses an exact solution that does not solve the problem, since errors against it would mean nothing. */
export function checkExact(
  { problem, spec, equation, faces }: Study,
  exact: Expr,
  inspector: Inspector,
): void {
  const size = (e: Expr): number => inspector.magnitude(finiteOr(e, 0)).value;
  const height = size(exact);
  if (!spec.problem.manufacture) {
    const scale = size(add(...equation.termsFor(exact).map((term) => call("abs", term))));
    const { value, where } = inspector.magnitude(finiteOr(equation.forcingFor(exact), 0));
    if (value > MISMATCH * scale) {
      refuse(
        EXACT,
        `The exact solution does not satisfy the equation: the residual is ${short(value)}${where}, against terms of size ${short(scale)}. Correct it, or set "manufacture": "continuous" to add the forcing that makes it a solution.`,
      );
    }
  }
  for (const [a, axis] of problem.axes.entries()) {
    const slope = derivative(exact, axis.name);
    const steepness = (): number => size(slope) + height / (axis.ends[1] - axis.ends[0]);
    for (const [side, face] of (axis.faces ?? []).entries()) {
      const { value, where } = inspector.magnitude(faceResidual(exact, axis, side, face));
      if (!value || value <= MISMATCH * (size(face.alpha) * height + size(face.beta) * steepness())) continue;
      const { name, pointer } = faces[a][side];
      refuse(
        pointer,
        `The exact solution does not satisfy the boundary condition on ${name}: the residual is ${short(value)}${where}. Correct one of them, or leave out the "=" and its right side to take the data from exact. "manufacture" adds only a forcing.`,
      );
    }
    for (const e of axis.faces ? [] : [exact, slope]) {
      const { value, where } = inspector.magnitude(jumpAcross(e, axis));
      if (!value || value <= MISMATCH * (e === exact ? height : steepness())) continue;
      refuse(
        EXACT,
        `The exact solution does not satisfy the periodic boundary condition in ${axis.name}: its ${e === exact ? "value" : "slope"} leaves a residual of ${short(value)} between the two ends${where}.`,
      );
    }
  }
  const { value, where } = inspector.magnitude(
    finiteOr(sub(problem.initial, substitute(exact, { t: 0 })), 0),
  );
  if (value && value > MISMATCH * Math.max(height, size(problem.initial))) {
    refuse(
      INITIAL,
      `The initial data differ from the exact solution at t = 0, by ${short(value)}${where}. Leave them out to take them from exact.`,
    );
  }
}
