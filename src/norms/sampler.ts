import type { Stepper } from "../solver/stepper.js";
import type { Observer, StepTaken } from "./totals.js";

/** Calls `take` at each of some times, with the first so many unknowns from the step's own polynomial. */
export class Sampler implements Observer {
  private next = 0;
  private scratch: Float64Array[] | undefined;

  /** `times` ascend. What `take` is given is laid out on the grid, and is valid only during the call. */
  constructor(
    private readonly stepper: Stepper,
    private readonly times: readonly number[],
    private readonly unknowns: number,
    private readonly take: (values: Float64Array[], index: number) => void,
  ) {}

  observe({ t }: StepTaken): void {
    const { times, stepper } = this;
    for (; this.next < times.length && times[this.next] <= t; this.next++) {
      const length = times[this.next] === t ? 0 : stepper.state[0].length;
      if (!this.scratch || this.scratch[0].length < length)
        this.scratch = Array.from({ length: this.unknowns }, () => new Float64Array(length));
      this.take(
        this.scratch.map((out, i) => stepper.solutionAt(times[this.next], i, out)),
        this.next,
      );
    }
  }
}
