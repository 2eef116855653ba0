import { stateOf } from "../../expr/symbols.js";
import { type Expr, is, sub } from "../../expr/tree.js";
import { withZero } from "../../expr/walk.js";
import { applyTo, type DomainAxis, type Equation } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import { residualOf } from "../form/residual.js";
import type { Sampler } from "../form/sampler.js";
import type { System } from "../form/system.js";
import type { Reader } from "../text/reader.js";
import { givenOutright, hasHigherDerivative, withoutHigherDerivatives } from "./higher-derivatives.js";
import { type FaceSite, type Need, needsOf, onFace } from "./needs.js";
import type { Condition, StatedFace } from "./stated.js";

export interface Setting {
  reader: Reader;
  system: System;
  axes: readonly DomainAxis[];
  sampler: Sampler;
  exact: Expr[] | undefined;
}

/** Whether a condition says no more than that there is no slope across the face. */
export function isSymmetry({ residual, takesExact }: Condition, site: FaceSite): boolean {
  const slopes = stateOf(residual).filter(
    ({ by }) => by === site.axis.symbol || by === site.axis.symbol.repeat(3),
  );
  return (
    takesExact ||
    is(
      withZero(
        onFace(residual, site),
        slopes.map(({ id }) => id),
      ),
      0,
    )
  );
}

/** Which of the conditions stated for a face hold there, and what they say of values and slopes. */
export class FaceConditions {
  protected readonly equations: Equation[];
  protected readonly needs: Need[];

  constructor(
    protected readonly stated: StatedFace,
    protected readonly site: FaceSite,
    protected readonly setting: Setting,
  ) {
    this.equations = setting.system.equations.map(({ equation }) => equation);
    this.needs = needsOf(this.equations, site, setting.sampler);
  }

  protected hasSlope(residual: Expr): boolean {
    return stateOf(residual).some(({ by }) => by === this.site.axis.symbol);
  }

  /** The unknown that users know `unknown` by. */
  protected shown(unknown: number): number {
    const { hidden, names } = this.setting.system;
    return hidden[unknown - (names.length - hidden.length)]?.owner ?? unknown;
  }

  /** A condition for every face passes over a centre, and over an outlet. */
  protected applies(condition: Condition): boolean {
    const { needs, site, setting, stated } = this;
    const unknowns = stateOf(condition.residual).map(({ unknown }) => unknown);
    const own = needs.filter(
      ({ unknown, equation }) => unknowns.includes(unknown) || unknowns.includes(equation),
    );
    const isAtCentre = own.length
      ? own.every(({ kind }) => kind === "centre")
      : site.axis.power && site.axis.ends[site.side] === 0;
    const isAtOutlet = own.length > 0 && own.every(({ kind }) => kind === "outflow");
    if (!isAtCentre && !isAtOutlet)
      return own.length > 0 || !condition.isBlanket || !this.isNeededElsewhere(unknowns);
    if (condition.isBlanket || isSymmetry(condition, site)) return false;
    const name = setting.system.names[unknowns[0]];
    return refuse(
      condition.pointer,
      isAtCentre
        ? `${stated.name} is the centre, where the solution is smooth and takes no condition. Take this surplus one out, or start ${site.axis.name} at a small radius.`
        : `${name} does not diffuse, and flows out through ${stated.name}, so this condition is surplus. Take it out.`,
    );
  }

  private isNeededElsewhere(unknowns: number[]): boolean {
    const { axes, sampler } = this.setting;
    return axes.some((axis, a) =>
      needsOf(this.equations, { axis, a, side: 1 }, sampler).some(({ unknown }) =>
        unknowns.includes(unknown),
      ),
    );
  }

  /** With their data, on the face, and in terms of values and first derivatives. */
  protected prepared<T extends Condition>(conditions: T[]): T[] {
    const { site, stated } = this;
    const { reader, system, axes, sampler, exact } = this.setting;
    const whole = conditions.map(({ residual, takesExact, pointer }) => {
      if (!takesExact) return residual;
      if (exact) return sub(residual, applyTo(residual, exact));
      return refuse(
        pointer,
        `With no "=", the data on ${stated.name} come from problem.exact, and there is none. Add "= 0" or the data.`,
      );
    });
    const given = givenOutright(
      whole.map((residual) => onFace(residual, site)).filter((e) => !hasHigherDerivative(e)),
    );
    const relationOf = (unknown: number): Expr => {
      const h = system.hidden.findIndex(({ owner }) => owner === unknown);
      return residualOf(this.equations[h < 0 ? unknown : reader.unknowns.length + h], axes);
    };
    return conditions.map((condition, i) => {
      const isHigh = hasHigherDerivative(whole[i]);
      const residual = isHigh
        ? withoutHigherDerivatives(whole[i], site, relationOf, given, sampler)
        : onFace(whole[i], site);
      const variables = stateOf(residual);
      if (!variables.length)
        refuse(
          condition.pointer,
          `On ${stated.name}, the unknown drops out of this condition. Write it for the value or the derivative itself.`,
        );
      if (hasHigherDerivative(residual) || (!this.hasSlope(residual) && variables.some(({ by }) => by))) {
        const u = system.names[this.shown(variables[0].unknown)];
        refuse(
          condition.pointer,
          `The condition on ${stated.name} cannot be put in terms of ${u} and its derivative across the face. A time derivative needs ${u}_n beside it, and a second derivative needs a fourth-order equation or drift across the face. If Δ${u} is a difference, give it in problem.parameters.`,
        );
      }
      return { ...condition, residual };
    });
  }
}
