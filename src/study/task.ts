import { type Heap, HeapExhausted, withHeap } from "../expr/heap.js";
import { SolveFailure } from "../solver/failure.js";
import { resampler } from "../solver/space/interpolation.js";
import type { Level } from "../spec/levels.js";
import type { Limits } from "../spec/limits.js";
import type { FullSpec } from "../spec/schema.js";
import { acceptedStudy, type Study } from "../spec/study.js";
import { memoryOf } from "./cost.js";
import type { RunIndex, Task } from "./plan.js";
import type { RunOutput } from "./record.js";
import { Running } from "./running.js";
import { Workbench } from "./workbench.js";

export type { RunOutput, RunRecord } from "./record.js";

export interface TaskOptions {
  limits: Limits;
  /** Called after every step. Throwing from it abandons the task. */
  onProgress?: (fraction: number) => void;
}

const now = (): number => performance.now() / 1000;
const workOf = ({ points, steps }: Level): number => (points + 300) * steps;

/** Whether every time level of one mesh is a level of the next. */
function sharesTimes({ rule, steps }: Level, finer: Level): boolean {
  if (rule.kind === "adaptive") return false;
  return (
    steps === finer.steps ||
    (finer.steps % steps === 0 && rule.kind !== "random" && rule.kind !== "geometric")
  );
}

class TaskRunner {
  private done = 0;
  private readonly work: number;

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
  inTurn(heap: Heap, runs: RunIndex[]): RunOutput[] {
    let began = now();
    const bench = new Workbench(heap, this.study, this.levelOf(runs[0]).cells, false);
    return runs.map((index) => {
      const run = new Running(this.study, index, bench, this.options.limits);
      while (!bench.stepper.finished) {
        this.advance(run);
        run.observe();
      }
      run.seconds = now() - began;
      began = now();
      return run.output("always");
    });
  }

  /** A scheme's levels side by side, each compared with the next, so that no solution has to be stored. */
  inLockstep(heap: Heap, indices: RunIndex[]): RunOutput[] {
    const last = indices.length - 1;
    const runs = indices.map((index, j) => {
      const began = now();
      const bench = new Workbench(heap, this.study, this.levelOf(index).cells, j < last);
      const run = new Running(this.study, index, bench, this.options.limits);
      run.seconds = now() - began;
      return run;
    });
    const nested = runs.every((run, j) => j === last || sharesTimes(run.level, runs[j + 1].level));
    const restrictions = runs.slice(1).map(({ bench: fine }, j) => {
      const { finer, stepper } = runs[j].bench;
      const { axes, grid } = stepper.space.nodes;
      const target = finer?.data as Float64Array;
      if (`${runs[j].level.cells}` === `${runs[j + 1].level.cells}`)
        return (): void => target.set(fine.stepper.u);
      const resample = resampler(
        fine.stepper.space.nodes,
        axes.map((axis) => axis.coordinates),
        fine.interpolant,
        grid.layout,
      );
      return (): void => resample(fine.stepper.u, target);
    });
    const step = (j: number): void => {
      const run = runs[j];
      if (nested && j < last) for (let i = 0; i < runs[j + 1].level.steps / run.level.steps; i++) step(j + 1);
      const began = now();
      this.advance(run);
      if (j < last && (nested || run.bench.stepper.finished)) restrictions[j]();
      run.observe();
      run.seconds += now() - began;
    };
    for (let j = nested ? 0 : last; j >= 0; j--) while (!runs[j].bench.stepper.finished) step(j);
    return runs.map((run, j) => run.output(j === last ? "never" : nested ? "always" : "at-the-end"));
  }

  private advance(run: Running): void {
    const { stepper } = run.bench;
    const before = stepper.progress;
    try {
      run.advance();
    } catch (error) {
      if (error instanceof SolveFailure) error.message += ` (${run.description})`;
      throw error;
    }
    this.done += (stepper.progress - before) * workOf(run.level);
    this.options.onProgress?.(Math.min(1, this.done / this.work));
  }
}

/** Computes a task of a planned spec. Throws SolveFailure. */
export function runTask(spec: FullSpec, task: Task, options: TaskOptions): RunOutput[] {
  const study = acceptedStudy(spec);
  const { exact } = study.problem;
  const runner = new TaskRunner(study, task.runs, options);
  const groups = new Map<string, RunIndex[]>();
  for (const run of task.runs) {
    const key = `${exact ? runner.levelOf(run).cells : run.scheme}`;
    groups.set(key, [...(groups.get(key) ?? []), run]);
  }
  try {
    return [...groups.values()].flatMap((runs) => {
      const sizes = runs.map((run) => memoryOf(runner.levelOf(run)));
      // Twice the estimate: pages that are not touched cost nothing, and a second try costs the run so far.
      const bytes = 2 * (exact ? sizes[0] : sizes.reduce((a, b) => a + b));
      return withHeap(bytes, (heap) => (exact ? runner.inTurn(heap, runs) : runner.inLockstep(heap, runs)));
    });
  } catch (error) {
    throw error instanceof HeapExhausted ? new SolveFailure("limit-exceeded", error.message) : error;
  }
}
