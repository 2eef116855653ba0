import { derivative } from "./derivative.js";
import { add, type Expr, is, mul, sym, uses } from "./tree.js";
import { jumpsOf, substitute } from "./walk.js";

/** (k u_axis)_axis, kept whole as the symbol `name` so that it can be discretised in flux form. */
export interface Flux {
  name: string;
  axis: string;
  conductivity: Expr;
}

/** A derivative that cannot be taken. The message says what to change. */
export class NotDifferentiable extends Error {}

/** The symbols of u and its derivatives in `e`: u, u_t, u_xy, and fluxes, which are named u_flux0 and so on. */
export function unknownsOf(e: Expr): string[] {
  return [...e.symbols].filter((name) => /^u(_|$)/.test(name));
}

function derivativeName(by: string): string {
  return by ? `u_${[...by].sort().join("")}` : "u";
}

function raise(name: string, variable: string): Expr {
  const by = name.slice(2) + variable;
  if (by.length > 2) {
    throw new NotDifferentiable(
      "This derivative is of higher order than the second, which is the most that is solved.",
    );
  }
  if (by.length === 2 && /[tn]/.test(by)) {
    throw new NotDifferentiable(
      `${derivativeName(by)} is of higher order than a parabolic equation has: only u_t and u_n stand alone.`,
    );
  }
  return sym(derivativeName(by));
}

/** The derivative of an expression in u, by the chain rule. A term k u_x becomes a flux in `fluxes`. */
export function totalDerivative(e: Expr, variable: string, fluxes: Flux[]): Expr {
  const gradient = derivativeName(variable);
  const conductivity = derivative(e, gradient);
  const isFlux = !"tn".includes(variable) && uses(conductivity, "xyz") && !unknownsOf(conductivity).length;
  if (isFlux && !jumpsOf(e, [gradient]).length) {
    const name = `u_flux${fluxes.length}`;
    fluxes.push({ name, axis: variable, conductivity });
    return add(sym(name), totalDerivative(substitute(e, { [gradient]: 0 }), variable, fluxes));
  }
  if (jumpsOf(e, [variable, ...unknownsOf(e)]).length) {
    throw new NotDifferentiable(
      `This differentiates across a jump. Under a derivative, only the k of div(k*grad(u)) or (k*u_x)_x may jump, and only in space.`,
    );
  }
  const through = unknownsOf(e).map((name) => {
    const partial = derivative(e, name);
    return is(partial, 0) ? partial : mul(partial, raise(name, variable));
  });
  return add(derivative(e, variable), ...through);
}

/** `e` with `solution` put in for u. */
export function applyTo(e: Expr, solution: Expr, fluxes: readonly Flux[]): Expr {
  const value = (name: string): Expr => {
    const flux = fluxes.find((candidate) => candidate.name === name);
    if (!flux) return derivative(solution, ...name.slice(2));
    return derivative(mul(flux.conductivity, derivative(solution, flux.axis)), flux.axis);
  };
  return substitute(e, Object.fromEntries(unknownsOf(e).map((name) => [name, value(name)])));
}
