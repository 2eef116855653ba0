import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { runSpec } from "../../src/index.js";
import { jobSchema } from "../../src/jobs/job.js";
import { resultSchema } from "../../src/study/result.js";
import {
  BLOW_UP,
  cleanUp,
  ENDLESS,
  expectProblem,
  NO_REDIS,
  readMetrics,
  SMALL,
  STUDY,
  start,
  until,
  withoutTimings,
} from "../support/service.js";

describe.for([
  { store: "redis-server", settings: {}, skip: NO_REDIS },
  { store: "in-process", settings: { PATH: "" }, skip: false },
])("jobs on the $store store", ({ store, settings, skip }) => {
  describe.skipIf(skip)("over HTTP", () => {
    let api;
    beforeAll(async () => {
      api = await start("serve", settings);
    });
    afterAll(cleanUp);

    it("says in /readyz which store it is", async () => {
      const { body } = await api.http.get("/readyz").expect(200);
      expect(body.store).toMatchObject({ kind: store, durable: true, full: false, warnings: [] });
    });

    it("accepts a job, runs it, and gives what a run in process gives", async () => {
      const reply = await api.http
        .post("/v1/jobs")
        .send({ ...SMALL, name: "first" })
        .expect(202);
      expect(reply.headers.location).toBe(`/v1/jobs/${reply.body.id}`);
      expect(jobSchema.parse(reply.body)).toMatchObject({ name: "first", status: "queued", progress: 0 });
      const job = jobSchema.parse(await api.ended(reply.body.id));
      expect(job).toMatchObject({ status: "succeeded", progress: 1, verdict: { status: "pass" } });
      expect(Date.parse(job.expiresAt) - Date.parse(job.finishedAt)).toBe(7 * 86_400_000);
      const result = resultSchema.parse(await api.result(job.id));
      expect(withoutTimings(result)).toEqual(withoutTimings(runSpec(SMALL)));
      expect(api.logs().some(({ jobId }) => jobId === job.id)).toBe(true);
    });

    it("streams a study's progress to its end, and puts its tasks together", async () => {
      const { id } = await api.submit(STUDY);
      const stream = await fetch(`${api.url}/v1/jobs/${id}/events`);
      expect(stream.headers.get("content-type")).toBe("text/event-stream");
      const events = [...(await stream.text()).matchAll(/^data: (.*)$/gm)].map(([, data]) =>
        JSON.parse(data),
      );
      const progress = events.map((event) => event.progress);
      expect(progress).toEqual(progress.toSorted((a, b) => a - b));
      expect(progress.some((fraction) => fraction > 0 && fraction < 1)).toBe(true);
      expect(events.at(-1)).toMatchObject({ id, status: "succeeded", progress: 1 });
      expect(api.logs().find(({ jobId }) => jobId === id).tasks).toBeGreaterThan(1);
      expect(withoutTimings(await api.result(id))).toEqual(withoutTimings(runSpec(STUDY)));
    });

    it("tells an EventSource that has had the last event not to come again", async () => {
      const { links } = await api.run(SMALL);
      const [, id] = /^id: (.*)$/m.exec(await (await fetch(api.url + links.events)).text());
      await api.http.get(links.events).set("Last-Event-ID", id).expect(204);
    });

    it("lets a small job pass a study that came first", async () => {
      const study = await api.submit({
        ...STUDY,
        time: { steps: Array.from({ length: 60 }, (_, i) => 500 + i) },
      });
      await api.running(study.id);
      expect((await api.run(SMALL)).status).toBe("succeeded");
      expect((await api.job(study.id)).status).toBe("running");
      await api.cancel(study.id);
    });

    it("fails a job whose solution blows up, and has no result for it", async () => {
      const job = await api.run(BLOW_UP);
      expect(job).toMatchObject({
        status: "failed",
        error: { code: expect.stringMatching(/blow-up|no-convergence|not-finite/) },
      });
      expectProblem(await api.http.get(job.links.result), 409, /failed/);
      expectProblem(await api.http.post(job.links.cancel), 409, /already failed/);
    });

    it("cancels queued and running jobs, and frees the thread", async () => {
      const running = await api.submit(ENDLESS);
      await api.running(running.id);
      const queued = (await api.http.post("/v1/jobs").set("Prefer", "wait=0.1").send(ENDLESS).expect(202))
        .body;
      expectProblem(await api.http.get(queued.links.result), 409, /is queued/);
      expect((await api.cancel(queued.id)).body).toMatchObject({ status: "cancelled", startedAt: null });
      const { body } = await api.cancel(running.id);
      expect((await api.run(SMALL)).status).toBe("succeeded");
      expect((await api.cancel(running.id)).body).toEqual(body);
    });

    it("deletes a job, running or not", async () => {
      for (const { id, links } of [await api.run(SMALL), await api.submit(ENDLESS)]) {
        await api.http.delete(links.self).expect(204);
        for (const path of [links.self, links.result, links.events])
          expectProblem(await api.http.get(path), 404, /no such job/);
        expect((await api.list()).items.map((job) => job.id)).not.toContain(id);
      }
    });

    it("makes one job of racing requests with one Idempotency-Key", async () => {
      const post = (spec) => api.http.post("/v1/jobs").set("Idempotency-Key", "once").send(spec);
      const spec = { labels: { race: "yes" }, ...SMALL };
      const replies = await Promise.all(Array.from({ length: 8 }, () => post(spec).expect(202)));
      replies.push(await post({ ...SMALL, labels: spec.labels }).expect(202));
      replies.push(await post(spec).set("Idempotency-Key", '"once"').expect(202));
      expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
      expect(replies.filter(({ headers }) => !headers["idempotent-replayed"])).toHaveLength(1);
      expect((await api.list("label=race")).items).toHaveLength(1);
      expectProblem(await post(SMALL), 422, /Idempotency-Key/);
    });

    it("pages newest first, with filters, and is not upset by jobs that come and go", async () => {
      const ids = [];
      for (let i = 0; i < 7; i++) {
        const labels = { set: "pages", parity: i % 2 ? "odd" : "even" };
        ids.unshift((await api.run({ ...(i === 2 ? BLOW_UP : SMALL), labels })).id);
      }
      const idsOf = ({ items }) => items.map(({ id }) => id);
      expect(idsOf(await api.list("label=set=pages&label=parity:odd"))).toEqual([ids[1], ids[3], ids[5]]);
      expect(idsOf(await api.list("label=parity=even&status=failed"))).toEqual([ids[4]]);
      expect(await api.list("label=set=none")).toEqual({ items: [], nextCursor: null });

      const first = await api.list("label=set=pages&limit=4");
      await api.run({ ...SMALL, labels: { set: "pages" } });
      await api.http.delete(`/v1/jobs/${ids[3]}`).expect(204);
      const second = await api.list(`label=set=pages&limit=3&cursor=${first.nextCursor}`);
      expect([...idsOf(first), ...idsOf(second)]).toEqual(ids);
      expect(second.nextCursor).toBeNull();
      expectProblem(await api.http.get("/v1/jobs?status=done"), 400, /status/);
    });

    it("counts jobs, verdicts and times in the metrics", async () => {
      const before = await readMetrics(api.url);
      await api.run(SMALL);
      const after = await readMetrics(api.url);
      for (const name of [
        "jobs_accepted_total",
        'jobs_ended_total{status="succeeded"}',
        'verdicts_total{verdict="pass"}',
        'job_wait_seconds_bucket{le="60"}',
        "job_run_seconds_count",
      ]) {
        expect(after[`vsbdf2_${name}`] - before[`vsbdf2_${name}`], name).toBe(1);
      }
      expect(after['vsbdf2_queue_depth{status="queued"}']).toBe(0);
    });

    it("keeps large fields intact", async () => {
      const output = { times: Array.from({ length: 15 }, (_, i) => i / 15) };
      const { links } = await api.run({ ...SMALL, output, space: { cells: 200_000 }, time: { steps: 20 } });
      const { axes, values } = (await api.http.get(`${links.self}/schemes/0/solution`).expect(200)).body;
      expect(values).toHaveLength(200_001);
      expect(values.every((u, i) => Math.abs(u - Math.sin(3 * axes.x[i]) / Math.E) < 1e-3)).toBe(true);
    });

    it("logs no warning or error for any of that, and stops cleanly", async () => {
      expect(await api.kill("SIGTERM")).toBe(0);
      expect(api.logs().filter(({ level }) => level >= 40)).toEqual([]);
    });
  });
});

it("enforces deadlines and retention on the in-process store too", async () => {
  onTestFinished(cleanUp);
  const api = await start("serve", { PATH: "", MAX_JOB_SECONDS: 0.3, RETENTION_SECONDS: 2 });
  const { error, links } = await api.run(ENDLESS);
  expect(error.code).toBe("deadline-exceeded");
  await until(async () => (await api.http.get(links.self)).status === 404);
  expect((await api.list()).items).toEqual([]);
});
