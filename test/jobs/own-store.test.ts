// The store that `serve` starts for itself.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Redis } from "ioredis";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { commandsOn } from "../../src/jobs/store/own/commands.js";
import { Database } from "../../src/jobs/store/own/database.js";
import { lockFolder } from "../../src/jobs/store/own/lock.js";
import {
  cleanUp,
  ENDLESS,
  NO_REDIS,
  SMALL,
  STUDY,
  start,
  startReceiver,
  startRedis,
  tempDir,
  until,
} from "../support/service.js";

afterEach(cleanUp);

it("with no Redis, keeps jobs, results and owed webhooks through a stop and a kill", async () => {
  const settings = { PATH: "", DATA_DIR: tempDir(), SHUTDOWN_SECONDS: 0, WEBHOOK_ALLOW: "127.0.0.1" };
  const { url, received } = await startReceiver();
  const first = await start("serve", settings);
  const job = await first.run({ ...SMALL, name: "Δ \ud800", labels: { kept: "yes" } });
  const result = await first.result(job.id);
  const endless = await first.submit(ENDLESS);
  await first.running(endless.id);
  const study = await first.submit({ ...STUDY, time: { steps: [200, 300] }, webhook: { url } });
  expect(await first.kill("SIGINT")).toBe(0);

  const second = await start("serve", settings);
  const last = await second.submit(SMALL);
  await second.kill();

  // A Redis that has been installed since does not hide them.
  const third = await start("serve", { ...settings, PATH: process.env.PATH });
  expect([(await third.list("label=kept")).items, await third.result(job.id)]).toEqual([[job], result]);
  await third.cancel(endless.id);
  for (const { id } of [study, last]) expect((await third.ended(id)).status).toBe("succeeded");
  expect(JSON.parse((await until(() => received[0])).body).data.id).toBe(study.id);
});

it("gives a folder to one of many that race for it, however long its path", async () => {
  const dir = join(tempDir(), "long".repeat(40));
  mkdirSync(dir);
  const tries = await Promise.allSettled(Array.from({ length: 5 }, () => lockFolder(dir)));
  const won = tries.filter(({ status }) => status === "fulfilled");
  expect(won).toHaveLength(1);
  won[0].value.release();
  (await lockFolder(dir)).release();
});

it("keeps none of a script's writes if one of them fails", () => {
  const database = new Database();
  const commands = commandsOn(database);
  const set = (key, bytes) => commands.get("set")(key, Buffer.alloc(bytes));
  database.read("PRAGMA max_page_count = 50");
  set("a", 1);
  expect(() => set("b", 1e6)).toThrow(/full/);
  expect(() => database.commit()).toThrow(/full/);
  set("c", 1);
  database.commit();
  expect(["a", "b", "c"].map((key) => commands.get("get")(key)?.length)).toEqual([undefined, undefined, 1]);
  database.close();
});

it.skipIf(NO_REDIS)("answers its commands as Redis does", async () => {
  const redis = new Redis((await startRedis()).url);
  onTestFinished(() => redis.disconnect());
  const commands = commandsOn(new Database());
  const pick = fc.constantFrom;
  const [hash, set, name] = [pick("h", "g"), pick("y", "z"), pick("a", "b", "é c")];
  const number = pick("-3", "0", "2", "1797727706000", "515396075527");
  const limit = pick("-inf", "+inf", "0", "(0", "(2");
  const command = fc.oneof(
    fc.tuple(pick("hset", "hsetnx", "hincrby"), hash, name, number),
    fc.tuple(pick("hget", "hmget", "hdel", "hexists", "hstrlen"), hash, name),
    fc.tuple(pick("del", "unlink"), hash),
    fc.tuple(pick("zadd"), set, number, name),
    fc.tuple(pick("zrem", "zscore"), set, name),
    fc.tuple(pick("zcard"), set),
    fc.tuple(
      pick("zrangebyscore", "zrevrangebyscore"),
      set,
      limit,
      limit,
      pick([], ["WITHSCORES"], ["WITHSCORES", "LIMIT", "0", "1"]),
    ),
  );
  const asText = (reply) =>
    Array.isArray(reply) ? reply.map(asText) : reply instanceof Uint8Array ? `${Buffer.from(reply)}` : reply;
  for (const [verb, key, ...args] of fc
    .sample(command, { seed: 1, numRuns: 1500 })
    .map((words) => words.flat())) {
    const ours = asText(commands.get(verb)(key, ...args.map((arg) => Buffer.from(arg))));
    const theirs = await redis.call(verb, key, ...args);
    if (verb !== "hset") expect(ours, `${verb} ${key} ${args}`).toEqual(theirs);
  }
});
