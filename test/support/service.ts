import supertest from "supertest";
import { expect } from "vitest";
import { HAS_REDIS, startProcess, until } from "../../scripts/harness.mjs";

export * from "../../scripts/harness.mjs";

export const NO_REDIS = !HAS_REDIS && !process.env.CI;
if (NO_REDIS) console.warn("redis-server is not installed, so the tests that need it are skipped");

export const SECRET = `whsec_${Buffer.from("a key for the tests and nothing else").toString("base64")}`;

const problem = {
  equation: "u_t = u_xx",
  domain: { x: [0, 1] },
  endTime: 1,
  boundary: "dirichlet",
  exact: "exp(-t)*sin(3*x)",
  manufacture: "discrete",
};
export const SMALL = { problem, space: { cells: 16 }, time: { steps: [40, 80, 160] } };
/** Several tasks, of some tenths of a second each. */
export const STUDY = { problem, space: { cells: 20_000 }, time: { steps: [400, 500, 600, 700] } };
/** One run of minutes, for tests that stop it. */
export const ENDLESS = { problem, space: { cells: 40_000 }, time: { steps: 1_000_000 } };
export const BLOW_UP = {
  problem: {
    equation: "u_t = u_xx + u^2",
    domain: { x: [0, 1] },
    endTime: 1,
    boundary: "neumann",
    initial: 10,
  },
};

export function clientOf(url: string, key?: string) {
  const http = supertest.agent(url);
  if (key) http.auth(key, { type: "bearer" });
  const job = async (id) => (await http.get(`/v1/jobs/${id}`).expect(200)).body;
  return {
    http,
    job,
    submit: async (spec) => (await http.post("/v1/jobs").send(spec).expect(202)).body,
    run: async (spec) => (await http.post("/v1/jobs").set("Prefer", "wait=55").send(spec).expect(200)).body,
    ended: async (id) => (await http.get(`/v1/jobs/${id}`).set("Prefer", "wait=55").expect(200)).body,
    underWay: (id) => until(async () => (await job(id)).progress > 0),
    running: (id) => until(async () => (await job(id)).status === "running"),
    result: async (id) => (await http.get(`/v1/jobs/${id}/result`).expect(200)).body,
    cancel: (id) => http.post(`/v1/jobs/${id}/cancel`).expect(200),
    list: async (query = "") => (await http.get(`/v1/jobs?${query}`).expect(200)).body,
  };
}

export async function start(role, settings = {}) {
  const process = await startProcess(role, { WORKER_THREADS: 1, ...settings });
  return { ...process, ...(process.url && clientOf(process.url)) };
}

export function expectProblem(response, status, words) {
  expect(response.status, response.text).toBe(status);
  expect(response.type).toBe("application/problem+json");
  expect(response.body).toMatchObject({ status, detail: expect.stringMatching(words) });
}
