import { HeapExhausted } from "../expr/heap.js";
import { checkStudy } from "../spec/checks/check.js";
import { withDefaults } from "../spec/defaults.js";
import { refuse, type Warning } from "../spec/errors.js";
import type { Level } from "../spec/levels.js";
import { type Limits, pastLimit } from "../spec/limits.js";
import type { Accuracy, FullSpec, WebhookSpec } from "../spec/schema.js";
import { readShape } from "../spec/shape.js";
import { readStudy, type Study } from "../spec/study.js";
import { fieldBytes, memoryOf, outputBytes, runBytes, secondsEstimator, workMeter } from "./cost.js";
import type { Cost } from "./result.js";

export interface RunIndex {
  scheme: number;
  level: number;
}

/** Runs that one thread takes together. None are named where the service chooses the levels. */
export interface Task {
  runs: RunIndex[];
  /** A rough estimate. */
  seconds: number;
}

export interface Plan {
  spec: FullSpec;
  /** The only place where its secret is kept. */
  webhook?: WebhookSpec;
  warnings: Warning[];
  /** Longest first. */
  tasks: Task[];
  cost: Cost;
}

/** A task shorter than this would spend a noticeable share of its time in the queue. */
const SHORTEST_TASK = 0.05;

const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);

function grouped(units: Task[]): Task[] {
  const tasks: Task[] = [];
  for (const unit of units.toSorted((a, b) => b.seconds - a.seconds)) {
    const open = tasks[tasks.length - 1];
    if (open?.seconds < SHORTEST_TASK) {
      open.runs.push(...unit.runs);
      open.seconds += unit.seconds;
    } else tasks.push(unit);
  }
  return tasks.sort((a, b) => b.seconds - a.seconds);
}

type Work = Pick<Plan, "tasks" | "cost">;

function namedWork(study: Study): Work {
  const { schemes, problem } = study;
  const levelOf = (run: RunIndex): Level => schemes[run.scheme].levels[run.level];
  // With no exact solution a scheme's levels are compared as they go, so they run side by side.
  const units = schemes.flatMap(({ levels }, scheme) => {
    const runs = levels.map((_, level) => ({ scheme, level }));
    return problem.unknowns[0].exact ? runs.map((run) => [run]) : [runs];
  });
  const levels = units.flat().map(levelOf);
  const secondsOf = secondsEstimator(study);
  return {
    tasks: grouped(units.map((runs) => ({ runs, seconds: total(runs.map(levelOf).map(secondsOf)) }))),
    cost: {
      runs: levels.length,
      work: problem.unknowns.length * total(levels.map(({ points, steps }) => points * steps)),
      seconds: total(levels.map(secondsOf)),
      memoryBytes: Math.max(
        ...units.map((runs) => total(runs.map((run) => memoryOf(problem, levelOf(run))))),
      ),
      outputBytes: outputBytes(study),
    },
  };
}

/** By dimension, of the smallest ladder of levels. The true size is known only as it runs, and is held to the limits then. */
const LEAST_LADDER = { runs: 4, points: [100, 1100, 16_000], steps: 300 };

function automaticWork(study: Study, { maxSeconds }: Accuracy): Work {
  const { problem, method } = study;
  const { runs, steps } = LEAST_LADDER;
  const points = LEAST_LADDER.points[problem.axes.length - 1];
  const seconds = Math.min(
    maxSeconds,
    runs * workMeter(problem, method)({ points, steps, iterations: steps }),
  );
  return {
    tasks: [{ runs: [], seconds }],
    cost: {
      runs,
      work: problem.unknowns.length * points * steps,
      seconds,
      memoryBytes: memoryOf(problem, { points }),
      outputBytes: fieldBytes(study, points) + runs * runBytes(study, steps),
    },
  };
}

/** The plan, and the study that it was made from. */
export function prepare(input: unknown, limits: Limits): { plan: Plan; study: Study } {
  const given = readShape(input);
  const study = readStudy(withDefaults(given), limits);
  const { spec, accuracy } = study;
  const { tasks, cost } = accuracy ? automaticWork(study, accuracy) : namedWork(study);
  if (cost.work > limits.work)
    refuse("/time", pastLimit(limits, "work", `The work, grid points times steps, comes to ${cost.work}`));
  if (cost.memoryBytes > limits.memoryBytes)
    refuse(
      "/space/cells",
      pastLimit(limits, "memoryBytes", `A task needs about ${cost.memoryBytes} bytes of memory`),
    );
  if (cost.outputBytes > limits.outputBytes)
    refuse(
      "/output",
      pastLimit(limits, "outputBytes", `The stored output comes to about ${cost.outputBytes} bytes`),
    );
  try {
    return {
      study,
      plan: {
        spec,
        ...(given.webhook && { webhook: given.webhook }),
        warnings: checkStudy(study),
        tasks,
        cost,
      },
    };
  } catch (error) {
    if (error instanceof HeapExhausted)
      refuse("/space/cells", `${error.message} Take fewer cells or shorter expressions.`);
    throw error;
  }
}

/** Checks a spec and splits it into tasks. Throws SpecError. */
export function planStudy(input: unknown, limits: Limits): Plan {
  return prepare(input, limits).plan;
}
