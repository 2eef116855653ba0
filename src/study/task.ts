import { type Heap, HeapExhausted, withHeap } from "../expr/heap.js";
import { difference, figuresOf, volumeOf } from "../norms/figures.js";
import { interpolantOf } from "../norms/probes.js";
import type { History } from "../norms/series.js";
import { SolveFailure } from "../solver/failure.js";
import { transfer } from "../solver/space/interpolation.js";
import type { Level } from "../spec/levels.js";

import type { FullSpec } from "../spec/schema.js";
import { acceptedStudy, type Study } from "../spec/study.js";
import type { ControlOptions } from "./accuracy/control.js";
import { runToAccuracy } from "./accuracy/run.js";
import { fieldsOf } from "./answer/answer.js";
import { conclude, solveIndependently } from "./answer/named.js";
import { type Attachments, CompiledProblem } from "./compiled.js";
import { memoryOf, secondsEstimator } from "./cost.js";
import type { RunIndex, Task } from "./plan.js";
import type { RunOutput, RunRecord, Solution } from "./record.js";
import { type Compared, Running } from "./running.js";

export type { RunOutput, RunRecord } from "./record.js";

export type TaskOptions = ControlOptions;

interface Finished {
  record: RunRecord;
  history: History;
  solution: Solution;
}

/** A step costs about as much as this many points, whatever the grid. */
const STEP_OVERHEAD = 300;
/** A failure is looked into at about the default accuracy. */
const INQUEST_ACCURACY = 1e-3;

const now = (): number => performance.now() / 1000;
const workOf = ({ points, steps }: Level): number => (points + STEP_OVERHEAD) * steps;

/** Whether every time level of one mesh is a level of the next. */
function sharesTimes({ rule, steps }: Level, finer: Level): boolean {
  if (rule.kind === "adaptive") return false;
  return (
    steps === finer.steps ||
    (finer.steps % steps === 0 && rule.kind !== "random" && rule.kind !== "geometric")
  );
}

/** Runs the levels that a spec names. */
class TaskRunner {
  private done = 0;
  private readonly work: number;
  /** The run that was last started or stepped, which is the one to blame for a failure. */
  private current!: RunIndex;

  constructor(
    private readonly study: Study,
    runs: RunIndex[],
    private readonly options: TaskOptions,
  ) {
    this.work = runs.reduce((sum, run) => sum + workOf(this.levelOf(run)), 0);
  }

  levelOf({ scheme, level }: RunIndex): Level {
    return this.study.schemes[scheme].levels[level];
  }

  /** Runs on one grid, against the exact solution. */
  inTurn(runs: RunIndex[]): RunOutput[] {
    return withHeap(this.heapBytes(runs.slice(0, 1)), (heap) => {
      let began = now();
      const compiled = this.compile(heap, runs[0], "own");
      return runs.map((index) => {
        try {
          const run = this.start(index, compiled, this.isFinest(index));
          while (!compiled.stepper.finished) {
            this.advance(run, index);
            run.observe();
          }
          run.seconds = now() - began;
          return this.outputs([index], [finish(run, "always")])[0];
        } catch (error) {
          if (!isTooCoarse(error) || this.isFinest(index)) throw error;
          return dropped(index, error);
        } finally {
          began = now();
        }
      });
    });
  }

  /** A scheme's levels with no exact solution. One that cannot be solved is dropped, with all that are coarser. */
  together(runs: RunIndex[]): RunOutput[] {
    let finished: Finished[];
    try {
      finished = withHeap(this.heapBytes(runs), (heap) => this.inLockstep(heap, runs));
    } catch (error) {
      if (!isTooCoarse(error)) throw error;
      if (this.isFinest(this.current)) throw this.inquest(error, runs);
      const count = runs.indexOf(this.current) + 1;
      return [
        ...runs.slice(0, count).map((index) => dropped(index, error)),
        ...this.together(runs.slice(count)),
      ];
    }
    for (let j = 1; j < finished.length; j++) this.compareAtOutputs(finished[j - 1], finished[j]);
    return this.outputs(runs, finished);
  }

