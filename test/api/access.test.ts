import { afterEach, expect, it } from "vitest";
import {
  cleanUp,
  clientOf,
  ENDLESS,
  expectProblem,
  SECRET,
  SMALL,
  start,
  until,
} from "../support/service.js";

afterEach(cleanUp);

it("asks for a key, keeps each key's jobs apart, and lets no secret out", async () => {
  const settings = { API_KEYS: "key-of-ann, key-of-bob", LOG_LEVEL: "debug", WEBHOOK_ALLOW: "127.0.0.1" };
  const api = await start("serve", settings);
  const [ann, bob, stranger] = ["key-of-ann", "key-of-bob", "key-of-an"].map((key) => clientOf(api.url, key));
  expectProblem(await api.http.get("/v1/jobs").expect("www-authenticate", "Bearer"), 401, /Bearer/);
  expectProblem(await api.http.get("/%761/jobs"), 401, /Bearer/);
  expectProblem(await stranger.http.post("/v1/validate").send(SMALL), 401, /not known/);
  for (const open of ["/healthz", "/readyz", "/metrics", "/openapi.json"])
    await api.http.get(open).expect(200);

  const spec = { ...SMALL, webhook: { url: `${api.url}/no-receiver`, secret: SECRET } };
  const post = (client) =>
    client.http.post("/v1/jobs").set({ "Idempotency-Key": "same", Prefer: "wait=30" }).send(spec);
  const [{ body: job }, { body: other }] = [await post(ann), await post(bob)];
  expect((await bob.list()).items.map(({ id }) => id)).toEqual([other.id]);
  expect(other.id).not.toBe(job.id);
  for (const path of [
    "",
    "/result",
    "/events",
    "/plots/steps.svg",
    "/schemes/0/solution",
    "/schemes/0/runs/0/history",
  ]) {
    await bob.http.get(job.links.self + path).expect(404);
  }
  await bob.http.post(job.links.cancel).expect(404);
  await bob.http.delete(job.links.self).expect(404);

  await until(async () => (await ann.job(job.id)).webhook.attempts.length > 0);
  const validation = await ann.http.post("/v1/validate").send(spec).expect(200);
  const seen = JSON.stringify([job, await ann.list(), await ann.result(job.id), validation.body, api.lines]);
  for (const secret of ["key-of-", SECRET.slice(6)]) expect(seen).not.toContain(secret);
});

it("with no keys, turns away other web sites and other host names", async () => {
  const { http, url } = await start("serve");
  const post = (headers) => http.post("/v1/jobs").set(headers).send(SMALL);
  for (const headers of [
    { Origin: "https://site.example" },
    { Origin: "null" },
    { "Sec-Fetch-Site": "same-site" },
  ]) {
    expectProblem(await post(headers), 403, /other web sites/);
  }
  expectProblem(await post({ Host: "rebound.example", Origin: "http://rebound.example" }), 403, /API_KEYS/);
  await post({ Origin: url, "Sec-Fetch-Site": "same-origin" }).expect(202);
  await post({ Host: "localhost:3000" }).expect(202);
  await http.get("/docs").set("Sec-Fetch-Site", "cross-site").expect(200);
});

it("names the setting behind each refusal", async () => {
  const limits = {
    MAX_BODY_BYTES: 2000,
    MAX_GRID_POINTS: 50_000,
    MAX_QUEUED_JOBS: 2,
    MAX_REQUESTS_PER_MINUTE: 12,
  };
  const { http, submit, cancel } = await start("serve", limits);
  const post = (spec) => http.post("/v1/jobs").send(spec);
  expectProblem(await post({ ...SMALL, name: "n".repeat(2000) }), 413, /MAX_BODY_BYTES/);
  expectProblem(await post({ ...SMALL, space: { cells: 60_000 } }), 422, /MAX_GRID_POINTS/);
  await submit(ENDLESS);
  const { id } = await submit(ENDLESS);
  expectProblem(await post(SMALL).expect("retry-after", /^\d+$/), 429, /MAX_QUEUED_JOBS/);
  await cancel(id);
  await submit(SMALL);
  for (let used = 7; used < 12; used++) await http.get("/v1/presets").expect(200);
  expectProblem(await http.get("/v1/presets").expect("retry-after", /^\d+$/), 429, /MAX_REQUESTS_PER_MINUTE/);
  await http.get("/readyz").expect(200);
});
