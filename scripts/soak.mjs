// Pushes mixed jobs through two API and two worker processes on loopback, killing one of each kind at
// random every second or two, and then counts what went wrong. It stops by itself.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { Webhook } from "standardwebhooks";
import { runSpec } from "../dist/index.js";
import {
  cleanUp,
  freePort,
  readMetrics,
  startProcess,
  startReceiver,
  startRedis,
  until,
  withoutTimings,
} from "./harness.mjs";

const { values } = parseArgs({ options: { jobs: { type: "string", default: "2000" } } });
const JOBS = Number(values.jobs);
const CLIENTS = 24;
const KILL_EVERY_MS = 1000;
const GIVE_UP_AT = Date.now() + 120_000 + 400 * JOBS;
const SECRET = `whsec_${randomBytes(32).toString("base64")}`;
/** What a process may gain, in MB, between the second and the last third of a steady load. */
const FLAT_MB = 30;
/** Over fewer jobs, V8 is still sizing its heaps. */
const READS_MEMORY = JOBS >= 2000;

const pick = (list) => list[Math.floor(Math.random() * list.length)];
const line = (rate) => ({
  equation: `u_t = u_xx + ${rate}*u`,
  domain: { x: [0, 1] },
  endTime: 1,
  boundary: "dirichlet",
  exact: "exp(-t)*sin(3*x)",
  manufacture: "discrete",
});
const small = (rate) => ({ problem: line(rate), space: { cells: 32 }, time: { steps: [10, 20, 40] } });
const SPECS = [
  ...Array.from({ length: 16 }, (_, i) => small(i / 8)),
  { problem: line(1), space: { cells: 4000 }, time: { steps: [200, 400, 800] } },
  {
    problem: { ...line(0), equation: "u_t = laplace(u) - u^3", domain: { x: [0, 1], y: [0, 1] } },
    space: { cells: 16 },
    time: { steps: [8, 16] },
  },
  { ...small(1), expect: { maxError: 1e-12 } },
  {
    problem: {
      equation: "u_t = u_xx + u^2",
      domain: { x: [0, 1] },
      endTime: 1,
      boundary: "neumann",
      initial: 10,
    },
  },
];

/** What each spec gives in this process, with no queue in between. */
const EXPECTED = SPECS.map((spec) => {
  try {
    return { status: "succeeded", result: withoutTimings(runSpec(spec)) };
  } catch (error) {
    if (error.name !== "SolveFailure") throw error;
    return { status: "failed" };
  }
});

async function startFleet(redisUrl) {
  const shared = {
    REDIS_URL: redisUrl,
    WORKER_THREADS: 1,
    LEASE_SECONDS: 2,
    WEBHOOK_SECRET: SECRET,
    WEBHOOK_ALLOW: "127.0.0.1",
  };
  const fleet = [];
  for (const role of ["api", "api", "worker", "worker"]) {
    const settings = { ...shared, PORT: await freePort(), WEBHOOK_RETRY_SECONDS: "0.2,0.5,1,1,1,1,1,1,1,1" };
    const member = {
      role,
      kills: 0,
      start: async () => Object.assign(member, await startProcess(role, settings)),
    };
    fleet.push(await member.start());
  }
  return fleet;
}

/** Tries either API until one answers, as a client behind a load balancer would. */
async function call(fleet, path, init = {}) {
  while (Date.now() < GIVE_UP_AT) {
    try {
      const { url } = pick(fleet.filter(({ role }) => role === "api"));
      const response = await fetch(url + path, { ...init, signal: AbortSignal.timeout(20_000) });
      if (response.status !== 503) return { status: response.status, body: await response.json() };
    } catch {}
    await sleep(20);
  }
  return { status: 0, body: {} };
}

async function runJob(fleet, webhookUrl, key) {
  const kind = Math.floor(Math.random() * SPECS.length);
  const body = JSON.stringify({ ...SPECS[kind], webhook: { url: webhookUrl } });
  let reply = await call(fleet, "/v1/jobs", { method: "POST", body, headers: { "idempotency-key": key } });
  if (reply.status !== 202) throw new Error(`A job was not accepted: ${JSON.stringify(reply)}`);
  const { id, links } = reply.body;
  const cancelled = Math.random() < 0.05;
  if (cancelled) await call(fleet, links.cancel, { method: "POST" });
  do reply = await call(fleet, links.self, { headers: { prefer: "wait=10" } });
  while (reply.status === 200 && !reply.body.finishedAt);
  const { status, finishedAt } = reply.body;
  const result = status === "succeeded" ? withoutTimings((await call(fleet, links.result)).body) : undefined;
  const right = isDeepStrictEqual({ status, ...(result && { result }) }, EXPECTED[kind]);
  return { id, status, finishedAt, right: right || (cancelled && status === "cancelled") };
}

