import { Redis } from "ioredis";
import { afterEach, describe, expect, it, onTestFinished } from "vitest";
import { runSpec } from "../../src/index.js";
import {
  cleanUp,
  ENDLESS,
  expectProblem,
  NO_REDIS,
  readMetrics,
  SMALL,
  STUDY,
  start,
  startReceiver,
  startRedis,
  until,
  withoutTimings,
} from "../support/service.js";

afterEach(cleanUp);

async function fleet(settings = {}) {
  const redis = await startRedis();
  const add = (role, more = {}) =>
    start(role, { REDIS_URL: redis.url, LEASE_SECONDS: 1, WEBHOOK_ALLOW: "127.0.0.1", ...settings, ...more });
  const admin = new Redis(redis.url).on("error", () => {});
  onTestFinished(() => admin.disconnect());
  return { redis, admin, add, api: await add("api") };
}

let expected;
async function expectStudyDoneOnce(api, id, received) {
  expected ??= withoutTimings(runSpec(STUDY));
  expect((await api.ended(id)).status).toBe("succeeded");
  expect(withoutTimings(await api.result(id))).toEqual(expected);
  expect((await readMetrics(api.url))['vsbdf2_jobs_ended_total{status="succeeded"}']).toBe(1);
  expect(JSON.parse((await until(() => received[0])).body)).toMatchObject({
    type: "job.succeeded",
    data: { id },
  });
}

async function submitStudy(api) {
  const { url, received } = await startReceiver();
  return { id: (await api.submit({ ...STUDY, webhook: { url } })).id, received };
}

const isReady = async (api) => (await api.http.get("/readyz")).status === 200;

