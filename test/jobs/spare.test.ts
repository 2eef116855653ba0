import { afterAll, describe, expect, test } from "vitest";
import { until, withoutTimings } from "../../scripts/harness.mjs";
import { startSolvers } from "../../src/jobs/threads/pools.js";
import { SPARE } from "../../src/jobs/threads/protocol.js";
import { Spare } from "../../src/jobs/threads/spare.js";
import { DEFAULT_LIMITS as limits } from "../../src/spec/limits.js";
import { planStudy } from "../../src/study/plan.js";
import { runTask } from "../../src/study/task.js";
import { SQUARE, spec } from "../support/studies.js";

const front = { equation: "u_t = 0.01*laplace(u) + 4*u*(1 - u)", domain: SQUARE, boundary: "no-flux" };
const growing = (accuracy) => spec({ ...front, initial: "exp(-30*((x - 0.3)^2 + y^2))" }, { accuracy });

describe("a spare thread", () => {
  const shared = new Float64Array(new SharedArrayBuffer(24));
  const spare = new Spare(shared);
  afterAll(() => spare.release());

  /** The outputs, and for each errand that was waited for, whether it came back. */
  function solveWith(input, thread?, onProgress?) {
    const { spec, tasks } = planStudy(input, limits);
    const collected = [];
    const watched = thread && {
      start: (errand) => thread.start(errand),
      isBusy: () => thread.isBusy(),
      collect(onWork) {
        const outcome = thread.collect(onWork);
        collected.push(!!outcome);
        return outcome;
      },
    };
    const outputs = runTask(spec, tasks[0], { limits, spare: watched, onProgress });
    return { collected, outputs: outputs.map((run) => ({ ...run, record: { ...run.record, work: null } })) };
  }

  test.each([
    ["an answer", 1e-6],
    ["a spent budget", { relative: 1e-9, maxSeconds: 0.8 }],
  ])("changes no digit of %s, and the progress never falls", async (_, accuracy) => {
    shared[SPARE] = 1;
    const alone = solveWith(growing(accuracy)).outputs;
    const helped = await until(() => {
      const progress = [];
      const { collected, outputs } = solveWith(growing(accuracy), spare, (share) => progress.push(share));
      return collected.includes(true) && { outputs, progress };
    });
    expect(JSON.stringify(helped.outputs)).toBe(JSON.stringify(alone));
    expect(helped.progress).toEqual(helped.progress.toSorted((a, b) => a - b));
  });

  test("gives its core back at once, and the level is run without it", () => {
    const robbed = {
      isBusy: () => spare.isBusy(),
      collect: (onWork) => spare.collect(onWork),
      start(errand) {
        shared[SPARE] = 1;
        const started = spare.start(errand);
        shared[SPARE] = 0;
        return started;
      },
    };
    const { collected, outputs } = solveWith(growing(1e-6), robbed);
    expect(collected).toContain(false);
    expect(collected).not.toContain(true);
    expect(outputs.at(-1).record.conclusion.findings[0].code).toBe("accuracy-met");
  });
});

test("a pool with an idle thread gives the same result, and can be stopped", async () => {
  const [one, two] = [startSolvers(1), startSolvers(2)];
  const solve = (pool, accuracy, options = {}) => {
    const { spec, ...plan } = planStudy(growing(accuracy), limits);
    return pool.call("solve", { spec: JSON.stringify(spec), plan: JSON.stringify(plan), task: 0 }, options);
  };
  const resultOf = async (pool) => withoutTimings(JSON.parse((await solve(pool, 1e-6)).outputs.result));
  try {
    await expect(solve(two, 1e-10, { signal: AbortSignal.timeout(2000) })).rejects.toThrow(/timeout/);
    expect(await resultOf(two)).toEqual(await resultOf(one));
  } finally {
    await Promise.all([one.close(), two.close()]);
  }
});
