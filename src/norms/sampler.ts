import { type Interpolant, resampler } from "../solver/space/interpolation.js";
import type { Stepper } from "../solver/stepper.js";
import { lagrangeWeight } from "../solver/time/polynomial.js";
import type { Field } from "./series.js";
import type { Observer, StepTaken } from "./totals.js";

export interface Sampling {
  /** Ascending. */
  times: readonly number[];
  /** A coordinate for each axis. */
  probes: readonly (readonly number[])[];
  interpolant: Interpolant;
  withFields: boolean;
}

/** Takes probes and fields at the output times, from the quadratic through the last three solutions. */
export class Sampler implements Observer {
  /** By time, then by probe. */
  readonly values: number[] = [];
  readonly fields: Field[] = [];
  private readonly probes: ReturnType<typeof resampler>[];
  private next = 0;

  constructor(
    private readonly stepper: Stepper,
    private readonly sampling: Sampling,
  ) {
    const { nodes } = stepper.space;
    this.probes = sampling.probes.map((point) =>
      resampler(
        nodes,
        point.map((x) => [x]),
        sampling.interpolant,
      ),
    );
  }

  observe({ t, finished }: StepTaken): void {
    const { times, withFields } = this.sampling;
    const value = this.next < times.length && times[this.next] <= t ? new Float64Array(1) : undefined;
    for (; value && times[this.next] <= t; this.next++) {
      const u = this.solutionAt(times[this.next]);
      for (const probe of this.probes) {
        probe(u, value);
        this.values.push(value[0]);
      }
      if (withFields) this.keep(times[this.next], u);
    }
    if (finished && withFields && times[times.length - 1] !== t) this.keep(t, this.stepper.u);
  }

  private keep(t: number, u: Float64Array): void {
    const { nodes } = this.stepper.space;
    const axes = Object.fromEntries(nodes.axes.map((axis) => [axis.name, axis.coordinates.slice()]));
    this.fields.push({ t, axes: axes as Field["axes"], values: nodes.dense(u) });
  }

  private solutionAt(time: number): Float64Array {
    const { past, t, u } = this.stepper;
    if (time === t) return u;
    // Two solutions a mere instant apart say nothing of curvature.
    const count = Math.min(past.ages[2] > 1.0001 * past.ages[1] ? 3 : 2, past.depth);
    const offsets = past.ages.map((age) => t - time - age);
    const blend = u.slice();
    for (let level = 1; level < count; level++) {
      const weight = lagrangeWeight(offsets, count, level);
      const { data } = past.levels[level + 1];
      for (let i = 0; i < blend.length; i++) blend[i] += weight * (data[i] - u[i]);
    }
    return blend;
  }
}
