// Finds r^-p (r^p F)_r in the ways that people write it out, so that all of them are one discretisation.
import { derivative } from "../../expr/derivative.js";
import { stateId, stateIds, stateOf } from "../../expr/symbols.js";
import { add, type Expr, is, mul, ONE, pow, splitPower, sym, termsOf, uses } from "../../expr/tree.js";
import { expandedTerms, jumpsOf, withZero } from "../../expr/walk.js";
import { type Divergence, type DomainAxis, type Equation, expandedDivergence } from "../../solver/problem.js";
import { multipliedOut, type Sampler } from "./sampler.js";
import { isLinearIn, reactionAndSource, treesOf } from "./terms.js";

export interface RadialForm {
  equation: Equation;
  power: number;
  /** The power of the radius that was divided out of the whole equation. */
  common: number;
}

const rounded = (power: number): number => Number(power.toPrecision(12));

/** `e` as r^exponent times what neither vanishes nor has a pole at r = 0, as far as its products show. */
function factorOut(e: Expr, r: string): [rest: Expr, exponent: number] {
  if (!uses(e, [r])) return [e, is(e, 0) ? Number.POSITIVE_INFINITY : 0];
  if (e.op === "symbol") return [ONE, 1];
  if (e.op === "sum" || e.op === "product") {
    const parts = e.args.map((arg) => factorOut(arg, r));
    if (e.op === "product")
      return [mul(...parts.map(([rest]) => rest)), rounded(parts.reduce((sum, [, n]) => sum + n, 0))];
    const least = Math.min(...parts.map(([, n]) => n));
    return [add(...parts.map(([rest, n]) => mul(rest, pow(sym(r), rounded(n - least))))), least];
  }
  const [base, n] = splitPower(e);
  const [rest, exponent] = n === 1 ? [base, 0] : factorOut(base, r);
  return [pow(rest, n), rounded(exponent * n)];
}

class Radius {
  constructor(
    private readonly axes: readonly DomainAxis[],
    private readonly a: number,
    private readonly sampler: Sampler,
    private readonly r = axes[a].symbol,
  ) {}

  exponent(e: Expr): number {
    return factorOut(e, this.r)[1];
  }

  isDiffusive({ axis, flux }: Divergence): boolean {
    return axis === this.a && stateOf(flux).some(({ by }) => by === this.r);
  }

  form(equation: Equation): RadialForm | undefined {
    let { reaction } = equation;
    const diffusive = equation.divergences
      .filter((term) => this.isDiffusive(term))
      .map((term): Divergence => {
        const moved = this.withPower(term, term.power + this.exponent(term.flux));
        const [curvature, rest] = this.takeCurvature(reaction, moved);
        reaction = rest;
        return { ...moved, power: rounded(moved.power + curvature) };
      });
    const power = diffusive[0]?.power;
    const atCentre = this.axes[this.a].ends[0] === 0;
    if (!(power > 0) || diffusive.some((term) => term.power !== power)) return undefined;
    if (!atCentre && power !== 1 && power !== 2) return undefined;
    const common = Math.min(...diffusive.map(({ multiplier }) => this.exponent(multiplier)));
    // Where diffusion itself dies out at 0, as in the Black-Scholes equation, there is no centre.
    const capacities = equation.storage.map(({ capacity, amount }) => this.exponent(mul(capacity, amount)));
    if (capacities.length && Math.min(...capacities) !== common) return undefined;
    const others = equation.divergences
      .filter((term) => !this.isDiffusive(term))
      .map((term) => {
        const moved = this.withPower(
          term,
          term.axis === this.a ? power : term.power + this.exponent(term.flux),
        );
        return term.axis !== this.a
          ? { ...moved, power: term.power }
          : this.exponent(moved.multiplier) === common
            ? moved
            : term;
      });
    const divided: Equation = {
      storage: equation.storage.map(({ capacity, amount }) => ({
        capacity: this.scaled(capacity, this.exponent(amount) - common),
        amount: this.scaled(amount, -this.exponent(amount)),
      })),
      divergences: [...diffusive, ...others].map((term) => ({
        ...term,
        multiplier: this.scaled(term.multiplier, -common),
      })),
      reaction: this.scaled(reaction, -common),
      source: this.scaled(equation.source, -common),
    };
    const hasPole =
      atCentre && treesOf(divided).some((e) => this.exponent(e) < 0 && !Number.isFinite(this.atZero(e)));
    return hasPole ? undefined : { equation: divided, power, common };
  }

