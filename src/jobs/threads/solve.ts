import { workerData } from "node:worker_threads";
import { DEFAULT_LIMITS } from "../../spec/limits.js";
import type { FullSpec } from "../../spec/schema.js";
import { assembleResult, droppedLevels } from "../../study/assemble.js";
import type { Verdict } from "../../study/result.js";
import { type RunOutput, runTask } from "../../study/task.js";
import { VERSION } from "../../version.js";
import { pack } from "../store/arrays.js";
import { DATA, type Finest, FORMAT, type StoredPlan } from "../store/format.js";
import type { Outputs } from "../store/scripts.js";
import { answerCalls } from "./host.js";
import { Spare } from "./spare.js";

type Runs = Parameters<typeof assembleResult>[2];
type Report = (share: number) => void;

const RECORDS_VERSION = `${VERSION}, format ${FORMAT}`;

const spare = new Spare(workerData);

/** As stored: JSON text. */
interface Study {
  spec: string;
  plan: string;
}

export interface Finished {
  verdict: Verdict;
  outputs: Outputs;
}

export interface Saved {
  share: number;
  records: string;
  outputs: Outputs;
}

function parse(study: Study): { spec: FullSpec; plan: StoredPlan } {
  return { spec: JSON.parse(study.spec), plan: JSON.parse(study.plan) };
}

function run(spec: FullSpec, plan: StoredPlan, task: number, onProgress: Report): RunOutput[] {
  try {
    return runTask(spec, plan.tasks[task], {
      limits: { ...DEFAULT_LIMITS, ...plan.limits },
      onProgress,
      spare,
    });
  } finally {
    spare.release();
  }
}

function toOutputs(runs: RunOutput[]): Outputs {
  const outputs: Outputs = {};
  for (const { scheme, level, history, fields } of runs) {
    if (history) outputs[DATA.history(scheme, level)] = pack(history);
    if (fields.length === 0) continue;
    outputs[DATA.finest(scheme)] = JSON.stringify({
      level,
      times: fields.map(({ t }) => t),
    } satisfies Finest);
    for (const [index, field] of fields.entries()) outputs[DATA.field(scheme, index)] = pack(field);
  }
  return outputs;
}

function conclude(spec: FullSpec, plan: StoredPlan, runs: Runs, outputs: Outputs): Finished {
  const result = assembleResult(spec, plan.warnings, runs);
  for (const scheme of result.schemes.keys()) {
    const dropped = droppedLevels(runs, scheme);
    if (dropped) outputs[DATA.dropped(scheme)] = `${dropped}`;
  }
  return { verdict: result.verdict, outputs: { ...outputs, [DATA.result]: JSON.stringify(result) } };
}

const handlers = {
  /** A job of one task is concluded at once, which spares it two trips to the store. */
  solve(input: Study & { task: number }, report: Report): Saved | Finished {
    const { spec, plan } = parse(input);
    const total = plan.tasks.reduce((sum, { seconds }) => sum + seconds, 0);
    const share = plan.tasks[input.task].seconds / total || 0;
    const runs = run(spec, plan, input.task, (fraction) => report(share * fraction));
    const outputs = toOutputs(runs);
    if (plan.tasks.length === 1) return conclude(spec, plan, runs, outputs);
    const records = runs.map(({ scheme, level, record }) => ({ scheme, level, record }));
    return { share, outputs, records: JSON.stringify({ version: RECORDS_VERSION, runs: records }) };
  },

  /** A run's record is private to its release, so a task saved before an upgrade is computed again. */
  assemble(input: Study & { records: string[] }, report: Report): Finished {
    const { spec, plan } = parse(input);
    const outputs: Outputs = {};
    const runs = input.records.flatMap((text, task): Runs => {
      const saved: { version: string; runs: Runs } = JSON.parse(text);
      if (saved.version === RECORDS_VERSION) return saved.runs;
      const again = run(spec, plan, task, () => report(0));
      Object.assign(outputs, toOutputs(again));
      return again;
    });
    return conclude(spec, plan, runs, outputs);
  },
};

export type SolveHandlers = typeof handlers;
answerCalls(handlers);
