// From the last few levels to a value and an error bar for everything that was asked for.
import { stateIds, stateOf } from "../../expr/symbols.js";
import { isPiecewise } from "../../expr/walk.js";
import { difference, figuresOf } from "../../norms/figures.js";
import {
  type Combination,
  cellAt,
  combination,
  type Interpolant,
  pointSampler,
  transfer,
} from "../../solver/space/interpolation.js";
import type { GridAxis } from "../../solver/space/nodes.js";
import type { Accuracy } from "../../spec/schema.js";
import { type Bar, type Bars, givenAt, pointwise, SHARE_OF_RUN, scalesOf } from "../answer/answer.js";
import { propagatedErrors, withoutIdleSlopes } from "../answer/conditioning.js";
import { quantityScales } from "../answer/quantities.js";
import type { Solution } from "../record.js";
import { type Convergence, extrapolationBar, spectralBar } from "./error-bar.js";
import type { Ladder, Rung } from "./ladder.js";
import { Undershoots } from "./undershoot.js";

/** The looser run's tolerance is this many times the rung's own, so its error is about ten times. */
export const LOOSER = 20;
const POLICY = {
  /** The share of the difference to the looser run that is taken for the error in time: about five times the likely one. */
  timeShare: 0.5,
  /** At another ratio of tolerances the error is taken to go as one of these powers, whichever is less kind. */
  powers: [2 / 3, 5 / 6],
  /** Two runs may agree by chance, so the error in time is at least this many tolerances. */
  leastTolerances: 15,
  /** The difference at an output is taken to have cancelled, against what it was a little before, by at most this factor. */
  mostCancelling: 10,
  /** Nor is a single value's error taken to be less than this share of its field's, for the same reason. */
  shareOfField: { space: 0.4, time: 0.9 },
  /** An extrapolated mean is taken to be off by this share of its last change. */
  shareOfMeanDrift: 0.5,
  /** A concentration that is below 0 by less than this share of the accuracy is 0. */
  undershoot: 0.5,
  /** Rounding adds about this many units in the last place, and more with the root of the steps. */
  roundings: 16,
  /** What varies by less than this many times its rounding is at rest. */
  still: 100,
  /** An error of this share of the scale says that the levels have not begun to converge, and gives no bar. */
  meaningless: 0.5,
};

/** What the error bars must come within. */
export interface Target extends Accuracy {
  /** No bar may be larger than this, whatever the accuracy allows. */
  cap?: number;
}

/** The part of an error bar from space, from time and from rounding. */
interface Parts {
  space: number;
  time: number;
  rounding: number;
}

/** The largest share of what is allowed that each part, and the whole, of any bar takes. */
export interface Excess extends Parts {
  whole: number;
  /** What has the largest. */
  subject: string;
}

export interface Estimate {
  best: Solution;
  interpolants: Interpolant[];
  bars: Bars;
  excess: Excess;
}

/** A difference between two solutions, by output time and then by unknown: its size over the domain and near each probe. */
type Gaps = { rms: number; near: number[] }[][];

/** The nodes of a point's cell and of those beside it. An error at one point may cross zero, but not all around it. */
function neighbourhood(axes: readonly GridAxis[], point: readonly number[]): number[] {
  return axes.reduce(
    (indices, axis, a) => {
      const cell = cellAt(axis, point[a]);
      const nodes = [-1, 0, 1, 2]
        .map((step) => cell + step)
        .flatMap((i) => (axis.faces ? (i >= 0 && i < axis.count ? i : []) : (i + axis.count) % axis.count));
      return indices.flatMap((index) => nodes.map((i) => index * axis.count + i));
    },
    [0],
  );
}

export class Estimator {
  private readonly excess: Excess = { space: 0, time: 0, rounding: 0, whole: 0, subject: "" };
  private readonly finest: Rung;
  /** The rung whose looser run shows the error in time. No later one has a looser tolerance. */
  private readonly timed: Rung;
  private readonly timeShare: number;

