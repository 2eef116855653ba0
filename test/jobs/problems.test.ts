import { afterAll, beforeAll, expect, test } from "vitest";
import general from "../fixtures/problems/general.json" with { type: "json" };
import { cleanUp, start } from "../support/service.js";

let service;
beforeAll(async () => {
  service = await start("serve");
});
afterAll(cleanUp);

test.each(general)("$name is answered as typed, through the queue", async ({ spec, truth }) => {
  const job = await service.run(spec);
  expect(job.verdict?.status, JSON.stringify(job)).toBe("pass");
  const { answer } = await service.result(job.id);
  for (const { t, at, unknown, value, uncertainty } of truth) {
    const probe = answer.probes.find((row) => row.t === t && JSON.stringify(row.at) === JSON.stringify(at));
    expect(probe.unknown).toBe(unknown);
    expect(Math.abs(probe.value - value)).toBeLessThanOrEqual(probe.error + uncertainty);
  }
});

test("the runs of a study keep their histories when a coarse level is dropped", async () => {
  const problem = {
    equation: "u_t = u_xx + u*(1 - u)",
    domain: { x: [0, 10] },
    endTime: 50,
    boundary: "u_x = 0",
    initial: "0.01*exp(-x^2)",
  };
  const { id } = await service.run({ problem, time: { steps: [10, 20, 40, 80, 160] } });
  const [{ runs, verdict }] = (await service.result(id)).schemes;
  expect(verdict.reasons.map(({ code }) => code)).toContain("levels-dropped");
  const history = (await service.http.get(`/v1/jobs/${id}/schemes/0/runs/0/history`).expect(200)).body;
  expect(history.t).toHaveLength(runs[0].steps + 1);
});

test("a job that refines by itself shows progress, and can be cancelled", async () => {
  const { spec } = general.find(({ name }) => name === "laser-spot");
  const { id } = await service.submit({ ...spec, accuracy: { relative: 1e-10, maxSeconds: 600 } });
  await service.underWay(id);
  await service.cancel(id);
  expect((await service.run(general[0].spec)).status).toBe("succeeded");
});