async function runJobs(fleet, webhookUrl, name, count) {
  const jobs = [];
  let next = 0;
  const client = async () => {
    while (next < count) jobs.push(await runJob(fleet, webhookUrl, `${name}-${next++}`));
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return jobs;
}

async function killAtRandom(fleet, kind, signal) {
  for (;;) {
    await sleep(KILL_EVERY_MS * 2 * Math.random());
    if (signal.aborted) return;
    const victim = pick(fleet.filter(({ role }) => role === kind));
    await victim.kill();
    victim.kills++;
    await victim.start();
  }
}

const megabytes = ({ child }) => Math.round(execFileSync("ps", ["-o", "rss=", "-p", `${child.pid}`]) / 1024);

async function soak() {
  const fleet = await startFleet((await startRedis()).url);
  // By job, the distinct endings that its webhooks told of. One try in ten is refused.
  const told = new Map();
  const receiver = await startReceiver((_count, { body, headers }) => {
    if (Math.random() < 0.1) return 500;
    const { data } = new Webhook(SECRET).verify(body, headers);
    told.set(data.id, (told.get(data.id) ?? new Set()).add(`${data.status} ${data.finishedAt}`));
    return 204;
  });

  const began = Date.now();
  const calm = new AbortController();
  const killing = Promise.all(["api", "worker"].map((kind) => killAtRandom(fleet, kind, calm.signal)));
  const jobs = await runJobs(fleet, receiver.url, "chaos", JOBS).finally(() => calm.abort());
  await killing;
  const kills = (role) => fleet.reduce((sum, member) => sum + (member.role === role ? member.kills : 0), 0);
  const seconds = Math.round((Date.now() - began) / 1000);
  console.log(
    `${JOBS} jobs in ${seconds} s; killed an API ${kills("api")} times and a worker ${kills("worker")}`,
  );

  // A process that keeps being killed cannot show a leak, so memory is read under the same load left alone.
  const memory = [];
  for (const third of READS_MEMORY ? [1, 2, 3] : []) {
    jobs.push(...(await runJobs(fleet, receiver.url, `calm-${third}`, JOBS)));
    memory.push(fleet.map(megabytes));
    console.log(`MB of api, api, worker, worker after ${jobs.length} jobs: ${memory.at(-1).join(", ")}`);
  }

  await until(() => jobs.every(({ id }) => told.has(id))).catch(() => {});
  const metrics = await readMetrics(fleet[0].url);
  const endings = Object.entries(metrics).filter(([name]) => name.startsWith("vsbdf2_jobs_ended_total"));
  const endedTwice = ({ id, status, finishedAt }) =>
    [...(told.get(id) ?? [])].some((end) => end !== `${status} ${finishedAt}`);
  return {
    lost: jobs.filter((job) => !job.finishedAt).length,
    "accepted twice": metrics.vsbdf2_jobs_accepted_total - jobs.length,
    "finished twice": Math.max(
      jobs.filter(endedTwice).length,
      endings.reduce((sum, [, count]) => sum + count, 0) - metrics.vsbdf2_jobs_accepted_total,
    ),
    "wrong results": jobs.filter((job) => !job.right).length,
    "missing webhooks": jobs.filter(({ id }) => !told.has(id)).length,
    ...(READS_MEMORY && {
      "processes growing": fleet.filter((_, i) => memory[2][i] - memory[1][i] > FLAT_MB).length,
    }),
  };
}

process.once("SIGINT", () => void cleanUp().then(() => process.exit(130)));
try {
  const faults = Object.entries(await soak());
  console.log(faults.map(([name, count]) => `${count} ${name}`).join(", "));
  process.exitCode = faults.some(([, count]) => count !== 0) ? 1 : 0;
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
await cleanUp();
process.exit();
