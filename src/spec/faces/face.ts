import { derivative } from "../../expr/derivative.js";
import { state, stateId, stateOf } from "../../expr/symbols.js";
import { type Expr, is } from "../../expr/tree.js";
import type { Face } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import { match } from "../form/matching.js";
import { fluxAlong } from "../form/terms.js";
import { FaceConditions, type Setting } from "./conditions.js";
import { type FaceSite, type Need, onFace } from "./needs.js";
import { type SlopeCondition, solveSlopes } from "./slopes.js";
import type { Condition, StatedFace, StatedKeyword } from "./stated.js";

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

/** Gives each condition of a face to an unknown that needs one, and puts it in the solver's form. */
class FaceResolver extends FaceConditions {
  resolve(): ResolvedFace {
    const { equations, stated } = this;
    const met = this.assign(this.prepared(stated.conditions.filter((condition) => this.applies(condition))));
    const open = this.needs.filter((need) => !met.some((condition) => condition.need === need));
    const stopped = open.filter(
      (need) => need.kind === "centre" || (need.kind !== "outflow" && this.isInsulated(need.unknown)),
    );
    const closed = equations.map((_, i) => this.isClosed(i, stopped));
    const slopes = stopped.flatMap((need) => this.stoppedSlope(need));
    const all = [...met, ...this.prepared(open.flatMap((need) => this.byKeyword(need)))];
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

  private keywordFor(unknown: number): StatedKeyword | undefined {
    const { keywords } = this.stated;
    return (
      keywords.find((keyword) => keyword.unknown === this.shown(unknown)) ??
      keywords.find((keyword) => keyword.unknown === undefined)
    );
  }

  private isInsulated(unknown: number): boolean {
    return this.keywordFor(unknown)?.keyword === "no-flux";
  }

  private fluxOf(equation: number): Expr {
    return fluxAlong(this.equations[equation], this.site.a);
  }

  /** An equation that needs no condition may still have a flux, which another unknown drives. */
  private isClosed(equation: number, stopped: Need[]): boolean {
    const { axis, side } = this.site;
    const need = this.needs.find((other) => other.equation === equation);
    const isStopped = need
      ? stopped.includes(need)
      : (axis.power > 0 && axis.ends[side] === 0) || this.isInsulated(equation);
    return isStopped && !is(this.fluxOf(equation), 0);
  }

  /** A second derivative that is taken nonlinearly has no flux, and is stopped by a slope of 0. */
  private stoppedSlope({ unknown, equation, kind }: Need): SlopeCondition[] {
    const flux = this.fluxOf(equation);
    const isLevel = kind === "centre" || (is(flux, 0) && kind === "diffusion");
    const residual = isLevel ? state(unknown, this.site.axis.symbol) : onFace(flux, this.site);
    const slope = this.slopeOf(unknown);
    return residual.symbols.has(slope) ? [{ residual, slope, isClosed: true }] : [];
  }

  /** The condition that a keyword stands for. For a hidden unknown, "dirichlet" is a second derivative of 0. */
  private byKeyword(need: Need): Met[] {
    const { unknown, equation, kind } = need;
    if (kind === "centre" || kind === "outflow" || (kind === "either" && this.equations.length > 1))
      return [];
    const stated = this.keywordFor(unknown);
    if (!stated) return kind === "diffusion" || kind === "inflow" ? this.refuseMissing(need) : [];
    const { keyword, pointer, isBlanket } = stated;
    const condition = (residual: Expr, takesExact: boolean): Met[] => [
      { residual, takesExact, pointer, isBlanket, need },
    ];
    // Where drift alone would carry an unknown in, no flux means none of it.
    if (keyword === "no-flux")
      return kind === "inflow" && is(this.fluxOf(equation), 0) ? condition(state(unknown), false) : [];
    const { symbol } = this.site.axis;
    const [owner, hasExact] = [this.shown(unknown), !!this.setting.exact];
    if (keyword === "neumann") return condition(state(unknown, symbol), hasExact);
    return condition(
      owner === unknown || hasExact ? state(unknown) : state(owner, symbol + symbol),
      hasExact,
    );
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
