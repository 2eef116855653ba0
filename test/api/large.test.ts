// Large specs and large outputs, and clients that do not read them.
import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Account } from "../../src/api/account.js";
import { cleanUp, ENDLESS, NO_REDIS, SMALL, start, startRedis } from "../support/service.js";

describe.skipIf(NO_REDIS)("a service", () => {
  let api;
  let admin;
  beforeAll(async () => {
    const { url } = await startRedis();
    admin = new Redis(url);
    api = await start("serve", { REDIS_URL: url, SEND_TIMEOUT_SECONDS: 1 });
  });
  afterAll(() => {
    admin.disconnect();
    return cleanUp();
  });

  const bytesFromStore = async () =>
    Number(/total_net_output_bytes:(\d+)/.exec(await admin.info("stats"))[1]);
  const times = Array.from({ length: 20_001 }, (_, i) => (i / 20_000) ** 1.1);
  const LARGE = {
    ...SMALL,
    labels: { size: "large" },
    time: { schemes: [{ mesh: { kind: "custom", times } }] },
  };

  it("gives a large spec back whole, and reads it only for replies that hold it", async () => {
    const blocker = await api.submit(ENDLESS);
    const job = await api.submit(LARGE);
    expect(job.spec.time.schemes[0].mesh.times).toEqual(times);
    const before = await bytesFromStore();
    const streams = await Promise.all(Array.from({ length: 30 }, () => fetch(api.url + job.links.events)));
    await api.cancel(blocker.id);
    for (const stream of streams) expect(await stream.text()).toContain('"succeeded"');
    // Once for the worker, and small reads.
    expect((await bytesFromStore()) - before).toBeLessThan(5 * JSON.stringify(job.spec).length);
    expect((await api.job(job.id)).spec).toEqual(job.spec);
    await api.http.get(`${job.links.self}/plots/solution.svg`).expect(200);
  });

  it("lists large and small jobs together, each as a GET gives it", async () => {
    const jobs = [];
    for (let i = 0; i < 30; i++) jobs.unshift(await api.run(i % 10 ? SMALL : LARGE));
    expect(await api.list("limit=30")).toEqual({ items: jobs, nextCursor: expect.any(String) });
  });

  it("cuts off clients that stop reading a field, and serves the one that reads", async () => {
    const { links } = await api.run({ ...SMALL, space: { cells: 500_000 }, time: { steps: 2 } });
    const url = `${api.url}${links.self}/schemes/0/solution?format=csv`;
    const stalled = await Promise.all(
      Array.from({ length: 5 }, async () => (await once(get(url, { agent: false }), "response"))[0]),
    );
    expect((await (await fetch(url)).text()).trim().split("\n")).toHaveLength(500_002);
    await sleep(2500);
    for (const response of stalled) await expect(once(response.resume(), "end")).rejects.toThrow(/aborted/);
  });
});

describe("a key's account", () => {
  const MB = 2 ** 20;

  function borrow(account, name, size) {
    const loan = { loads: 0, lent: false };
    const load = async () => {
      loan.loads++;
      return { length: size };
    };
    void account.lend(name, "route", load, new AbortController().signal, () => {
      loan.lent = true;
      return new Promise((resolve) => Object.assign(loan, { end: resolve }));
    });
    return loan;
  }
  const settle = () => new Promise(setImmediate);

  it("holds one copy for all who ask for the same bytes", async () => {
    const account = new Account();
    const loans = Array.from({ length: 20 }, () => borrow(account, "field", 60 * MB));
    await settle();
    expect(loans.every(({ lent }) => lent)).toBe(true);
    expect(loans.filter(({ loads }) => loads > 0)).toHaveLength(1);
  });

  it("makes large replies wait past its limit, and lets small ones by", async () => {
    const account = new Account();
    const loans = Array.from({ length: 20 }, (_, i) => borrow(account, i, 60 * MB));
    const small = borrow(account, "small", 1000);
    await settle();
    expect([loans.filter(({ lent }) => lent).length, small.lent, account.isCrowded]).toEqual([2, true, true]);
    loans[0].end();
    await settle();
    expect(loans.filter(({ lent }) => lent)).toHaveLength(3);
  });
});
