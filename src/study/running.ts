import { HistoryRecorder } from "../norms/history.js";
import { Sampler } from "../norms/sampler.js";
import { NormTotals, type Observer, StabilityTotals } from "../norms/totals.js";
import { SolveFailure } from "../solver/failure.js";
import { eventsOf } from "../solver/features.js";
import { AdaptiveSteps } from "../solver/time/adaptive.js";
import { FixedSteps, type StepController } from "../solver/time/controller.js";
import { MeshSurvey } from "../solver/time/facts.js";
import { createMesh } from "../solver/time/mesh.js";
import type { Level } from "../spec/levels.js";
import { type Limits, pastLimit } from "../spec/limits.js";
import type { Study } from "../spec/study.js";
import type { RunIndex } from "./plan.js";
import type { RunOutput, RunRecord } from "./record.js";
import type { NormValues } from "./result.js";
import type { Workbench } from "./workbench.js";

function isFiniteThroughout(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  return typeof value !== "object" || value === null || Object.values(value).every(isFiniteThroughout);
}

/** A run under way: a stepper with its observers. */
export class Running {
  readonly level: Level;
  /** Its own share of the clock, kept by whoever steps it. */
  seconds = 0;
  private readonly mesh = new MeshSurvey();
  private readonly norms = new NormTotals();
  private readonly history: HistoryRecorder;
  private readonly sampler: Sampler;
  private readonly stability: StabilityTotals | undefined;
  private readonly shift: number;
  private readonly observers: Observer[];

  constructor(
    private readonly study: Study,
    private readonly index: RunIndex,
    readonly bench: Workbench,
    private readonly limits: Limits,
  ) {
    const { problem, times } = study;
    const { levels, start } = study.schemes[index.scheme];
    const { stepper, survey, interpolant, probes } = bench;
    this.level = levels[index.level];
    stepper.begin(this.controller(), start);
    this.shift = survey.begin();
    this.history = new HistoryRecorder(
      !!problem.exact,
      this.level.rule.kind === "adaptive" ? undefined : this.level.steps,
    );
    this.sampler = new Sampler(stepper, {
      probes,
      times,
      interpolant,
      withFields: index.level === levels.length - 1,
    });
    this.stability = bench.withBounds ? new StabilityTotals(this.shift) : undefined;
    this.observers = [
      this.norms,
      this.history,
      this.sampler,
      survey,
      ...(this.stability ? [this.stability] : []),
    ];
    this.observe();
  }

  get description(): string {
    const { rule, steps, cells } = this.level;
    const size = rule.kind === "adaptive" ? `tolerance ${rule.tolerance}` : `${steps} steps`;
    return `${this.study.schemes[this.index.scheme].name}, ${size}, ${cells.join(" x ")} cells`;
  }

  advance(): void {
    const { limits, level } = this;
    const { stepper } = this.bench;
    stepper.advance();
    this.mesh.add(stepper.k);
    if (
      level.rule.kind !== "adaptive" ||
      (stepper.n <= limits.steps && stepper.n * level.points <= limits.work)
    )
      return;
    const limit = stepper.n > limits.steps ? "steps" : "work";
    const message = pastLimit(
      limits,
      limit,
      `The adaptive run has taken ${stepper.n} steps on ${level.points} points to reach t = ${stepper.t}`,
    );
    throw new SolveFailure("limit-exceeded", `${message} Loosen the tolerance.`);
  }

  observe(): void {
    const { stepper, gauge } = this.bench;
    const measures = gauge.measure();
    for (const observer of this.observers) observer.observe(stepper, measures);
  }

  /** `compared` says at which times the run had something to be compared with. */
  output(compared: "always" | "at-the-end" | "never"): RunOutput {
    const { stepper, gauge, survey } = this.bench;
    const errors: NormValues = this.norms.errors();
    const final = {
      linfH: null,
      linfV: null,
      l2V: null,
      l2HH: null,
      finalH: errors.finalH,
      finalV: errors.finalV,
    };
    const sums = this.stability?.sums;
    const record: RunRecord = {
      steps: stepper.n,
      distance: { always: errors, "at-the-end": final, never: null }[compared],
      roundOff: this.roundOff(),
      mesh: this.mesh.facts,
      pastR0: this.mesh.pastR0,
      pastR1: this.mesh.pastR1,
      operator: survey.bounds(stepper.space.linear ? this.shift : undefined),
      ...(sums && Object.values(sums).every(Number.isFinite) && { stability: sums }),
      final: gauge.finalFigures(),
      probes: this.sampler.values,
      work: { seconds: this.seconds, iterations: stepper.iterations, rejectedSteps: stepper.rejectedSteps },
    };
    if (!isFiniteThroughout(record)) {
      throw new SolveFailure(
        "not-finite",
        `A figure of the run is too large for a float. Rescale the problem. (${this.description})`,
      );
    }
    return { ...this.index, record, history: this.history.history(), fields: this.sampler.fields };
  }

  private controller(): StepController {
    const { problem } = this.study;
    const { endTime } = problem;
    const { rule, steps } = this.level;
    if (rule.kind !== "adaptive") return new FixedSteps(createMesh(rule, endTime, steps));
    const events = eventsOf(problem);
    const times = [
      ...[0.13, 0.41, 0.69, 0.97].map((share) => share * endTime),
      ...events.slice(0, 8).map((event) => event.after),
    ];
    const brief = events.reduce((least, event) => Math.min(least, event.duration), 1e-3 * endTime);
    return new AdaptiveSteps(rule, endTime, events, this.bench.stepper.responseScale(times, brief));
  }

  /** Each step adds a few units of rounding. Differences in space and in time magnify it. */
  private roundOff(): RunRecord["roundOff"] {
    const { H, V } = this.norms.peaks();
    const { n, space } = this.bench.stepper;
    const accumulated = Number.EPSILON * (50 + 4 * n);
    const noise = 20 * Number.EPSILON * H;
    const inV =
      accumulated * V + noise * Math.hypot(...space.nodes.axes.map((axis) => Math.PI / axis.spacing));
    const l2HH = Math.min(noise * Math.sqrt(this.mesh.reciprocalSum), Number.MAX_VALUE);
    return {
      linfH: accumulated * H,
      linfV: inV,
      l2V: inV * Math.sqrt(this.study.problem.endTime),
      l2HH,
      finalH: accumulated * H,
      finalV: inV,
    };
  }
}
