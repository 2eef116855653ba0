import { scalarFunction } from "../../expr/evaluate.js";
import type { Expr } from "../../expr/tree.js";
import { figuresOf } from "../../norms/figures.js";
import type { Field } from "../../norms/series.js";
import { axisSymbols, type Problem, shownUnknowns } from "../../solver/problem.js";
import type { Study } from "../../spec/study.js";
import type { Conclusion, Solution } from "../record.js";

/** A value with its error bar, which is infinite where nothing can be said. */
export interface Bar {
  value: number;
  error: number;
}

/** The answer's numbers. Each list is by output time, then by probe, quantity or unknown, then by unknown. */
export interface Bars {
  probes: Bar[][][];
  quantities: Bar[][];
  /** Root mean squares. */
  fields: number[][];
  scales: number[][];
}

/** A solution that has decayed is still owed its accuracy only down to this share of its spread over the run. */
export const SHARE_OF_RUN = 0.01;

export function byAxis({ axes }: Problem, values: readonly number[]): Record<string, number> {
  return Object.fromEntries(axes.map(({ name }, a) => [name, values[a]]));
}

/** By output time, then by unknown. */
export function scalesOf({ times }: Study, { axes, snapshots, spreads }: Solution): number[][] {
  return times.map((_, n) =>
    snapshots[n].map((values, i) => {
      const { min, max } = figuresOf(axes, values);
      return Math.max(max - min, SHARE_OF_RUN * spreads[i]);
    }),
  );
}

/** An unknown at a time at which it is given outright: at t = 0, unless it has no time derivative. */
export function givenAt({ unknowns, equations }: Problem, t: number, unknown: number): Expr | undefined {
  return t === 0 && equations[unknown].storage.length ? unknowns[unknown].initial : undefined;
}

export function pointwise(problem: Problem, formula: Expr): (t: number, point: readonly number[]) => number {
  const value = scalarFunction(formula, ["t", ...axisSymbols(problem)]);
  return (t, point) => value(t, ...point);
}

export function answerOf(
  study: Study,
  { axes, snapshots, means }: Solution,
  bars: Bars,
): Conclusion["answer"] {
  const { problem, times, probes, quantities } = study;
  const unknowns = shownUnknowns(problem).map(({ name }) => name);
  const known = (error: number): number | null => (Number.isFinite(error) ? error : null);
  const shown = ({ value, error }: Bar): { value: number; error: number | null } =>
    Number.isFinite(value) ? { value, error: known(error) } : { value: 0, error: null };
  return {
    unknowns,
    probes: times.flatMap((t, n) =>
      probes.flatMap((point, p) =>
        unknowns.map((unknown, i) => ({
          t,
          at: byAxis(problem, point),
          unknown,
          ...shown(bars.probes[n][p][i]),
        })),
      ),
    ),
    quantities: times.flatMap((t, n) =>
      quantities.map(({ name }, q) => ({ t, name, ...shown(bars.quantities[n][q]) })),
    ),
    fields: times.flatMap((t, n) =>
      unknowns.map((unknown, i) => {
        const { min, max, mean } = figuresOf(axes, snapshots[n][i]);
        return {
          t,
          unknown,
          min,
          max,
          mean: means?.[n][i] ?? mean,
          scale: bars.scales[n][i],
          error: known(bars.fields[n][i]),
        };
      }),
    ),
  };
}

export function fieldsOf(problem: Problem, { axes, times, snapshots }: Solution): Field[] {
  const unknowns = shownUnknowns(problem).map(({ name }) => name);
  return snapshots.map(([values, ...others], n) => ({
    t: times[n],
    axes: Object.fromEntries(axes.map(({ name, coordinates }) => [name, coordinates.slice()])),
    values,
    unknowns,
    others,
  }));
}
