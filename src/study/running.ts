import { figuresOf, volumeOf } from "../norms/figures.js";
import { HISTORY_LENGTH, HistoryRecorder } from "../norms/history.js";
import { NO_BOUNDS } from "../norms/lower-order.js";
import type { Measures } from "../norms/meter.js";
import { Sampler } from "../norms/sampler.js";
import type { History } from "../norms/series.js";
import { NormTotals, StabilityTotals } from "../norms/totals.js";
import { SolveFailure } from "../solver/failure.js";
import { eventsOf } from "../solver/features/features.js";
import { drivingTerms, shownUnknowns } from "../solver/problem.js";
import { type GridAxis, gridAxis, widthBeside } from "../solver/space/nodes.js";
import { thresholdsOf } from "../solver/space/switching.js";
import type { Start, Stepper } from "../solver/stepper.js";
import { AdaptiveSteps, type Foresight } from "../solver/time/adaptive.js";
import { FixedSteps, type StepController } from "../solver/time/controller.js";
import { MeshSurvey } from "../solver/time/facts.js";
import { createMesh } from "../solver/time/mesh.js";
import type { Level } from "../spec/levels.js";
import { type Limits, pastLimit } from "../spec/limits.js";
import type { Study } from "../spec/study.js";
import type { CompiledProblem } from "./compiled.js";
import type { RunRecord, Solution, UnknownRecord } from "./record.js";
import type { NormValues } from "./result.js";

export interface RunOptions {
  /** Of its scheme, for messages. */
  name: string;
  start: Start;
  limits: Limits;
  keepsFields: boolean;
  foresight?: Foresight;
  /** A shorter history than usual. The norms are then taken only for its rows. */
  historyLength?: number;
}

/** At which times a run had something to be compared with. */
export type Compared = "always" | "at-the-end" | "never";

/** The data are tried at these shares of the run, and at this many events, for how far they move the solution. */
const FORETELLING = { shares: [0.13, 0.41, 0.69, 0.97], events: 8, step: 1e-3 };

/** The output times and the end time. */
export function fieldTimes({ times, problem: { endTime } }: Study): number[] {
  return times.includes(endTime) ? times : [...times, endTime];
}

export function foretell({ problem }: Study, stepper: Stepper): Foresight {
  const events = eventsOf(problem);
  const stride = Math.ceil(events.length / FORETELLING.events);
  const times = [
    ...FORETELLING.shares.map((share) => share * problem.endTime),
    ...events.filter((_, i) => i % stride === 0).map((event) => event.after),
  ];
  const brief = events.reduce(
    (least, event) => Math.min(least, event.duration),
    FORETELLING.step * problem.endTime,
  );
  return { spreads: stepper.starter.foretellSpreads(times, brief) };
}

function isFiniteThroughout(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  return typeof value !== "object" || value === null || Object.values(value).every(isFiniteThroughout);
}

/** A run under way: a stepper with its observers. */
export class Running {
  /** Its own share of the clock, kept by whoever steps it. */
  seconds = 0;
  readonly controller: StepController;
  private readonly mesh = new MeshSurvey();
  private readonly totals: NormTotals[];
  private readonly recorder: HistoryRecorder;
  private readonly sampler: Sampler;
  private readonly stability: StabilityTotals | undefined;
  private readonly shift: number;
  private readonly measures: Measures[];
  private readonly snapshots: Float64Array[][] = [];
  private readonly probes: number[][];
  private last: Float64Array[] = [];

  constructor(
    private readonly study: Study,
    readonly level: Level,
    readonly compiled: CompiledProblem,
    private readonly options: RunOptions,
  ) {
    const { problem, times } = study;
    const { stepper, survey, meters } = compiled;
    const { rule, steps } = level;
    const names = shownUnknowns(problem).map(({ name }) => name);
    this.controller =
      rule.kind === "adaptive"
        ? new AdaptiveSteps(
            rule,
            problem.endTime,
            eventsOf(problem),
            options.foresight ?? foretell(study, stepper),
          )
        : new FixedSteps(createMesh(rule, problem.endTime, steps));
    stepper.begin(this.controller, options.start);
    this.shift = survey?.begin() ?? 0;
    this.totals = names.map(() => new NormTotals());
    this.measures = meters.map(({ measures }) => measures);
    const rows =
      options.historyLength ??
      Math.min(HISTORY_LENGTH, rule.kind === "adaptive" ? HISTORY_LENGTH : steps + 1);
    this.recorder = new HistoryRecorder(names, !!problem.unknowns[0].exact, meters.length && rows);
    this.probes = names.map(() => []);
    this.sampler = new Sampler(stepper, fieldTimes(study), names.length, (values, index) => {
      this.last = values.map((u) => stepper.space.nodes.dense(u));
      if (options.keepsFields) this.snapshots.push(this.last);
      for (const [i, u] of index < times.length ? this.last.entries() : [])
        for (const probe of compiled.probes[i]) this.probes[i].push(probe(u));
    });
    this.stability = compiled.withBounds ? new StabilityTotals(this.shift) : undefined;
    this.observe();
  }

