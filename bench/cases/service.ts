// The service under load. The client, Redis and the service share this machine's cores.
import { setTimeout as pause } from "node:timers/promises";
import { Redis } from "ioredis";
import type { Spec } from "../../src/spec/schema.js";
import { type Case, median, quantile, rounded } from "../measure.js";
import { type Client, type Job, readSpec, serve, startRedis } from "../product.js";

const THREADS = 2;
const CLIENTS = 32;
const MOST_JOBS = 30_000;
const POLLS = 500;

const small = readSpec("examples/heat.json");
const tiny: Spec = {
  ...small,
  problem: { ...small.problem, manufacture: "discrete" },
  space: { cells: 20 },
  time: { steps: [20, 40, 80] },
};

/** Keeps the service busy with small jobs, and counts them. */
async function flood(
  client: Client,
  spec: Spec,
  seconds: number,
): Promise<{ jobs: number; seconds: number }> {
  const began = performance.now();
  let jobs = 0;
  const user = async (): Promise<void> => {
    while (performance.now() < began + 1000 * seconds && jobs < MOST_JOBS) {
      const { verdict } = (await client.solve(spec)).result;
      if (verdict.status !== "pass") throw new Error(`A small job's verdict is ${verdict.status}.`);
      jobs++;
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, user));
  return { jobs, seconds: (performance.now() - began) / 1000 };
}

async function redisUsage(url: string): Promise<{ seconds: number; bytes: number }> {
  const redis = new Redis(url);
  const info = await redis.info().finally(() => redis.disconnect());
  const read = (name: string): number => Number(new RegExp(`^${name}:(.*)`, "m").exec(info)?.[1]);
  return { seconds: read("used_cpu_sys") + read("used_cpu_user"), bytes: read("used_memory") };
}

function throughput(name: string, spec: Spec, what: string): Case {
  return {
    name,
    async run(workspace) {
      const redisUrl = await startRedis(workspace);
      const client = await serve(workspace, THREADS, redisUrl);
      // V8 goes on compiling for some thousands of jobs.
      await flood(client, spec, 25);
      const before = await redisUsage(redisUrl);
      const { jobs, seconds } = await flood(client, spec, 15);
      const after = await redisUsage(redisUrl);
      const detail = `${jobs} of ${what} in ${rounded(seconds)} s, from ${CLIENTS} clients`;
      return [
        { what: "small jobs", value: jobs / seconds, unit: "a second", goal: { atLeast: 300 }, detail },
        {
          what: "Redis' CPU time",
          value: (1000 * (after.seconds - before.seconds)) / jobs,
          unit: "ms a job",
        },
        { what: "Redis' memory", value: (after.bytes - before.bytes) / jobs / 1000, unit: "kB a job" },
      ];
    },
  };
}

const polling: Case = {
  name: "service-polling",
  async run(workspace) {
    const client = await serve(workspace, THREADS);
    await client.warm(small);
    const long = { ...readSpec("examples/paper-allen-cahn.json"), time: { steps: 100_000 } };
    const jobs = await Promise.all(Array.from({ length: THREADS }, () => client.submit(long)));
    const times: number[] = [];
    // A reply counts only while every job is running. The bound on tries ends the wait for that.
    const statuses = jobs.map(({ status }) => status);
    for (let tries = 0; times.length < POLLS; tries++) {
      if (tries > 2 * POLLS) throw new Error(`The long jobs are ${statuses.join(" and ")}, not running.`);
      const began = performance.now();
      statuses[tries % THREADS] = (
        await client.request<Job>("GET", `/v1/jobs/${jobs[tries % THREADS].id}`)
      ).status;
      if (statuses.every((status) => status === "running")) times.push(performance.now() - began);
      await pause(10);
    }
    const detail = `median ${rounded(median(times))} ms over ${POLLS} polls, with every thread computing`;
    return [
      {
        what: "a poll, 99th percentile",
        value: quantile(times, 0.99),
        unit: "ms",
        goal: { atMost: 50 },
        detail,
      },
    ];
  },
};

const startUp: Case = {
  name: "service-start",
  async run(workspace, repeats) {
    const ready: number[] = [];
    const solved: number[] = [];
    while (ready.length < repeats) {
      const redisUrl = await startRedis(workspace);
      const began = performance.now();
      const client = await serve(workspace, THREADS, redisUrl);
      await client.request("GET", "/readyz");
      ready.push((performance.now() - began) / 1000);
      await client.solve(small);
      solved.push((performance.now() - began) / 1000);
      await workspace.stopAll();
    }
    return [
      { what: "start to ready", value: median(ready), unit: "s", goal: { atMost: 1 } },
      { what: "start to the first result", value: median(solved), unit: "s" },
    ];
  },
};

export const SERVICE_CASES: Case[] = [
  throughput("service-throughput-tiny", tiny, '"heat" on 20 cells with 20, 40 and 80 steps'),
  throughput("service-throughput-default", small, '"heat"'),
  polling,
  startUp,
];