  /** Side by side, each compared with the next, so that no solution has to be stored. */
  private inLockstep(heap: Heap, indices: RunIndex[]): Finished[] {
    const last = indices.length - 1;
    const runs = indices.map((index, j) => {
      const began = now();
      const run = this.start(index, this.compile(heap, index, j < last ? "against-finer" : "own"), true);
      run.seconds = now() - began;
      return run;
    });
    const nested = runs.every((run, j) => j === last || sharesTimes(run.level, runs[j + 1].level));
    const restrictions = runs.slice(1).map(({ compiled: fine, level }, j) => {
      const { finer, stepper } = runs[j].compiled;
      const [from, to] = [fine.stepper.space.nodes, stepper.space.nodes];
      const onCoarser =
        `${level.cells}` === `${runs[j].level.cells}`
          ? undefined
          : transfer(
              from.axes,
              to.axes,
              from.axes.map(() => fine.interpolant),
              { from: from.grid.layout, to: to.grid.layout },
            );
      return (): void => {
        for (const [i, { data }] of finer.entries()) {
          if (onCoarser) onCoarser.apply(fine.stepper.state[i], data);
          else data.set(fine.stepper.state[i]);
        }
      };
    });
    const step = (j: number): void => {
      const run = runs[j];
      if (nested && j < last) for (let i = 0; i < runs[j + 1].level.steps / run.level.steps; i++) step(j + 1);
      const began = now();
      this.advance(run, indices[j]);
      if (j < last && (nested || run.compiled.stepper.finished)) restrictions[j]();
      run.observe();
      run.seconds += now() - began;
    };
    for (let j = nested ? 0 : last; j >= 0; j--) while (!runs[j].compiled.stepper.finished) step(j);
    return runs.map((run, j) => finish(run, j === last ? "never" : nested ? "always" : "at-the-end"));
  }

  private compareAtOutputs({ record, solution: coarse }: Finished, { solution: fine }: Finished): void {
    const { problem, times, method = "finite-difference" } = this.study;
    const onCoarser = transfer(
      fine.axes,
      coarse.axes,
      fine.axes.map(() => interpolantOf(problem, method)),
    );
    for (const [i, unknown] of record.unknowns.entries()) {
      const distances = times.map(
        (_, n) =>
          figuresOf(coarse.axes, difference(onCoarser.apply(fine.snapshots[n][i]), coarse.snapshots[n][i]))
            .rms,
      );
      unknown.atOutputs = Math.sqrt(volumeOf(coarse.axes)) * distances.reduce((a, b) => Math.max(a, b));
    }
  }

  private outputs(indices: RunIndex[], finished: Finished[]): RunOutput[] {
    return finished.map(({ record, history, solution }, j) => {
      if (!this.isFinest(indices[j])) return { ...indices[j], record, history, fields: [] };
      const records = finished.map((run) => run.record);
      const conclusion = conclude(
        this.study,
        records,
        solution,
        this.secondsOf(indices),
        this.quietOptions(),
      );
      return {
        ...indices[j],
        record: { ...record, conclusion },
        history,
        fields: fieldsOf(this.study.problem, solution),
      };
    });
  }

  /** A coarse run may seem to blow up where the solution does not, so finer ones are asked. */
  private inquest(failure: SolveFailure, runs: RunIndex[]): SolveFailure {
    try {
      solveIndependently(this.study, INQUEST_ACCURACY, this.secondsOf(runs), this.quietOptions());
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
      return error.code === "blow-up" || failure.code === "blow-up" ? error : failure;
    }
    const cause =
      failure.code === "blow-up"
        ? `The finest level cannot be solved past t = ${failure.time}.`
        : failure.message;
    return new SolveFailure(
      failure.code === "blow-up" ? "no-convergence" : failure.code,
      `${cause} Finer runs reach the end, so these levels are too coarse: take finer ones, or ask for "accuracy" in their place.`,
    );
  }

