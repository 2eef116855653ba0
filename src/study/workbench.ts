import type { Heap } from "../expr/heap.js";
import type { ArrayVariable } from "../expr/kernel/variables.js";
import { isPiecewise } from "../expr/walk.js";
import { Gauge } from "../norms/gauge.js";
import { LowerOrderSurvey } from "../norms/lower-order.js";
import { axisNames, principalCoefficients } from "../solver/problem.js";
import { discretise } from "../solver/space/discretise.js";
import { byResistance, type Interpolant } from "../solver/space/interpolation.js";
import { Stepper } from "../solver/stepper.js";
import type { Study } from "../spec/study.js";
import { hasStabilityBounds } from "./hypotheses.js";

/** A problem compiled for one grid. Runs on that grid take turns at it. */
export class Workbench {
  readonly stepper: Stepper;
  readonly gauge: Gauge;
  readonly survey: LowerOrderSurvey;
  readonly interpolant: Interpolant;
  /** Where to interpolate for each probe. */
  readonly probes: number[][];
  readonly withBounds: boolean;
  /** Where the next level's solution is put, to be compared with. */
  readonly finer: ArrayVariable | undefined;

  constructor(
    heap: Heap,
    { problem, spec, probes }: Study,
    cells: readonly number[],
    comparesLevels: boolean,
  ) {
    const { exact } = problem;
    const { method } = spec.space;
    this.stepper = new Stepper(discretise(heap, problem, method, cells));
    this.finer = comparesLevels ? this.stepper.space.nodes.grid.field() : undefined;
    this.withBounds = hasStabilityBounds(problem);
    this.gauge = new Gauge(problem, this.stepper, exact ?? this.finer?.expr, this.withBounds);
    this.survey = new LowerOrderSurvey(problem, this.stepper);
    const kinked = principalCoefficients(problem).some((e) => isPiecewise(e, axisNames(problem)));
    this.interpolant = method === "fourier" ? "trigonometric" : kinked ? "linear" : "cubic";
    this.probes =
      this.interpolant === "linear" ? byResistance(problem, this.stepper.space.nodes, probes) : probes;
  }
}
