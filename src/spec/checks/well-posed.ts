import { derivative } from "../../expr/derivative.js";
import {
  add,
  call,
  type Expr,
  finiteOr,
  mul,
  neg,
  square,
  sub,
  termsOf,
  uses,
  ZERO,
} from "../../expr/tree.js";
import { applyTo, unknownsOf } from "../../expr/unknown.js";
import { substitute } from "../../expr/walk.js";
import { diffusivity, isDirichlet, isLinear, principalCoefficients } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { Coefficients } from "../../solver/space/coefficients.js";
import { EQUATION } from "../equation.js";
import { refuse } from "../errors.js";
import { EXACT, INITIAL } from "../problem.js";
import type { Study } from "../study.js";
import type { Extreme, Inspector } from "./inspector.js";

function requireFinite({ value, where }: Extreme, pointer: string, what: string, advice = ""): void {
  if (!Number.isFinite(value))
    refuse(
      pointer,
      `${what} not finite${where}. ${advice || "Look for a division by zero, or a log or root out of its domain."}`,
    );
  if (value > 1e120)
    refuse(pointer, `${what} too large to compute with${where}: ${short(value)}. Rescale the problem.`);
}

/** Refuses data that are not finite at the nodes. */
export function checkFinite({ problem, spec, faces, ownSource }: Study, inspector: Inspector): void {
  const { nodes } = inspector;
  const { exact, initial, reaction } = problem;
  // Only the trapezoidal rule takes data at t = 0.
  const times = [
    ...inspector.times,
    ...(spec.time.schemes.some(({ start }) => start === "trapezoidal") ? [0] : []),
  ];
  const advice = ({ where }: Extreme): string =>
    where.endsWith("t = 0")
      ? 'A "backward-euler" start takes no data at t = 0.'
      : /x = 0$/.test(where) && uses(reaction, ["u_x"])
        ? "On the axis of a cylinder, write u_xx + u_x/x as (x*u_x)_x/x."
        : "";
  const requireData = (e: Expr, pointer: string, what: string, box = nodes.grid.everywhere): void => {
    const extreme = inspector.magnitude(e, box, times);
    requireFinite(extreme, pointer, what, advice(extreme));
  };
  if (exact) requireFinite(inspector.magnitude(exact), EXACT, "The exact solution is");
  const given = spec.problem.initial !== undefined;
  requireFinite(
    inspector.magnitude(initial),
    given ? INITIAL : EXACT,
    given ? "The initial data are" : "At t = 0 the exact solution is",
    given ? "" : "Give its limit there as problem.initial.",
  );

  const sampled = (e: Expr): Expr => coefficients.pointwise(e);
  const coefficients = new Coefficients(problem, nodes);
  for (const e of principalCoefficients(problem)) requireData(sampled(e), EQUATION, "A coefficient is");
  requireData(sampled(ownSource), EQUATION, "The source is");
  if (isLinear(problem)) {
    const unit = Object.fromEntries(unknownsOf(reaction).map((name) => [name, 1]));
    requireData(sampled(substitute(reaction, unit)), EQUATION, "A coefficient is");
  } else {
    // With a gradient in it, only the grid's own differences would tell.
    const local = add(...termsOf(reaction).filter((term) => unknownsOf(term).every((name) => name === "u")));
    const atStart = inspector.magnitude(
      sampled(applyTo(local, initial, [])),
      nodes.unknowns,
      times.slice(-1),
    );
    requireFinite(atStart, EQUATION, "On the initial data, the right-hand side is");
  }
  if (problem.source !== ownSource)
    requireData(sampled(problem.source), EXACT, "The manufactured forcing is", nodes.unknowns);
  if (exact && problem.discreteForcing)
    requireData(
      derivative(exact, "t"),
      EXACT,
      "The time derivative of the exact solution is",
      nodes.unknowns,
    );

  for (const [a, axis] of problem.axes.entries()) {
    for (const [side, face] of (axis.faces ?? []).entries()) {
      const { name, pointer } = faces[a][side];
      for (const e of [face.alpha, face.beta, face.data])
        requireData(e, pointer, `The condition on ${name} is`);
      const leading = isDirichlet(face) ? face.alpha : face.beta;
      const [high, low] = [leading, neg(leading)].map((e) => inspector.largest(e, undefined, times));
      if (high.value < 0 || low.value < 0) continue;
      const where = inspector.largest(neg(call("abs", leading)), undefined, times).where;
      refuse(
        pointer,
        `On ${name}, the coefficient of ${isDirichlet(face) ? "u" : "the derivative"} vanishes${where}. A face must keep one kind of condition: write it as "u = ..." or "u_n = ...".`,
      );
    }
  }
}

/** Refuses an equation that runs backward in time in some place or direction. */
export function checkParabolic({ problem }: Study, inspector: Inspector): void {
  const coefficients = new Coefficients(problem, inspector.nodes);
  const sampled = (e: Expr): Expr => coefficients.pointwise(e);
  const capacity = inspector.largest(neg(sampled(problem.capacity)), inspector.nodes.unknowns);
  if (capacity.value >= 0) {
    refuse(
      EQUATION,
      `The coefficient of u_t is ${capacity.value ? "of changing sign" : "0"}${capacity.where}. It must be positive inside the domain.`,
    );
  }
  const times = [...inspector.times, 0];
  const negative = (e: Expr, scale: Expr): Extreme | undefined => {
    const size = inspector.magnitude(sampled(scale)).value;
    const least = inspector.largest(finiteOr(neg(sampled(e)), 0), undefined, times);
    return least.value > 1e-12 * size ? least : undefined;
  };
  const diagonal = problem.axes.map((_, a) => diffusivity(problem, a));
  for (const [a, { name }] of problem.axes.entries()) {
    const least = negative(diagonal[a], diagonal[a]);
    if (!least) continue;
    refuse(
      EQUATION,
      `This is backward diffusion, which is ill-posed: with u_t on the left, the coefficient of u_${name}${name} is ${short(-least.value)}${least.where}. Check its sign.`,
    );
  }
  const off = (a: number, b: number): Expr =>
    mul(0.5, problem.mixed.find(({ axes }) => axes[0] === a && axes[1] === b)?.coefficient ?? ZERO);
  const minors = problem.mixed.map(({ axes: [a, b] }) => [
    sub(mul(diagonal[a], diagonal[b]), square(off(a, b))),
    square(off(a, b)),
  ]);
  if (problem.mixed.length > 1) {
    const [a, b, c] = diagonal;
    const [p, q, r] = [off(1, 2), off(0, 2), off(0, 1)];
    const determinant = add(
      mul(a, b, c),
      mul(2, p, q, r),
      mul(-1, a, p, p),
      mul(-1, b, q, q),
      mul(-1, c, r, r),
    );
    minors.push([determinant, mul(a, b, c)]);
  }
  for (const [minor, scale] of minors) {
    const least = negative(minor, scale);
    if (!least) continue;
    refuse(
      EQUATION,
      `The mixed derivatives outweigh the diffusion${least.where}, which makes it backward diffusion in some direction. a*u_xx + b*u_xy + c*u_yy needs b^2 <= 4*a*c.`,
    );
  }
}
