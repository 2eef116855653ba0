import { execSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { readSettings } from "../../src/cli/settings.js";
import { BLOW_UP, CLI, cleanUp, NO_REDIS, SMALL, start, tempDir, until } from "../support/service.js";

afterEach(cleanUp);

const run = (args, spec = "") =>
  spawnSync(process.execPath, [CLI, "run", ...args], { input: stringify(spec), encoding: "utf8" });

describe("vsbdf2 run", () => {
  it("prints a table for a file, and JSON for a preset", () => {
    expect(run(["examples/heat.json"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/pass/i),
      stderr: "",
    });
    expect(JSON.parse(run(["heat", "--format", "json"]).stdout).verdict.status).toBe("pass");
  });

  it.for([
    ["a failed verdict", ["-"], { ...SMALL, expect: { maxError: 1e-15 } }, 1, /^$/],
    ["a failed run", ["-"], BLOW_UP, 1, /The run failed/],
    [
      "a wrong spec",
      ["-"],
      { problem: { ...SMALL.problem, exact: "sin(x) + foo" } },
      2,
      /\/problem\/exact, column 10/,
    ],
    ["a missing file", ["nothing.json"], "", 2, /neither a file nor a preset/],
    ["an unknown format", ["heat", "--format", "pdf"], "", 2, /markdown/],
  ])("exits non-zero on %s", ([, args, spec, status, words]) => {
    expect(run(args, spec)).toMatchObject({ status, stderr: expect.stringMatching(words) });
  });

  it("writes every output to a folder", () => {
    const out = join(tempDir(), "new/folder");
    const { stdout } = run(["-", "--format", "json", "--out", out], { ...SMALL, output: { times: [0.5] } });
    const names = ["result.tex", "convergence.svg", "scheme-0-run-2-history.json", "scheme-0-solution.npy"];
    expect(readdirSync(out)).toEqual(expect.arrayContaining(names));
    expect(readFileSync(join(out, "result.json"), "utf8")).toBe(stdout);
    expect(JSON.parse(readFileSync(join(out, "scheme-0-solution-0.json"), "utf8")).t).toBe(0.5);
  });
});

describe("vsbdf2 serve", () => {
  it.skipIf(spawnSync("curl", ["--version"]).status !== 0)("prints a curl line that works", async () => {
    const { lines } = await start("serve");
    const command = await until(() => lines.find((line) => line.includes("curl")));
    expect(JSON.parse(execSync(command, { encoding: "utf8" })).verdict.status).toBe("pass");
  });

  it("says so when its port is taken", async () => {
    const { url } = await start("serve");
    await expect(start("serve", { PORT: new URL(url).port })).rejects.toThrow(/exited with 2.*Set PORT/s);
  });

  it.skipIf(NO_REDIS)(
    "keeps its jobs in DATA_DIR through a kill, and shares the folder with no other",
    async () => {
      const settings = { DATA_DIR: tempDir() };
      const first = await start("serve", settings);
      const job = await first.run(SMALL);
      await expect(start("serve", { ...settings, TMPDIR: tempDir() })).rejects.toThrow(
        /Another vsbdf2 is using/,
      );
      await first.kill();
      expect(await (await start("serve", settings)).job(job.id)).toEqual(job);
    },
  );
});

describe("settings", () => {
  it.for([
    [{ PORT: "http" }, /PORT must be a whole number from 0 to 65535/],
    [{ WORKER_THREADS: "0" }, /WORKER_THREADS/],
    [{ MAX_STEPS: "-1" }, /MAX_STEPS/],
    [{ WEBHOOK_RETRY_SECONDS: "5,soon" }, /WEBHOOK_RETRY_SECONDS/],
    [{ WEBHOOK_SECRET: "hunter2" }, /^WEBHOOK_SECRET(?!.*hunter2)/],
    [{ REDIS_URL: "hunter2@host" }, /^REDIS_URL(?!.*hunter2)/],
    [{ REDIS_URL: "redis://host/jobs" }, /number of a database/],
    [{ CORS_ORIGINS: "app.example" }, /CORS_ORIGINS must/],
    [{ CORS_ORIGINS: "*" }, /any web site/],
    [{ TRUST_PROXY: "true" }, /TRUST_PROXY/],
    [{ BASE_PATH: "/v1" }, /BASE_PATH/],
    [{ BASE_PATH: "https://host/pde" }, /BASE_PATH/],
    [{ HOST: "0.0.0.0", API_KEYS: " , " }, /API_KEYS, or ALLOW_ANONYMOUS/],
  ])("refuses %j", ([env, words]) => {
    expect(() => readSettings(env, "serve")).toThrow(words);
  });

  it("listens widely with keys, or when told to, and takes an empty setting as unset", () => {
    for (const env of [{ API_KEYS: "k" }, { ALLOW_ANONYMOUS: "TRUE" }]) {
      expect(readSettings({ ...env, HOST: "0.0.0.0", PORT: "" }, "serve")).toMatchObject({
        host: "0.0.0.0",
        port: 3000,
      });
    }
    expect(() => readSettings({}, "worker")).toThrow(/needs REDIS_URL/);
  });

  it("retries a webhook after 5 s, and then for over a day", () => {
    const { retrySeconds } = readSettings({}, "serve").webhooks;
    expect(retrySeconds[0]).toBe(5);
    expect(retrySeconds.reduce((a, b) => a + b)).toBeGreaterThan(86_400);
  });

  it("are all in the manual", () => {
    const read = new Set();
    readSettings(new Proxy({}, { get: (_, name) => void read.add(name) }), "serve");
    const manual = readFileSync("docs/running.md", "utf8");
    expect([...read].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  });
});