  private compile(heap: Heap, index: RunIndex, norms: Attachments["norms"]): CompiledProblem {
    const { partitions } = this.levelOf(index);
    // Schemes that share a grid share what is compiled, so only those of one order are grouped.
    const maxOrder = maxOrderOf(this.levelOf(index));
    const method = this.study.method ?? "finite-difference";
    return new CompiledProblem(
      heap,
      this.study,
      { method, partitions },
      { maxOrder, norms, theory: maxOrder === 2 },
    );
  }

  private start(index: RunIndex, compiled: CompiledProblem, keepsFields: boolean): Running {
    const { name, start } = this.study.schemes[index.scheme];
    this.current = index;
    return new Running(this.study, this.levelOf(index), compiled, {
      name,
      start,
      keepsFields,
      limits: this.options.limits,
    });
  }

  private advance(run: Running, index: RunIndex): void {
    const { stepper } = run.compiled;
    const before = stepper.progress;
    this.current = index;
    try {
      run.advance();
    } catch (error) {
      if (error instanceof SolveFailure) error.message += ` (${run.description})`;
      throw error;
    }
    this.done += (stepper.progress - before) * workOf(run.level);
    this.options.onProgress?.(Math.min(1, this.done / this.work));
  }

  /** For work beyond the levels: it can be cancelled, but moves the progress no further. */
  private quietOptions(): TaskOptions {
    return {
      ...this.options,
      onProgress: () => this.options.onProgress?.(Math.min(1, this.done / this.work)),
    };
  }

  private isFinest({ scheme, level }: RunIndex): boolean {
    return level === this.study.schemes[scheme].levels.length - 1;
  }

  private secondsOf(runs: RunIndex[]): number {
    if (this.study.problem.unknowns[0].exact) return 0;
    const seconds = secondsEstimator(this.study);
    return runs.reduce((sum, run) => sum + seconds(this.levelOf(run)), 0);
  }

  /** Twice the estimate: pages that are not touched cost nothing, and a second try costs the run so far. */
  private heapBytes(runs: RunIndex[]): number {
    return 2 * runs.reduce((sum, run) => sum + memoryOf(this.study.problem, this.levelOf(run)), 0);
  }
}

function maxOrderOf({ rule }: Level): number {
  return (rule.kind === "adaptive" && rule.maxOrder) || 2;
}

function finish(run: Running, compared: Compared): Finished {
  return { record: run.record(compared), history: run.history(), solution: run.solution() };
}

function isTooCoarse(error: unknown): error is SolveFailure {
  return error instanceof SolveFailure && error.code !== "limit-exceeded";
}

function dropped(index: RunIndex, { code, message }: SolveFailure): RunOutput {
  return { ...index, record: { dropped: { code, message } }, fields: [] };
}

/** Computes a task of a planned spec. Throws SolveFailure. */
export function runTask(spec: FullSpec, task: Task, options: TaskOptions): RunOutput[] {
  const study = acceptedStudy(spec);
  try {
    if (study.accuracy) return runToAccuracy(study, study.accuracy, options);
    const { exact } = study.problem.unknowns[0];
    const runner = new TaskRunner(study, task.runs, options);
    const groups = new Map<string, RunIndex[]>();
    for (const run of task.runs) {
      const level = runner.levelOf(run);
      const key = exact ? `${level.cells} ${maxOrderOf(level)}` : `${run.scheme}`;
      groups.set(key, [...(groups.get(key) ?? []), run]);
    }
    return [...groups.values()].flatMap((runs) => (exact ? runner.inTurn(runs) : runner.together(runs)));
  } catch (error) {
    throw error instanceof HeapExhausted ? new SolveFailure("limit-exceeded", error.message) : error;
  }
}
