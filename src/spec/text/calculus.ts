import { isData, state, stateIds, stateOf } from "../../expr/symbols.js";
import { ExpressionError } from "../../expr/text/syntax.js";
import { add, call, div, type Expr, mul, sym } from "../../expr/tree.js";
import { jumpsOf, substitute } from "../../expr/walk.js";
import { totalDerivative } from "../../solver/problem.js";

/** `r^-power (r^power operand)_r`, held as one symbol so that it can be discretised as it stands. */
export interface HeldDerivative {
  id: string;
  variable: string;
  power: number;
  operand: Expr;
  /** The most differentiations in space of any unknown in it. */
  order: number;
  column: number;
}

const HIGHEST_ORDER = 4;

/** A divergence by the chain rule. At a radius of 0, flux/r is its limit, the flux's slope. */
export function radialDivergence(flux: Expr, variable: string, power: number): Expr {
  const slope = totalDerivative(flux, variable);
  if (!power) return slope;
  const radius = sym(variable);
  return add(slope, mul(power, call("if", call("less", 0, radius), div(flux, radius), slope)));
}

/** Takes the derivatives in one problem's text. Those of anything but a bare unknown are held, not written out. */
export class Calculus {
  private readonly held = new Map<string, HeldDerivative>();
  private readonly symbols = new Map<string, Expr>();
  private readonly expansions = new Map<string, Expr>();

  /** The condition that `radialDivergence` puts in, which is no jump. */
  private readonly offCentre: Expr | undefined;

  constructor(radius: string | undefined) {
    this.offCentre = radius ? call("less", 0, sym(radius)) : undefined;
  }

  heldIn(e: Expr): HeldDerivative[] {
    return [...e.symbols].flatMap((id) => this.held.get(id) ?? []);
  }

  hasUnknown(e: Expr): boolean {
    return !isData(e) || this.heldIn(e).length > 0;
  }

  /** In space. */
  orderOf(e: Expr): number {
    return Math.max(
      0,
      ...stateOf(e).map(({ by }) => by.replace("t", "").length),
      ...this.heldIn(e).map(({ order }) => order),
    );
  }

  hasTimeDerivative(e: Expr): boolean {
    return stateOf(e).some(({ by }) => by === "t") || this.heldIn(e).some(({ variable }) => variable === "t");
  }

  derivative(e: Expr, variable: string, column: number): Expr {
    const [bare] = e.op === "symbol" ? stateOf(e) : [];
    if (!bare) return this.divergence(e, variable, 0, column);
    this.requireParabolic(e, variable, column);
    return state(bare.unknown, bare.by + variable);
  }

  divergence(operand: Expr, variable: string, power: number, column: number): Expr {
    if (!this.hasUnknown(operand)) return this.writtenOut({ operand, variable, power, column });
    this.requireParabolic(operand, variable, column);
    const key = `${operand.id} ${variable} ${power}`;
    if (!this.symbols.has(key)) {
      const id = `~${this.held.size}`;
      this.held.set(id, {
        id,
        variable,
        power,
        operand,
        column,
        order: this.orderOf(operand) + +(variable !== "t"),
      });
      this.symbols.set(key, sym(id));
    }
    return this.symbols.get(key) as Expr;
  }

  /** `e` with the held derivatives that pass the test written out by the chain rule. */
  expand(e: Expr, test: (held: HeldDerivative) => boolean = () => true): Expr {
    const expansion = (held: HeldDerivative): Expr => {
      if (!this.expansions.has(held.id))
        this.expansions.set(held.id, this.writtenOut({ ...held, operand: this.expand(held.operand) }));
      return this.expansions.get(held.id) as Expr;
    };
    return substitute(
      e,
      Object.fromEntries(
        this.heldIn(e)
          .filter(test)
          .map((held) => [held.id, expansion(held)]),
      ),
    );
  }

  /** `e` written out as on paper: across a jump it is that of the piece in force, and a radius of 0 has no limit. */
  piecewise(e: Expr): Expr {
    const entries = this.heldIn(e).map(({ id, operand, variable, power }) => {
      const flux = this.piecewise(operand);
      return [id, add(totalDerivative(flux, variable), power && div(mul(power, flux), sym(variable)))];
    });
    return substitute(e, Object.fromEntries(entries));
  }

  /** `e` with symbols replaced, inside its held derivatives too. */
  rewrite(e: Expr, replacement: (id: string) => Expr | undefined): Expr {
    const entries = [...e.symbols].flatMap((id) => {
      const held = this.held.get(id);
      const value =
        replacement(id) ??
        (held &&
          this.divergence(this.rewrite(held.operand, replacement), held.variable, held.power, held.column));
      return value ? [[id, value]] : [];
    });
    return substitute(e, Object.fromEntries(entries));
  }

  /** `e` with a formula in place of one unknown. */
  replaceUnknown(e: Expr, unknown: number, formula: Expr): Expr {
    return this.rewrite(e, (id) => {
      const [variable] = stateOf(sym(id));
      return variable?.unknown === unknown
        ? [...variable.by].reduce((value, by) => this.derivative(value, by, 1), formula)
        : undefined;
    });
  }

  private writtenOut({ operand, variable, power, column }: Omit<HeldDerivative, "id" | "order">): Expr {
    const jumps = jumpsOf(operand, [variable, ...stateIds(operand)]);
    if (jumps.some((jump) => jump !== this.offCentre)) {
      throw new ExpressionError(
        "This differentiates across a jump. Only a flux may jump, such as the k*grad(u) of div(k*grad(u)), and the divergence must be a term of the equation.",
        column,
      );
    }
    return radialDivergence(operand, variable, power);
  }

  private requireParabolic(operand: Expr, variable: string, column: number): void {
    const [inTime, order] = [this.hasTimeDerivative(operand), this.orderOf(operand)];
    const reason =
      (inTime &&
        variable === "t" &&
        "A second derivative in time makes a wave equation. Only parabolic equations, of first order in time, are solved.") ||
      ((inTime || (variable === "t" && order > 0)) &&
        "A derivative in both time and space makes a pseudo-parabolic equation, which is not solved as it stands. Name the term under the time derivative as a second unknown: w_t = ..., w = u - u_xx.") ||
      (order >= HIGHEST_ORDER &&
        "This derivative is of higher order than the fourth, which is the most that is solved in one equation. Name an inner term as a second unknown, with its own equation.");
    if (reason) throw new ExpressionError(reason, column);
  }
}