  /** `rungs` are on successive levels. With fewer than three there are no bars. */
  constructor(
    private readonly ladder: Ladder,
    private readonly rungs: readonly Rung[],
    private readonly accuracy: Target,
    private readonly isUneven: boolean,
  ) {
    this.finest = rungs[rungs.length - 1];
    this.timed = rungs[Math.max(0, rungs.length - 3)];
    const ratio = this.timed.looser ? this.timed.looser.tolerance / this.timed.tolerance : LOOSER;
    this.timeShare =
      POLICY.timeShare *
      Math.max(...POLICY.powers.map((power) => (LOOSER ** power - 1) / (ratio ** power - 1)));
  }

  estimate(): Estimate {
    const { ladder, finest } = this;
    const { study } = ladder.integrator;
    const { problem, times, probes, quantities } = study;
    const { interpolants } = ladder;
    const { best } = finest;
    const scales = scalesOf(study, best);
    const undershoots = new Undershoots(best, (n, i) =>
      ladder.startsAtLeastZero[i] && n < times.length ? POLICY.undershoot * this.allowed(scales[n][i]) : 0,
    );
    const convergence = this.convergence();
    const inTime = this.timed.looser && this.gaps(this.timed.raw, this.timed.looser.raw, this.timed.raw.axes);

    const lately = this.latelyInTime();
    const partsAt = (n: number, i: number, size: (gap: Gaps[0][0]) => number): Parts => {
      if (this.isConstant(i))
        return { space: convergence ? 0 : Number.POSITIVE_INFINITY, time: 0, rounding: 0 };
      const time = inTime
        ? Math.max(
            this.timeShare *
              size(inTime[n][i]) *
              Math.max(
                1,
                Math.min(POLICY.mostCancelling, (lately[n][i] * scales[n][i]) / inTime[n][i].rms || 1),
              ),
            times[n] && POLICY.leastTolerances * this.timed.tolerance * scales[n][i],
          )
        : Number.POSITIVE_INFINITY;
      const space = convergence
        ? this.spaceBar({ ...convergence(n, i, size), noise: time })
        : Number.POSITIVE_INFINITY;
      return { space, time, rounding: this.rounding(n, i) };
    };
    const fieldParts = scales.map((atTime, n) =>
      atTime.map((_, i) => {
        const parts = partsAt(n, i, ({ rms }) => rms);
        return { ...parts, space: Math.max(parts.space, this.meanDrift(n, i)) + undershoots.removed[n][i] };
      }),
    );
    const fields = fieldParts.map((atTime, n) =>
      atTime.map((parts, i) =>
        this.total(parts, scales[n][i], `${problem.unknowns[i].name} at t = ${times[n]}`),
      ),
    );

    const samplers = probes.map((point) =>
      [0, 2].map((fewer) => {
        const rows = best.axes.map((axis, a): Combination => {
          const { points, kinks } = interpolants[a];
          return combination(axis, point[a], {
            points: points === "trigonometric" ? points : points - fewer,
            kinks,
          });
        });
        return pointSampler(best.axes, rows);
      }),
    );
    const probeBars = times.map((t, n) =>
      probes.map((point, p) =>
        best.snapshots[n].map((values, i): Bar => {
          const given = givenAt(problem, t, i);
          if (given) return { value: pointwise(problem, given)(t, point), error: 0 };
          const [found, rougher] = samplers[p].map((sample) =>
            this.isConstant(i) ? values[0] : sample(values),
          );
          const value = undershoots.lifted(found, n, i);
          const parts = partsAt(n, i, ({ near }) => near[p]);
          parts.space =
            Math.max(parts.space, POLICY.shareOfField.space * fieldParts[n][i].space) +
            Math.abs(found - rougher) +
            (value - found);
          parts.time = Math.max(parts.time, POLICY.shareOfField.time * fieldParts[n][i].time);
          const error = this.total(parts, scales[n][i], `${problem.unknowns[i].name} at a probe at t = ${t}`);
          return { value, error: Number.isFinite(fields[n][i]) ? error : Number.POSITIVE_INFINITY };
        }),
      ),
    );

    const byQuantity = quantities.map((quantity, q) => {
      const own = quantityScales(
        problem,
        withoutIdleSlopes(quantity, best),
        { axes: best.axes, interpolants },
        times,
        best.snapshots,
        scales,
      );
      const unknowns = stateOf(quantity.of).map(({ unknown }) => unknown);
      const [fromSpace, fromTime] = (["space", "time"] as const).map((part) => {
        const errors = fieldParts.map((atTime) =>
          atTime.map((parts) => POLICY.shareOfField[part] * parts[part]),
        );
        return propagatedErrors(problem, quantity, { axes: best.axes, interpolants }, times, best, errors);
      });
      return times.map((t, n): Bar => {
        const value = finest.quantities[q].best[n];
        // No refining gives a formula a value where it has none.
        if (!Number.isFinite(value)) return { value, error: Number.POSITIVE_INFINITY };
        const floor = (part: keyof Parts): number =>
          own[n] *
          Math.max(
            0,
            ...unknowns.map((i) => fieldParts[n][i][part] && fieldParts[n][i][part] / (scales[n][i] || 1)),
          );
        const { timed } = this;
        const shown = timed.looser
          ? Math.abs(timed.quantities[q].raw[n] - timed.looser.quantities[q].raw[n])
          : Number.POSITIVE_INFINITY;
        const time = Math.max(
          this.timeShare * shown || 0,
          POLICY.shareOfField.time * floor("time"),
          fromTime[n],
        );
        const space = Math.max(
          this.quantityBar(q, n, time),
          POLICY.shareOfField.space * floor("space"),
          fromSpace[n],
        );
        const rounding = floor("rounding") + POLICY.roundings * Number.EPSILON * Math.abs(value);
        return {
          value,
          error: this.total({ space, time, rounding }, own[n], `${quantity.name} at t = ${t}`),
        };
      });
    });
    const bars = {
      scales,
      fields,
      probes: probeBars,
      quantities: times.map((_, n) => byQuantity.map((atTimes) => atTimes[n])),
    };
    return { best: undershoots.solution, interpolants, bars, excess: this.excess };
  }