  get description(): string {
    const { rule, steps, cells } = this.level;
    const size = rule.kind === "adaptive" ? `tolerance ${rule.tolerance}` : `${steps} steps`;
    return `${this.options.name}, ${size}, ${cells.join(" x ")} cells`;
  }

  advance(): void {
    const { level } = this;
    const { limits } = this.options;
    const { stepper } = this.compiled;
    stepper.advance();
    this.mesh.add(stepper.k);
    const work = stepper.n * level.points * this.study.problem.unknowns.length;
    if (level.rule.kind !== "adaptive" || (stepper.n <= limits.steps && work <= limits.work)) return;
    const message = pastLimit(
      limits,
      stepper.n > limits.steps ? "steps" : "work",
      `The adaptive run has taken ${stepper.n} steps on ${level.points} points to reach t = ${stepper.t}`,
    );
    const terms = drivingTerms(this.study.problem);
    const cure = terms.some((e) => thresholdsOf(e).length)
      ? "A term switches with the solution, and may be chattering at its threshold. Smooth it, as with tanh."
      : "Ask for less accuracy.";
    throw new SolveFailure("limit-exceeded", `${message} ${cure}`, stepper.t);
  }

  observe(): void {
    const { stepper, meters, survey } = this.compiled;
    if (meters.length && (!this.options.historyLength || this.recorder.isDue(stepper))) {
      for (let i = 0; i < meters.length; i++) this.totals[i].add(stepper, meters[i].measure());
      this.recorder.add(stepper, this.measures);
      this.stability?.add(stepper, this.measures[0]);
    }
    this.sampler.observe(stepper);
    survey?.observe(stepper);
  }

  history(): History {
    return this.recorder.history();
  }

  solution(): Solution {
    const { controller, study, level, snapshots } = this;
    // Without their kernels' parts, which would keep the run's heap alive.
    const axes = study.problem.axes.map((axis, a) => gridAxis(axis, level.partitions[a]));
    const spreads = this.totals.map((totals, i) =>
      controller instanceof AdaptiveSteps ? controller.errorScales.spread(i) : totals.spread(),
    );
    return { axes, times: fieldTimes(study), snapshots, spreads };
  }

  record(compared: Compared): RunRecord {
    const { stepper, survey } = this.compiled;
    const { rule, cells } = this.level;
    const sums = this.stability?.sums;
    const record: RunRecord = {
      steps: stepper.n,
      cells,
      ...(rule.kind === "adaptive" && { tolerance: rule.tolerance }),
      unknowns: this.totals.map((_, i) => this.unknownRecord(i, compared)),
      mesh: this.mesh.facts,
      pastR0: this.mesh.pastR0,
      pastR1: this.mesh.pastR1,
      operator: survey?.bounds(stepper.space.linear ? this.shift : undefined) ?? NO_BOUNDS,
      ...(sums && Object.values(sums).every(Number.isFinite) && { stability: sums }),
      work: { seconds: this.seconds, iterations: stepper.iterations, rejectedSteps: stepper.rejectedSteps },
    };
    if (isFiniteThroughout(record)) return record;
    const message = `A figure of the run is too large for a float. Rescale the problem. (${this.description})`;
    throw new SolveFailure("not-finite", message, stepper.t);
  }

  private unknownRecord(i: number, compared: Compared): UnknownRecord {
    const { axes } = this.compiled.stepper.space.nodes;
    const errors: NormValues = this.totals[i].errors();
    const atTheEnd = { ...errors, linfH: null, linfV: null, l2V: null, l2HH: null };
    const { min, max, mean, rms } = figuresOf(axes, this.last[i]);
    return {
      distance: { always: errors, "at-the-end": atTheEnd, never: null }[compared],
      roundOff: this.roundOff(this.totals[i], axes),
      final: { min, max, mean, normH: rms * Math.sqrt(volumeOf(axes)) },
      probes: this.probes[i],
    };
  }

  /** Each step adds a few units of rounding. Differences in space and in time magnify it. */
  private roundOff(totals: NormTotals, axes: readonly GridAxis[]): UnknownRecord["roundOff"] {
    const { H, V } = totals.peaks();
    const accumulated = Number.EPSILON * (50 + 4 * this.compiled.stepper.n);
    const noise = 20 * Number.EPSILON * H;
    const narrowest = (axis: GridAxis): number =>
      axis.spacing ??
      axis.coordinates.reduce(
        (least, _, i) => Math.min(least, widthBeside(axis, i, 1) || least),
        Number.MAX_VALUE,
      );
    const inV = accumulated * V + noise * Math.hypot(...axes.map((axis) => Math.PI / narrowest(axis)));
    return {
      linfH: accumulated * H,
      linfV: inV,
      l2V: inV * Math.sqrt(this.study.problem.endTime),
      l2HH: Math.min(noise * Math.sqrt(this.mesh.reciprocalSum), Number.MAX_VALUE),
      finalH: accumulated * H,
      finalV: inV,
    };
  }
}
