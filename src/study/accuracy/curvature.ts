import type { Observer, StepTaken } from "../../norms/totals.js";
import { eventsOf, type Span, spaceFeaturesOf } from "../../solver/features/features.js";
import { shownUnknowns } from "../../solver/problem.js";
import { bisect } from "../../solver/space/interpolation.js";
import { widthBeside } from "../../solver/space/nodes.js";
import type { Stepper } from "../../solver/stepper.js";
import type { Study } from "../../spec/study.js";

/**
 * What is sharp just after a start or a switch has been smoothed by the next output, and needs no cells. So a
 * moment counts in full only from this share of the way there.
 */
const FULL_WEIGHT_FROM = 0.25;
/** Moments of less weight than this are not looked at. */
const LEAST_WEIGHT = 1e-3;

/** Finds, along each axis, how sharply the solution bends at any time that matters, relative to its scale. */
export class CurvatureMonitor implements Observer {
  /** By axis, then by node. */
  private readonly curvatures: Float64Array[];
  private readonly starts: number[];
  private readonly outputs: number[];

  constructor(
    private readonly study: Study,
    private readonly stepper: Stepper,
    private readonly scales: Float64Array,
  ) {
    const { problem, times } = study;
    this.curvatures = stepper.space.nodes.axes.map(({ count }) => new Float64Array(count));
    this.starts = [0, ...eventsOf(problem).flatMap(({ isSwitch, after }) => (isSwitch ? after : []))];
    this.outputs = [...times, problem.endTime];
  }

  observe({ t, k }: StepTaken): void {
    const { starts, outputs } = this;
    const during = t - k / 2;
    const piece = Math.max(0, bisect(starts, during));
    const output = outputs[Math.min(bisect(outputs, during) + 1, outputs.length - 1)];
    const end = Math.min(output, starts[piece + 1] ?? output);
    const weight = Math.min(
      1,
      t / (FULL_WEIGHT_FROM * output),
      (t - starts[piece]) / (FULL_WEIGHT_FROM * (end - starts[piece])),
    );
    if (!(weight >= LEAST_WEIGHT)) return;
    for (const i of shownUnknowns(this.study.problem).keys())
      for (const a of this.curvatures.keys()) this.look(this.stepper.state[i], a, weight / this.scales[i]);
  }

  /** By axis: the cell widths at which a straight line between nodes is off by `deviation` times the scale. */
  spans(deviation: number): Span[][] {
    const features = spaceFeaturesOf(this.study.problem);
    return this.stepper.space.nodes.axes.map((axis, a) => {
      // The kink at a jump in conductivity lies on a node, and does no harm.
      const jumps = new Set(features[a].breaks.flatMap(({ at, isJump }) => (isJump ? at : [])));
      return Array.from(axis.coordinates).flatMap((x, i) => {
        const curvature = this.curvatures[a][i];
        if (!(curvature > 0) || jumps.has(x)) return [];
        const reach = (side: number): number =>
          widthBeside(axis, i, side) * (axis.faces && i === (side ? axis.cells - 1 : 1) ? 1 : 0.5);
        const [from, to] = [Math.max(axis.ends[0], x - reach(0)), Math.min(axis.ends[1], x + reach(1))];
        return { from, to, spacing: Math.sqrt((8 * deviation) / curvature) };
      });
    });
  }

  private look(u: Float64Array, a: number, factor: number): void {
    const { grid, axes } = this.stepper.space.nodes;
    const { start, strides } = grid.layout;
    const { counts } = grid.everywhere;
    const axis = axes[a];
    const { slot, count, faces } = axis;
    const [p, q] = [slot === 0 ? 1 : 0, slot === 2 ? 1 : 2];
    const curvatures = this.curvatures[a];
    for (let n = faces ? 1 : 0; n < (faces ? count - 1 : count); n++) {
      const [below, above] = [1 / widthBeside(axis, n, 0), 1 / widthBeside(axis, n, 1)];
      const [down, up] = [(n ? -1 : count - 1) * strides[slot], (n + 1 < count ? 1 : -n) * strides[slot]];
      let largest = 0;
      for (let i = 0; i < counts[p]; i++) {
        for (
          let j = 0, at = start + n * strides[slot] + i * strides[p];
          j < counts[q];
          j++, at += strides[q]
        ) {
          const bend = Math.abs((u[at + up] - u[at]) * above + (u[at + down] - u[at]) * below);
          if (bend > largest) largest = bend;
        }
      }
      curvatures[n] = Math.max(curvatures[n], (2 * factor * largest) / (1 / below + 1 / above));
    }
  }
}