describe.skipIf(NO_REDIS)("with real processes and a real Redis", () => {
  it("finishes a job whose worker was killed mid-run", async () => {
    const { api, add } = await fleet();
    const worker = await add("worker");
    const { id, received } = await submitStudy(api);
    await api.underWay(id);
    await worker.kill();
    expect((await api.job(id)).status).toBe("running");
    await add("worker");
    await expectStudyDoneOnce(api, id, received);
  });

  it("finishes once when a frozen worker wakes after another has done its task", async () => {
    const { api, add } = await fleet();
    const sleeper = await add("worker");
    const { id, received } = await submitStudy(api);
    await api.running(id);
    sleeper.child.kill("SIGSTOP");
    await add("worker");
    const job = await api.ended(id);
    sleeper.child.kill("SIGCONT");
    expect(await sleeper.kill("SIGTERM")).toBe(0);
    await expectStudyDoneOnce(api, id, received);
    expect((await api.job(id)).finishedAt).toBe(job.finishedAt);
  });

  it("gives a client whose API was killed mid-request the same job from another", async () => {
    const { api, add } = await fleet();
    const doomed = await add("api");
    const { url, received } = await startReceiver();
    const post = (to) =>
      to.http
        .post("/v1/jobs")
        .set("Idempotency-Key", "k")
        .send({ ...STUDY, webhook: { url } });
    const held = post(doomed)
      .set("Prefer", "wait=50")
      .catch((error) => error);
    const { id } = await until(async () => (await api.list()).items[0]);
    await doomed.kill();
    expect(await held).toBeInstanceOf(Error);
    expect((await post(api).expect(202)).body.id).toBe(id);
    await add("worker");
    await expectStudyDoneOnce(api, id, received);
  });

  it("queues again the tasks and webhooks that a crash kept from their queues", async () => {
    const { api, add, admin } = await fleet();
    const { id, received } = await submitStudy(api);
    const other = await submitStudy(api);
    await api.cancel(other.id);
    await until(() => admin.exists(`vsbdf2:webhooks:${other.id}-0`));
    await admin.del([...(await admin.keys("vsbdf2:tasks:*")), ...(await admin.keys("vsbdf2:webhooks:*"))]);
    await add("worker");
    await expectStudyDoneOnce(api, id, received);
    expect(JSON.parse((await until(() => other.received[0])).body).type).toBe("job.cancelled");
  });

  it("answers 503 while Redis is dead or frozen, and carries on when it is back", async () => {
    const { redis, api, add } = await fleet();
    await add("worker");
    const { id, received } = await submitStudy(api);
    await api.underWay(id);
    await redis.kill();
    expectProblem(
      await api.http.post("/v1/jobs").send(SMALL).expect("retry-after", /\d/),
      503,
      /does not answer/,
    );
    for (const path of ["/readyz", "/v1/jobs", `/v1/jobs/${id}`]) await api.http.get(path).expect(503);
    await api.http.get("/healthz").expect(200);
    expect((await readMetrics(api.url)).vsbdf2_store_up).toBe(0);
    await redis.start();
    await until(() => isReady(api));
    await expectStudyDoneOnce(api, id, received);

    redis.child.kill("SIGSTOP");
    expectProblem(await api.http.get(`/v1/jobs/${id}`), 503, /does not answer/);
    redis.child.kill("SIGCONT");
    await until(() => isReady(api));
    expect((await api.run(SMALL)).status).toBe("succeeded");
  });

  it("starts before Redis does, and never falls back to a store of its own", async () => {
    const redis = await startRedis();
    await redis.kill();
    const service = await start("serve", { REDIS_URL: redis.url });
    await service.http.post("/v1/jobs").send(SMALL).expect(503);
    await redis.start();
    await until(() => isReady(service));
    expect((await service.run(SMALL)).status).toBe("succeeded");
    await redis.kill();
    expect(await service.kill("SIGTERM")).toBe(0);
  });

  it("refuses jobs while Redis is full, yet reads, cancels and deletes, and loses none", async () => {
    const { api, add, admin } = await fleet();
    await add("worker");
    const { id, received } = await submitStudy(api);
    const spare = await api.submit(ENDLESS);
    await api.underWay(id);
    await admin.config("SET", "maxmemory", 1);
    expectProblem(await api.http.post("/v1/jobs").send(SMALL), 503, /full/);
    expect((await api.http.get("/readyz").expect(200)).body.store.full).toBe(true);
    await api.cancel(spare.id);
    await api.http.delete(spare.links.self).expect(204);
    expect((await api.list()).items).toHaveLength(1);
    await until(async () => /cmdstat_hset:.*rejected_calls=[1-9]/.test(await admin.info("commandstats")));
    await admin.config("SET", "maxmemory", 0);
    await expectStudyDoneOnce(api, id, received);
  });

  it("frees a worker's thread on a cancel from any API, and at the deadline", async () => {
    const { api, add } = await fleet();
    const [hasty] = await Promise.all([add("api", { MAX_JOB_SECONDS: 0.5 }), add("worker")]);
    const { id } = await api.submit(ENDLESS);
    await api.running(id);
    await hasty.cancel(id);
    const error = { code: "deadline-exceeded", message: expect.stringMatching(/0.5 s.*MAX_JOB_SECONDS/) };
    expect(await hasty.run(ENDLESS)).toMatchObject({ status: "failed", error });
    expect((await api.run(SMALL)).status).toBe("succeeded");
  });

  it("on SIGTERM answers waiting clients and hands unfinished work back", async () => {
    const { api, add, admin } = await fleet({ LEASE_SECONDS: 600 });
    const leaving = await add("serve", { SHUTDOWN_SECONDS: 0.3 });
    const held = leaving.http
      .post("/v1/jobs")
      .set("Prefer", "wait=50")
      .send(ENDLESS)
      .then((reply) => reply);
    const { id } = await until(async () => (await api.list("status=running")).items[0]);
    const stream = await fetch(`${leaving.url}/v1/jobs/${id}/events`);
    expect(await leaving.kill("SIGTERM")).toBe(0);
    expect(await held).toMatchObject({ status: 202, body: { id } });
    expect(await stream.text()).toContain('"running"');
    // An orderly stop does not count towards worker-lost, however many there are.
    const starts = () => admin.hget(`vsbdf2:work:${id}`, "starts:0");
    expect(await starts()).toBe("0");
    await add("worker");
    await until(async () => (await starts()) === "1");
  });

  it("fails a job that keeps taking its workers down", async () => {
    const { api, add, admin } = await fleet();
    const { id } = await api.submit(SMALL);
    await admin.hset(`vsbdf2:work:${id}`, "starts:0", 10);
    await add("worker");
    expect(await api.ended(id)).toMatchObject({ status: "failed", error: { code: "worker-lost" } });
  });

  it("computes again a task that another release saved", async () => {
    const { api, add, admin } = await fleet();
    const { id, received } = await submitStudy(api);
    await admin.hset(
      `vsbdf2:work:${id}`,
      "records:1",
      JSON.stringify({ version: "0.0.1", runs: "unreadable" }),
    );
    await admin.hincrby(`vsbdf2:work:${id}`, "remaining", -1);
    await add("worker");
    await expectStudyDoneOnce(api, id, received);
  });

  it("leaves nothing of a job in Redis once it has expired", async () => {
    const { api, add, admin } = await fleet({ RETENTION_SECONDS: 1 });
    await add("worker");
    const { url } = await startReceiver();
    const spec = { ...SMALL, labels: { a: "b" }, webhook: { url } };
    const { links } = (await api.http.post("/v1/jobs").set("Idempotency-Key", "k").send(spec)).body;
    await api.cancel((await api.submit(STUDY)).id);
    await until(async () => (await api.http.get(links.self)).status === 404);
    const shared =
      /^vsbdf2:(totals|sequence|served|probe|(tasks|webhooks):(meta|id|pc|events|marker|stalled-check))$/;
    await until(async () => (await admin.keys("*")).every((key) => shared.test(key)));
    expect(await api.list()).toEqual({ items: [], nextCursor: null });
  });
});