  /**
   * By output time and unknown: the mean difference to the looser run, relative to the scale, over the second half
   * of the way there. Errors of either sign build up, and may happen to cancel just at an output.
   */
  private latelyInTime(): number[][] {
    const { checkpointAxes: axes, checkpointTimes, integrator } = this.ladder;
    const { checkpoints, looser, raw } = this.timed;
    const relative = checkpoints.map((atTime, c) =>
      atTime.map((values, i) => {
        const { min, max } = figuresOf(axes, values);
        const scale = Math.max(max - min, SHARE_OF_RUN * raw.spreads[i]);
        return looser && scale
          ? figuresOf(axes, difference(values, looser.checkpoints[c][i])).rms / scale
          : 0;
      }),
    );
    return integrator.study.times.map((t) => {
      const recent = relative.filter((_, c) => checkpointTimes[c] >= t / 2 && checkpointTimes[c] <= t);
      return raw.spreads.map((_, i) => recent.reduce((sum, atTime) => sum + atTime[i] / recent.length, 0));
    });
  }

  private isConstant(i: number): boolean {
    return this.rungs.every(({ raw }) => !raw.spreads[i]);
  }

  private spaceBar(convergence: Convergence, isUneven = this.isUneven): number {
    if (!this.ladder.isSpectral) return extrapolationBar(convergence, isUneven);
    return spectralBar(
      isUneven
        ? { ...convergence, change: Math.max(convergence.change, convergence.changeBefore) }
        : convergence,
    );
  }

  /** How an unknown's field moves between the levels, by a given measure. */
  private convergence():
    | ((n: number, i: number, size: (gap: Gaps[0][0]) => number) => Omit<Convergence, "noise">)
    | undefined {
    const [fine, middle, coarse, coarsest] = this.rungs.toReversed();
    if (!coarse) return undefined;
    const { isSpectral } = this.ladder;
    const shared = coarse.raw.axes;
    const changes = this.gaps(fine.raw, middle.raw, isSpectral ? middle.raw.axes : shared);
    const changesBefore = this.gaps(middle.raw, coarse.raw, shared);
    const drifts = isSpectral ? changes : this.gaps(fine.best, middle.best, shared);
    const driftsBefore =
      coarsest && !isSpectral ? this.gaps(middle.best, coarse.best, coarsest.raw.axes) : undefined;
    return (n, i, size) => ({
      change: size(changes[n][i]),
      changeBefore: size(changesBefore[n][i]),
      drift: size(drifts[n][i]),
      driftBefore: driftsBefore && size(driftsBefore[n][i]),
    });
  }

