import type { Heap } from "../expr/heap.js";
import type { ArrayVariable } from "../expr/kernel/variables.js";
import { LowerOrderSurvey } from "../norms/lower-order.js";
import { NormMeter } from "../norms/meter.js";
import { interpolantOf, probesOf } from "../norms/probes.js";
import { semilinearForm } from "../norms/semilinear.js";
import { shownUnknowns } from "../solver/problem.js";
import { discretise, type SpaceChoice } from "../solver/space/discretise.js";
import type { Interpolant } from "../solver/space/interpolation.js";
import { Stepper } from "../solver/stepper.js";
import type { Study } from "../spec/study.js";
import { hasStabilityBounds } from "./hypotheses.js";

/** What is attached to the runs on a grid. */
export interface Attachments {
  maxOrder?: number;
  /** The norms: against the exact solution if there is one, or against the next level, or not at all. */
  norms: "own" | "against-finer" | "none";
  /** The evidence for the paper's theorems. */
  theory: boolean;
}

/** A problem compiled for one grid. Runs on that grid take turns at it. */
export class CompiledProblem {
  readonly stepper: Stepper;
  /** By unknown. */
  readonly meters: NormMeter[];
  readonly probes: ReturnType<typeof probesOf>[];
  /** Where the next level's solution is put, to be compared with. */
  readonly finer: ArrayVariable[];
  readonly survey: LowerOrderSurvey | undefined;
  readonly interpolant: Interpolant;
  readonly withBounds: boolean;

  constructor(
    heap: Heap,
    { problem, probes }: Study,
    choice: SpaceChoice,
    { maxOrder, norms, theory }: Attachments,
  ) {
    const shown = shownUnknowns(problem);
    const stepper = new Stepper(discretise(heap, problem, choice), problem, maxOrder);
    const { nodes } = stepper.space;
    const found = theory ? semilinearForm(problem) : undefined;
    const form = typeof found === "object" ? found : undefined;
    this.stepper = stepper;
    this.finer = norms === "against-finer" ? shown.map(() => nodes.grid.field()) : [];
    this.withBounds = theory && stepper.space.explicit && hasStabilityBounds(problem);
    this.meters = (norms === "none" ? [] : shown).map(
      ({ exact }, i) =>
        new NormMeter(problem, stepper, i, exact ?? this.finer[i]?.expr, this.withBounds ? form : undefined),
    );
    this.survey = form && new LowerOrderSurvey(form, problem.endTime, stepper);
    this.interpolant = interpolantOf(problem, choice.method);
    this.probes = shown.map((_, i) => probesOf(problem, i, nodes.axes, probes, this.interpolant));
  }
}
