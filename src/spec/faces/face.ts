import { derivative } from "../../expr/derivative.js";
import { state, stateId, stateOf } from "../../expr/symbols.js";
import { type Expr, is, sub } from "../../expr/tree.js";
import { applyTo, type DomainAxis, type Equation, type Face } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import { match } from "../form/matching.js";
import { residualOf } from "../form/residual.js";
import type { Sampler } from "../form/sampler.js";
import type { System } from "../form/system.js";
import { fluxAlong, withZero } from "../form/terms.js";
import type { Reader } from "../text/reader.js";
import { givenOutright, hasHigherDerivative, withoutHigherDerivatives } from "./higher-derivatives.js";
import { type FaceSite, type Need, needsOf, onFace } from "./needs.js";
import { type SlopeCondition, solveSlopes } from "./slopes.js";
import type { Condition, StatedFace, StatedKeyword } from "./stated.js";

export interface Setting {
  reader: Reader;
  system: System;
  axes: readonly DomainAxis[];
  sampler: Sampler;
  exact: Expr[] | undefined;
}

/** A face, with what is needed to check it and to point back at its text. */
export interface ResolvedFace {
  name: string;
  pointer: string;
  face: Face;
  /** Each with the coefficient of the value or derivative that it settles. */
  conditions: { residual: Expr; pivot: Expr; isValue: boolean; pointer: string }[];
  /** The equations that a keyword closes. */
  insulated: number[];
}

type Met = Condition & { need: Need };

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

/** Gives each condition of a face to an unknown that needs one, and puts it in the solver's form. */
class FaceResolver {
  private readonly equations: Equation[];
  private readonly needs: Need[];

  constructor(
    private readonly stated: StatedFace,
    private readonly site: FaceSite,
    private readonly setting: Setting,
  ) {
    this.equations = setting.system.equations.map(({ equation }) => equation);
    this.needs = needsOf(this.equations, site, setting.sampler);
  }

  resolve(): ResolvedFace {
    const { equations, site, stated } = this;
    const met = this.assign(this.prepared(stated.conditions.filter((condition) => this.applies(condition))));
    const closed = equations.map(() => false);
    const slopes: SlopeCondition[] = [];
    const keyed: Met[] = [];
    for (const need of this.needs.filter((other) => !met.some((condition) => condition.need === other))) {
      const flux = fluxAlong(equations[need.equation], site.a);
      const keyword = this.keywordFor(need.unknown);
      const slope = this.slopeOf(need.unknown);
      if (need.kind === "centre" || keyword?.keyword === "no-flux") {
        closed[need.equation] = !is(flux, 0);
        const isPlain = need.kind === "centre" || (is(flux, 0) && need.kind === "diffusion");
        slopes.push({
          residual: isPlain ? state(need.unknown, site.axis.symbol) : onFace(flux, site),
          slope,
          isClosed: true,
        });
        if (is(flux, 0) && need.kind === "inflow")
          keyed.push({
            ...this.conditionOf({ ...(keyword as StatedKeyword), keyword: "dirichlet" }, need),
            takesExact: false,
          });
      } else if (keyword && need.kind !== "outflow") keyed.push(this.conditionOf(keyword, need));
      else if (need.kind === "diffusion" || need.kind === "inflow") this.refuseMissing(need);
    }
    for (const [i, equation] of equations.entries()) {
      const isStopped =
        (site.axis.power && site.axis.ends[site.side] === 0) || this.keywordFor(i)?.keyword === "no-flux";
      if (isStopped && !this.needs.some((need) => need.equation === i))
        closed[i] = !is(fluxAlong(equation, site.a), 0);
    }
    const all = [...met, ...this.prepared(keyed)];
    const [onSlopes, onValues] = [true, false].map((kind) =>
      all.filter(({ residual }) => this.hasSlope(residual) === kind),
    );
    const solved = solveSlopes([
      ...slopes,
      ...onSlopes.map(({ residual, need }) => ({
        residual,
        slope: this.slopeOf(need.unknown),
        isClosed: false,
      })),
    ]);
    return {
      name: stated.name,
      pointer: stated.pointer,
      face: {
        values: this.valueRows(onValues),
        slopes: equations.map((_, i) => solved[this.slopeOf(i)]),
        closed,
      },
      conditions: all.map(({ residual, need, pointer }) => {
        const isValue = !this.hasSlope(residual);
        const settled = isValue ? stateOf(residual)[0].id : this.slopeOf(need.unknown);
        return { residual, pointer, isValue, pivot: derivative(residual, settled) };
      }),
      insulated: this.needs
        .filter(({ equation, kind }) => closed[equation] && kind !== "centre")
        .map(({ equation }) => equation),
    };
  }

  private slopeOf(unknown: number): string {
    return stateId(unknown, this.site.axis.symbol);
  }

  private hasSlope(residual: Expr): boolean {
    return stateOf(residual).some(({ by }) => by === this.site.axis.symbol);
  }

