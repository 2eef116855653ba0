// Pushes mixed jobs of several keys, one of which floods, through two API and two worker processes on loopback.
// It kills one of each kind at random, and then counts what went wrong. It stops by itself.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { Webhook } from "standardwebhooks";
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
import { EXPECTED, IS_ONE_TASK, SPECS } from "./soak-specs.mjs";

const { values } = parseArgs({ options: { jobs: { type: "string", default: "2000" } } });
const JOBS = Number(values.jobs);
const FLOODER = "flood";
const OTHERS = ["first", "second", "third"];
/** Jobs that the flooding key keeps unfinished. */
const FLOOD = Math.min(200, Math.ceil(JOBS / 4));
const THREADS = 2;
/** On average. A restart takes a second of a core, so a long soak spreads its kills. */
const KILL_EVERY_MS = Math.max(1000, JOBS);
const GIVE_UP_AT = Date.now() + 120_000 + 400 * JOBS;
const SECRET = `whsec_${randomBytes(32).toString("base64")}`;
/** What a process may gain, in MB, between the second and the last third of a steady load. */
const FLAT_MB = 30;
/** Over fewer jobs, V8 is still sizing its heaps. */
const ROUND = 2000;
const READS_MEMORY = JOBS >= ROUND;

const pick = (list) => list[Math.floor(Math.random() * list.length)];

async function startFleet(redisUrl) {
  const shared = {
    REDIS_URL: redisUrl,
    API_KEYS: [FLOODER, ...OTHERS].join(),
    WORKER_THREADS: THREADS / 2,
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
async function call(fleet, key, path, init = {}) {
  const headers = { ...init.headers, authorization: `Bearer ${key}` };
  while (Date.now() < GIVE_UP_AT) {
    try {
      const { url } = pick(fleet.filter(({ role }) => role === "api"));
      const response = await fetch(url + path, { ...init, headers, signal: AbortSignal.timeout(20_000) });
      if (response.status !== 503) return { status: response.status, body: await response.json() };
    } catch {}
    await sleep(20);
  }
  return { status: 0, body: {} };
}

async function runJob(fleet, webhookUrl, key, name) {
  const ask = (path, init) => call(fleet, key, path, init);
  const kind = Math.floor(Math.random() * SPECS.length);
  const body = JSON.stringify({ ...SPECS[kind], webhook: { url: webhookUrl } });
  let reply = await ask("/v1/jobs", { method: "POST", body, headers: { "idempotency-key": name } });
  if (reply.status !== 202) throw new Error(`A job was not accepted: ${JSON.stringify(reply)}`);
  const { id, links } = reply.body;
  const cancelled = Math.random() < 0.05;
  if (cancelled) await ask(links.cancel, { method: "POST" });
  do reply = await ask(links.self, { headers: { prefer: "wait=10" } });
  while (reply.status === 200 && !reply.body.finishedAt);
  const { status, createdAt, startedAt, finishedAt } = reply.body;
  const result = status === "succeeded" ? withoutTimings((await ask(links.result)).body) : undefined;
  const right =
    isDeepStrictEqual({ status, ...(result && { result }) }, EXPECTED[kind]) ||
    (cancelled && status === "cancelled");
  if (!right)
    console.error(`Job ${id} of spec ${kind} is wrong: ${JSON.stringify(reply.body.error ?? status)}`);
  return { id, key, kind, status, createdAt, startedAt, finishedAt, right };
}

/** Each client submits a job when its last has ended. */
async function runJobs(fleet, webhookUrl, name, count, clientsOfKey) {
  const jobs = [];
  let next = 0;
  const client = async (key) => {
    while (next < count) jobs.push(await runJob(fleet, webhookUrl, key, `${name}-${next++}`));
  };
  const keys = [...Array(FLOOD).fill(FLOODER), ...Array(clientsOfKey).fill(OTHERS).flat()];
  await Promise.all(keys.map(client));
  return jobs;
}

/** Counts the other keys' jobs that waited longer than the longest task while the flood went ahead. */
function countLate(jobs) {
  const started = jobs.filter(({ startedAt }) => startedAt);
  const between = (from, to) => Date.parse(to) - Date.parse(from);
  const waitOf = ({ createdAt, startedAt }) => between(createdAt, startedAt);
  const flood = started.filter(({ key }) => key === FLOODER);
  const others = started.filter(({ key }) => key !== FLOODER);
  const longest = Math.max(
    ...started.filter(({ kind }) => IS_ONE_TASK[kind]).map((job) => between(job.startedAt, job.finishedAt)),
  );
  const passing = (job) =>
    flood.filter(({ startedAt }) => startedAt > job.createdAt && startedAt < job.startedAt).length;
  for (const [who, theirs] of Object.entries({ "the flooding key": flood, "the other keys": others })) {
    const waits = theirs.map(waitOf).sort((a, b) => a - b);
    const [median, most, all] = [0.5, 0.99, 1].map((share) => waits[Math.ceil(share * waits.length) - 1]);
    console.log(
      `${waits.length} jobs of ${who} waited ${median} ms (median), ${most} (99%), ${all} (longest)`,
    );
  }
  console.log(
    `The longest task took ${longest} ms; at most ${Math.max(...others.map(passing))} flooding jobs passed another's`,
  );
  // A wait in which each thread took at most one of the flood is the machine's doing, not the queue's.
  return others.filter((job) => waitOf(job) > longest && passing(job) > THREADS).length;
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
  const jobs = await runJobs(fleet, receiver.url, "chaos", JOBS, 6).finally(() => calm.abort());
  await killing;
  const kills = (role) => fleet.reduce((sum, member) => sum + (member.role === role ? member.kills : 0), 0);
  const seconds = Math.round((Date.now() - began) / 1000);
  console.log(
    `${JOBS} jobs in ${seconds} s; killed an API ${kills("api")} times and a worker ${kills("worker")}`,
  );

  // A process that keeps being killed can show neither a leak nor whose turn it is, so it is left alone for those.
  const memory = [];
  for (const round of READS_MEMORY ? [1, 2, 3] : [1]) {
    jobs.push(...(await runJobs(fleet, receiver.url, `calm-${round}`, Math.min(JOBS, ROUND), 1)));
    memory.push(fleet.map(megabytes));
    console.log(`MB of api, api, worker, worker after ${jobs.length} jobs: ${memory.at(-1).join(", ")}`);
  }
  const late = countLate(jobs.slice(JOBS));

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
    "held up by the flood": late,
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
