// Each set-up works, or stops the process at its start with the cause.
import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { promisify } from "node:util";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import {
  CLI,
  cleanUp,
  ENDLESS,
  freePort,
  NO_REDIS,
  SMALL,
  start,
  startRedis,
  tempDir,
  until,
} from "../support/service.js";

describe.skipIf(NO_REDIS)("a Redis", () => {
  let redis;
  let admin;
  beforeAll(async () => {
    redis = await startRedis();
    admin = new Redis(redis.url).on("error", () => {});
  });
  afterAll(() => {
    admin.disconnect();
    return cleanUp();
  });

  async function urlWith(rights) {
    await admin.acl("SETUSER", "app", "reset", "on", ">word", ...rights.split(" "));
    return redis.url.replace("//", "//app:word@");
  }

  it("works for a user with neither INFO nor channels", async () => {
    const api = await start("serve", { REDIS_URL: `${await urlWith("~vsbdf2:* +@all -@dangerous")}/3` });
    expect((await api.run(SMALL)).status).toBe("succeeded");
    expect((await api.cancel((await api.submit(ENDLESS)).id)).body.status).toBe("cancelled");
    expect((await api.http.get("/readyz").expect(200)).body.store.persistence).toBe("unknown");
    expect(await api.kill("SIGTERM")).toBe(0);
    expect(await admin.info("keyspace")).toMatch(/^# Keyspace\s+db3:\S+\s*$/);
    expect(api.logs().filter(({ level }) => level > 40)).toEqual([]);
  });

  it.for([
    ["no scripts", () => urlWith("~* +@all -@scripting"), /may not run EVAL/],
    ["no streams", () => urlWith("~* +@all -@stream"), /may not run XADD/],
    ["other keys", () => urlWith("~other:* +@all"), /~vsbdf2:\*/],
    ["a wrong password", () => redis.url.replace("//", "//app:hunter2@"), /password(?!.*hunter2)/s],
    ["a database that is not there", () => `${redis.url}/99`, /no such database/],
  ])("stops a process that has %s", async ([, url, words]) => {
    const failure = await start("worker", { REDIS_URL: await url() }).catch(({ message }) => message);
    expect(failure).toMatch(/exited with 2/);
    expect(failure).toMatch(words);
  });

  it("is never used in database 0 in place of one that it turns out to lack", async () => {
    await redis.kill();
    const worker = await start("worker", { REDIS_URL: `${redis.url}/99` });
    await redis.start();
    await until(() => worker.lines.some((line) => line.includes("DB index is out of range")));
    await until(
      async () => Number(/total_connections_received:(\d+)/.exec(await admin.info("stats"))[1]) > 15,
    );
    expect(await admin.info("commandstats")).not.toMatch(/cmdstat_(eval|bzpopmin)/);
    await worker.kill();
  });

  it("is told its name over TLS, and decides a worker's health", async () => {
    const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(tempDir(), name));
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
    execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
    const names = new Set();
    const proxy = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
      names.add(socket.servername);
      const inner = createConnection(Number(new URL(redis.url).port), "127.0.0.1");
      for (const end of [socket, inner]) end.on("error", () => {}).on("close", () => socket.destroy());
      socket.pipe(inner).pipe(socket);
    });
    await once(proxy.listen(0, "localhost"), "listening");
    onTestFinished(() => void proxy.close());
    const settings = {
      REDIS_URL: `rediss://localhost:${proxy.address().port}`,
      HEALTH_PORT: `${await freePort()}`,
    };
    await expect(start("worker", settings)).rejects.toThrow(/certificate is refused/);
    await start("worker", { ...settings, NODE_EXTRA_CA_CERTS: cert });
    expect([...names]).toEqual(["localhost"]);

    const health = () =>
      promisify(execFile)(process.execPath, [CLI, "health"], { env: settings }).catch((error) => error);
    expect(await health()).toEqual({ stdout: "ready\n", stderr: "" });
    await redis.kill();
    expect(await health()).toMatchObject({ code: 1, stdout: expect.stringMatching(/does not answer/) });
  });
});