  /** The unknown that users know `unknown` by. */
  private shown(unknown: number): number {
    const { hidden, names } = this.setting.system;
    return hidden[unknown - (names.length - hidden.length)]?.owner ?? unknown;
  }

  private keywordFor(unknown: number): StatedKeyword | undefined {
    const { keywords } = this.stated;
    return (
      keywords.find((keyword) => keyword.unknown === this.shown(unknown)) ??
      keywords.find((keyword) => keyword.unknown === undefined)
    );
  }

  /** For a hidden unknown, "dirichlet" is a second derivative of 0. */
  private conditionOf({ keyword, pointer, isBlanket }: StatedKeyword, need: Need): Met {
    const { symbol } = this.site.axis;
    const owner = this.shown(need.unknown);
    const takesExact = !!this.setting.exact;
    const value = owner === need.unknown || takesExact ? state(need.unknown) : state(owner, symbol + symbol);
    return {
      residual: keyword === "dirichlet" ? value : state(need.unknown, symbol),
      takesExact,
      pointer,
      isBlanket,
      need,
    };
  }

  /** A condition for every face passes over a centre, and over an outlet. */
  private applies(condition: Condition): boolean {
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
  private prepared<T extends Condition>(conditions: T[]): T[] {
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

  private assign(conditions: Condition[]): Met[] {
    const open = this.needs.filter(({ kind }) => kind !== "centre" && kind !== "outflow");
    const sorted = conditions.toSorted((a, b) => +this.hasSlope(b.residual) - +this.hasSlope(a.residual));
    const settled = sorted.map(({ residual }) =>
      stateOf(residual).filter(({ by }) => by === (this.hasSlope(residual) ? this.site.axis.symbol : "")),
    );
    const places = (test: (need: Need) => boolean): number[] =>
      open.flatMap((need, i) => (test(need) ? i : []));
    const chosen = match(
      settled.map((variables) => [
        ...places((need) => variables.some(({ unknown }) => unknown === need.unknown)),
        // A clamped end: the value stands in for the hidden unknown's condition.
        ...places((need) => variables.some(({ unknown, by }) => !by && unknown === need.equation)),
      ]),
    );
    const distinct = match(
      settled.map((variables) => variables.map(({ unknown, by }) => 2 * unknown + by.length)),
    );
    return sorted.map((condition, i) => {
      const place = chosen[i];
      if (place !== undefined && distinct[i] !== undefined) return { ...condition, need: open[place] };
      const unknown = this.shown(settled[i][0].unknown);
      const name = this.setting.system.names[unknown];
      const why = open.some((need) => need.unknown === unknown)
        ? "has its condition there already"
        : `does not diffuse along ${this.site.axis.name}, and needs none`;
      return refuse(
        condition.pointer,
        `On ${this.stated.name}, this condition is surplus: ${name} ${why}. Take it out.`,
      );
    });
  }

  /** Each goes in place of its own unknown's equation, if that is among those that give way. */
  private valueRows(conditions: Met[]): (Expr | undefined)[] {
    const rows = conditions.map(({ need }) => need.equation);
    const sorted = conditions
      .map(({ residual }) => residual)
      .sort((a, b) => stateOf(a).length - stateOf(b).length);
    const chosen = match(sorted.map((e) => [...rows.filter((row) => e.symbols.has(stateId(row))), ...rows]));
    return this.equations.map((_, row) => sorted[chosen.indexOf(row)]);
  }

  private refuseMissing({ unknown, kind }: Need): never {
    const { name, pointer, conditions, keywords } = this.stated;
    const { system } = this.setting;
    const u = system.names[this.shown(unknown)];
    const across = `${u}_${this.site.axis.name}`;
    if (system.hidden.some(({ owner }) => owner === this.shown(unknown)))
      refuse(
        pointer,
        `On ${name} a condition is missing: the fourth-order equation for ${u} takes two. Give a list such as ["${u} = 0", "${across} = 0"], or "no-flux".`,
      );
    if (!conditions.length && !keywords.length)
      refuse(
        pointer,
        `The face ${name} has no condition for ${u}. Add "${name}", or "default" for every face left out.`,
      );
    return refuse(
      pointer,
      `On ${name} the condition for ${u}${kind === "inflow" ? ", which flows in there," : ""} is missing. Give the face a list, with one such as "${u} = 0" or "${across} = 0" for each unknown that needs it.`,
    );
  }
}

export function resolveFace(stated: StatedFace, site: FaceSite, setting: Setting): ResolvedFace {
  const { reader, system } = setting;
  return reader.guard(stated.pointer, () => {
    const inlined = (residual: Expr): Expr =>
      reader.calculus.expand(
        [...system.fluxNames].reduce(
          (e, [unknown, formula]) => reader.calculus.replaceUnknown(e, unknown, formula),
          residual,
        ),
      );
    const conditions = stated.conditions.map((condition) => ({
      ...condition,
      residual: inlined(condition.residual),
    }));
    return new FaceResolver({ ...stated, conditions }, site, setting).resolve();
  });
}
