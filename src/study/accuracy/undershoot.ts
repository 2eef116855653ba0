import { figuresOf } from "../../norms/figures.js";
import type { Solution } from "../record.js";

/**
 * A solution with the undershoots of its concentrations set to 0. High order in space and time cannot keep a value
 * from dipping below 0 by its own error, and a negative concentration alarms whoever reads it.
 */
export class Undershoots {
  readonly solution: Solution;
  /** By time, then by unknown: the root mean square of what was removed, which the error bar must take on. */
  readonly removed: number[][];

  /** `depthOf` is how far below 0 an unknown may be and still count as 0: never more than the accuracy. */
  constructor(
    given: Solution,
    private readonly depthOf: (n: number, unknown: number) => number,
  ) {
    const dips = given.snapshots.map((atTime, n) =>
      atTime.map((values, i) => {
        const { min } = figuresOf(given.axes, values);
        return min < 0 && min >= -depthOf(n, i) ? values.map((value) => Math.min(value, 0)) : undefined;
      }),
    );
    this.removed = dips.map((atTime) => atTime.map((dip) => (dip ? figuresOf(given.axes, dip).rms : 0)));
    const snapshots = given.snapshots.map((atTime, n) =>
      atTime.map((values, i) => (dips[n][i] ? values.map((value) => Math.max(value, 0)) : values)),
    );
    this.solution = { ...given, snapshots };
  }

  /** The same for one value. */
  lifted(value: number, n: number, unknown: number): number {
    return value < 0 && value >= -this.depthOf(n, unknown) ? 0 : value;
  }
}