  private quantityBar(q: number, n: number, noise: number): number {
    const [fine, middle, coarse, coarsest] = this.rungs.toReversed().map(({ quantities }) => quantities[q]);
    if (!coarse) return Number.POSITIVE_INFINITY;
    const gap = (a: number[], b: number[]): number => Math.abs(a[n] - b[n]);
    const [drift, driftBefore] = [gap(fine.best, middle.best), coarsest && gap(middle.best, coarse.best)];
    const { isSpectral } = this.ladder;
    const change = isSpectral ? gap(fine.raw, middle.raw) : 3 * gap(fine.best, fine.raw);
    const changeBefore = isSpectral ? gap(middle.raw, coarse.raw) : 3 * gap(middle.best, middle.raw);
    const { kind, of } = this.ladder.integrator.study.quantities[q];
    // A sum's error then depends on where in a cell the formula bends.
    const bends = kind !== "value" && isPiecewise(of, stateIds(of));
    return this.spaceBar({ change, changeBefore, drift, driftBefore, noise }, this.isUneven || bends);
  }

  private gaps(a: Solution, b: Solution, axes: readonly GridAxis[]): Gaps {
    const { times, probes } = this.ladder.integrator.study;
    const [fromA, fromB] = [a, b].map((solution) =>
      solution.axes === axes ? undefined : transfer(solution.axes, axes, this.ladder.interpolants),
    );
    const near = probes.map((point) => neighbourhood(axes, point));
    return times.map((_, n) =>
      a.snapshots[n].map((values, i) => {
        const other = b.snapshots[n][i];
        const gap = difference(fromA?.apply(values) ?? values, fromB?.apply(other) ?? other);
        return {
          rms: figuresOf(axes, gap).rms,
          near: near.map((nodes) => nodes.reduce((most, p) => Math.max(most, Math.abs(gap[p])), 0)),
        };
      }),
    );
  }

  /** A field's bar covers its mean, which may hold a layer that no node is in. */
  private meanDrift(n: number, i: number): number {
    const [fine, middle] = this.rungs.toReversed().map(({ best }) => best.means?.[n][i]);
    return fine === undefined || middle === undefined || !this.finest.best.times[n]
      ? 0
      : POLICY.shareOfMeanDrift * Math.abs(fine - middle);
  }

  private rounding(n: number, i: number): number {
    const { best, record } = this.finest;
    const { min, max } = figuresOf(best.axes, best.snapshots[n][i]);
    const rounding = Number.EPSILON * Math.max(-min, max) * (POLICY.roundings + Math.sqrt(record.steps));
    // A solution that has moved no further than this may have moved by rounding alone.
    return best.spreads[i] <= POLICY.still * rounding ? rounding + best.spreads[i] : rounding;
  }

  private allowed(scale: number): number {
    const { absolute, relative, cap = Number.POSITIVE_INFINITY } = this.accuracy;
    return Math.min(Math.max(absolute, relative * scale), cap);
  }

  /** Adds the parts up, and notes how they stand to what is allowed. */
  private total(parts: Parts, scale: number, subject: string): number {
    const { excess } = this;
    const whole = parts.space + parts.time + parts.rounding;
    // Something that never moves has no scale, and is as accurate as can be once only rounding is left.
    const isStill = scale <= POLICY.still * parts.rounding;
    const allowed = Math.max(this.allowed(scale), isStill ? POLICY.still * parts.rounding : 0);
    const share = (error: number): number =>
      error === 0 ? 0 : Number.isNaN(error / allowed) ? Number.POSITIVE_INFINITY : error / allowed;
    for (const part of ["space", "time", "rounding"] as const)
      excess[part] = Math.max(excess[part], share(parts[part]));
    if (share(whole) > excess.whole) [excess.whole, excess.subject] = [share(whole), subject];
    return whole <= Math.max(POLICY.meaningless * scale, allowed) ? whole : Number.POSITIVE_INFINITY;
  }
}
