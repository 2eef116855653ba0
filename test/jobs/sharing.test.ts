// One key must not hurt another.
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  cleanUp,
  clientOf,
  ENDLESS,
  NO_REDIS,
  SMALL,
  STUDY,
  start,
  startReceiver,
  startRedis,
  until,
} from "../support/service.js";

describe.skipIf(NO_REDIS)("keys that share a service", () => {
  let service;
  let admin;
  let ann;
  let bob;
  beforeAll(async () => {
    const { url } = await startRedis();
    admin = new Redis(url);
    const settings = {
      API_KEYS: "ann,bob",
      WEBHOOK_ALLOW: "127.0.0.1",
      WEBHOOK_TIMEOUT_SECONDS: 600,
      SHUTDOWN_SECONDS: 0,
    };
    service = await start("serve", { REDIS_URL: url, ...settings });
    [ann, bob] = ["ann", "bob"].map((key) => clientOf(service.url, key));
  });
  afterAll(() => {
    admin.disconnect();
    return cleanUp();
  });

  /** Holds the one thread while `submit` queues jobs, and gives those once they have ended. */
  async function queuedTogether(submit) {
    const { id } = await ann.submit(ENDLESS);
    await ann.running(id);
    const jobs = await submit();
    await ann.cancel(id);
    return Promise.all(jobs.map(([client, job]) => client.ended(job.id)));
  }
  const many = (count, client, spec) =>
    Promise.all(Array.from({ length: count }, async () => [client, await client.submit(spec)]));

  it("start one key's large job ahead of another's many small ones", async () => {
    const large = { ...STUDY, time: { steps: 400 } };
    const [own, ...flood] = await queuedTogether(async () => {
      const before = await many(20, ann, SMALL);
      return [...(await many(1, bob, large)), ...before, ...(await many(15, ann, SMALL))];
    });
    expect(flood.filter(({ startedAt }) => startedAt < own.startedAt).length).toBeLessThanOrEqual(1);
  });

  it("share a thread by time, so small jobs do not each wait for a long one", async () => {
    const long = { ...STUDY, time: { steps: 2000 } };
    const jobs = await queuedTogether(async () => [
      ...(await many(3, ann, long)),
      ...(await many(6, bob, SMALL)),
    ]);
    const lastSmall = jobs
      .slice(3)
      .map(({ startedAt }) => startedAt)
      .sort()[5];
    expect(jobs.slice(0, 3).filter(({ startedAt }) => startedAt < lastSmall).length).toBeLessThanOrEqual(2);
  });

  it("check one key's spec ahead of another's slow ones, and drop those whose client has gone", async () => {
    const body = `labels: {a: b}\ntime: {steps: [${"1, ".repeat(100_000)}]}`;
    const leaving = new AbortController();
    let answered = 0;
    const post = { method: "POST", body, headers: { authorization: "Bearer ann" }, signal: leaving.signal };
    const slow = Array.from({ length: 60 }, () =>
      fetch(`${service.url}/v1/validate`, post).then(() => answered++),
    );
    await until(() => answered > 0);
    await bob.submit(SMALL);
    expect(answered).toBeLessThan(20);
    leaving.abort();
    await Promise.allSettled(slow);
    await ann.http.post("/v1/validate").send(SMALL).expect(200);
    expect(await (await fetch(`${service.url}/metrics`)).text()).not.toMatch(/code="422"\} [2-9]\d/);
  });

  it("send one key's webhook while another's receiver holds all that it is sent", async () => {
    const [deaf, prompt] = [await startReceiver(() => undefined), await startReceiver()];
    const jobs = await many(205, ann, { ...SMALL, time: { steps: 2 }, webhook: { url: deaf.url } });
    await Promise.all(jobs.map(([, { id }]) => ann.ended(id)));
    await bob.submit({ ...SMALL, webhook: { url: prompt.url } });
    await until(() => prompt.received[0]);
    expect(deaf.received).toHaveLength(50);
  });

  const HUGE = { ...SMALL, space: { cells: 600_000 }, time: { steps: 2 } };
  const leaveRoom = async (bytes) => {
    const used = Number(/used_memory:(\d+)/.exec(await admin.info("memory"))[1]);
    await admin.config("SET", "maxmemory", used + bytes);
  };

  it.for([
    ["one field", HUGE, 3e6],
    [
      "fields that fill it piece by piece",
      {
        ...HUGE,
        space: { cells: 100_000 },
        output: { times: Array.from({ length: 20 }, (_, i) => (i + 1) / 20) },
      },
      15e6,
    ],
  ])("fail a job whose output cannot fit in the store: %s", async ([, spec, room]) => {
    await leaveRoom(room);
    const { id, error } = await ann.run(spec);
    expect(error).toMatchObject({ code: "store-full", message: expect.stringMatching(/maxmemory/) });
    expect(await admin.exists(`vsbdf2:data:${id}`)).toBe(0);
    expect((await bob.run(SMALL)).status).toBe("succeeded");
  });

  it("free the thread of a job that waits for room, once it is deleted", async () => {
    await admin.config("SET", "maxmemory", 0);
    await admin.config("RESETSTAT");
    const { id, links } = await ann.submit({ ...STUDY, time: { steps: 1000 } });
    await ann.running(id);
    service.lines.length = 0;
    await admin.config("SET", "maxmemory", 1);
    await until(async () => /cmdstat_set:.*rejected_calls=[1-9]/.test(await admin.info("commandstats")));
    await ann.http.delete(links.self).expect(204);
    await until(async () => !(await admin.exists("vsbdf2:held")));
    // Nor does the idle worker ask the full store for work without a pause.
    const troubles = () => service.logs().filter(({ msg }) => msg === "Trouble in tasks");
    await until(() => troubles().length > 3);
    expect(troubles()[3].time - troubles()[0].time).toBeGreaterThan(400);
    await admin.config("SET", "maxmemory", 0);
    expect((await bob.run(SMALL)).status).toBe("succeeded");
  });
});