  /** With each flux that is linear in one gradient written out, which turns (r*u)_rr/r into u_rr + 2/r*u_r. */
  writtenOut(equation: Equation): Equation {
    const rest = [equation.reaction, equation.source];
    const divergences = equation.divergences.map((term) => {
      const gradients = stateOf(term.flux).filter(({ by }) => by);
      if (
        !this.isDiffusive(term) ||
        gradients.length > 1 ||
        jumpsOf(term.flux, [...term.flux.symbols]).length
      )
        return term;
      const [{ id, unknown }] = gradients;
      if (!isLinearIn(term.flux, [id])) return term;
      rest.push(
        mul(
          term.multiplier,
          withZero(expandedDivergence(term, this.axes), [stateId(unknown, this.r + this.r)]),
        ),
      );
      return {
        ...term,
        power: 0,
        multiplier: mul(term.multiplier, derivative(term.flux, id)),
        flux: sym(id),
      };
    });
    return { ...equation, divergences, ...reactionAndSource(add(...rest)) };
  }

  private atZero(e: Expr): number {
    return this.sampler.values(withZero(e, [this.r]))[1];
  }

  private scaled(e: Expr, by: number): Expr {
    if (!by || is(e, 0)) return e;
    return add(
      ...termsOf(e).map((term) => {
        const [rest, exponent] = factorOut(term, this.r);
        return mul(rest, pow(sym(this.r), rounded(exponent + by)));
      }),
    );
  }

  /** The same term, with a power of the radius moved from the flux to the multiplier. */
  private withPower(term: Divergence, power: number): Divergence {
    const moved = power - term.power;
    return {
      ...term,
      power,
      multiplier: this.scaled(term.multiplier, moved),
      flux: this.scaled(term.flux, -moved),
    };
  }

  /** The p of the terms p*multiplier*flux/r in a reaction, and the reaction without them. */
  private takeCurvature(reaction: Expr, { multiplier, flux }: Divergence): [number, Expr] {
    const gradients = stateOf(flux)
      .filter(({ by }) => by === this.r)
      .map(({ id }) => id);
    if (!uses(reaction, gradients)) return [0, reaction];
    const unit = this.scaled(mul(multiplier, flux), -1);
    const terms = expandedTerms(reaction, stateIds(reaction));
    const ratios = terms.map((term) => (uses(term, gradients) && this.sampler.ratio(term, unit)) || 0);
    if (ratios.some(Boolean))
      return [ratios.reduce((a, b) => a + b), add(...terms.filter((_, i) => !ratios[i]))];
    const parts = terms.flatMap((term) => (uses(term, gradients) ? multipliedOut(term, [this.r]) : term));
    const isAlike = (part: Expr): boolean =>
      uses(part, gradients) && this.exponent(part) === this.exponent(unit);
    const ratio = this.sampler.ratio(add(...parts.filter(isAlike)), unit);
    return ratio ? [ratio, add(...parts.filter((part) => !isAlike(part)))] : [0, reaction];
  }
}

/** The equation with its diffusion along one axis as a radial divergence, if that is what it is. */
export function radialForm(
  equation: Equation,
  axes: readonly DomainAxis[],
  a: number,
  sampler: Sampler,
): RadialForm | undefined {
  const { ends, symbol } = axes[a];
  if (ends[0] < 0 || !treesOf(equation).some((e) => uses(e, [symbol]))) return undefined;
  const radius = new Radius(axes, a, sampler);
  const hasFactor = (e: Expr): boolean => radius.exponent(e) !== 0;
  const isWeighted =
    equation.divergences.some((term) => radius.isDiffusive(term) && hasFactor(term.multiplier)) ||
    equation.storage.some(({ capacity, amount }) => hasFactor(mul(capacity, amount)));
  return radius.form(equation) ?? (isWeighted ? radius.form(radius.writtenOut(equation)) : undefined);
}
