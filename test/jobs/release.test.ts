// Two promises: what the release stored opens whole, and a program written against it keeps working.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Redis } from "ioredis";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import {
  cleanUp,
  clientOf,
  NO_REDIS,
  SECRET,
  start,
  startReceiver,
  startRedis,
  until,
} from "../support/service.js";

const FOLDER = "test/fixtures/release-1";
const KEY = "release-key";
const unzipped = (name) => JSON.parse(gunzipSync(readFileSync(`${FOLDER}/${name}.json.gz`)).toString());
const { replies, repeats, results } = unzipped("replies");
const recorded = (isWanted) => Object.entries(replies).filter(([, { type }]) => isWanted(type));

/** Every number of a result by its path, but for those that count work. */
function numbersOf(value, path = "") {
  if (typeof value === "number") return [[path, value]];
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) =>
    key === "work" ? [] : numbersOf(item, `${path}/${key}`),
  );
}

describe.skipIf(NO_REDIS)("on a store that the release wrote", () => {
  let settings;
  let api;
  let receiver;
  let owed;
  const get = (path) => fetch(api.url + path, { headers: { authorization: `Bearer ${KEY}` } });

  beforeAll(async () => {
    const { url } = await startRedis();
    const admin = new Redis(url);
    receiver = await startReceiver();
    for (const [key, dump] of Object.entries(unzipped("store"))) {
      await admin.restore(key, 0, Buffer.from(dump, "base64"));
      const isOwed = key.startsWith("vsbdf2:job:") && (await admin.hget(key, "delivery")) === "pending";
      if (isOwed) owed = key;
    }
    settings = { REDIS_URL: url, API_KEYS: KEY, LEASE_SECONDS: 1, WEBHOOK_ALLOW: "127.0.0.1" };
    const service = await start("api", settings);
    api = { ...service, ...clientOf(service.url, KEY), admin };
  });
  afterAll(() => {
    api.admin.disconnect();
    return cleanUp();
  });

  it("gives every JSON reply with all that it held", async () => {
    const wanted = recorded((type) => type.includes("json"));
    expect(wanted.length).toBeGreaterThan(40);
    for (const [path, { status, body }] of wanted) {
      const reply = await get(path);
      expect(reply.status, path).toBe(status);
      expect(await reply.json(), path).toMatchObject(body);
    }
  });

  it("gives the same field files and CSV tables", async () => {
    for (const [path, { type, body }] of recorded((type) => /octet|csv/.test(type))) {
      const bytes = Buffer.from(await (await get(path)).arrayBuffer());
      expect(bytes.toString(type === "text/csv" ? "utf8" : "base64"), path).toBe(body);
    }
  });

  it("draws every plot, and prints every error that a table had", async () => {
    for (const [path, { type, body }] of recorded((type) => /svg|plain|markdown|tex$/.test(type))) {
      const reply = await get(path);
      const text = await reply.text();
      expect([reply.status, reply.headers.get("content-type").split(";")[0]], path).toEqual([200, type]);
      expect(text, path).not.toMatch(/[^\w+/](NaN|undefined)[^\w+/]/);
      if (type.includes("svg")) expect(text, path).toMatch(/<svg.*<(path|image)/s);
      else for (const digits of body.match(/\d\.\d{3,}/g)) expect(text, path).toContain(digits);
    }
  });

  it("knows its idempotency keys, bare or quoted", async () => {
    for (const { key, spec, id } of repeats) {
      const reply = await api.http.post("/v1/jobs").set("Idempotency-Key", key).send(spec).expect(202);
      expect(reply.body.id).toBe(id);
    }
  });

  it("finishes its queued and half-done jobs with the released numbers, and sends their webhook", async () => {
    // The port that the job names was the receiver's then, and may be anyone's now.
    await api.admin.hset(owed, "webhookUrl", receiver.url);
    await start("worker", settings);
    for (const [id, released] of Object.entries(results)) {
      const job = await api.ended(id);
      expect(job, job.name).toMatchObject({
        status: "succeeded",
        verdict: { status: released.verdict.status },
      });
      const now = new Map(numbersOf(await api.result(id)));
      // In a solution of size 1, iterative solves differ by some 1e-9, which an order of small errors magnifies.
      const floor = (path) => (path.includes("/orders/") ? 1e-4 : 1e-8);
      const moved = numbersOf(released)
        .map(([path, value]) => [path, value, now.get(path)])
        .filter(([path, value, found]) => !(Math.abs(found - value) <= 1e-6 * Math.abs(value) + floor(path)));
      expect(moved, job.name).toEqual([]);
    }
    const { body, headers } = await until(() => receiver.received[0]);
    expect(new Webhook(SECRET).verify(body, headers).data.name).toBe("queued");
  });
});

describe("today's contract", () => {
  const [released, today] = [`${FOLDER}/openapi.yaml`, "openapi.yaml"].map((file) =>
    parse(readFileSync(file, "utf8")),
  );

  /** The alternatives that a schema allows, with references followed. */
  function formsOf(schema, document) {
    if (schema.$ref) return formsOf(document.components.schemas[schema.$ref.split("/").at(-1)], document);
    const inner = schema.anyOf ?? schema.oneOf ?? schema.allOf;
    return inner ? inner.flatMap((form) => formsOf(form, document)) : [schema];
  }

  /** The fields, types and choices of the old schema that the new one lacks. */
  function lost(old, now, path) {
    if (!now) return [path];
    return formsOf(old, released).flatMap((form) => {
      const losses = formsOf(now, today).map((candidate) => lostFrom(form, candidate, path));
      return losses.sort((a, b) => a.length - b.length)[0];
    });
  }

  function lostFrom(old, now, path) {
    const types = [now.type ?? old.type].flat();
    if (![old.type].flat().every((type) => types.includes(type)))
      return Array(100).fill(`${path} as ${old.type}`);
    const choices = ({ const: only, enum: some }) => some ?? (only === undefined ? undefined : [only]);
    return [
      ...(choices(old) ?? [])
        .filter((choice) => choices(now)?.includes(choice) === false)
        .map((choice) => `${path} = ${choice}`),
      ...Object.entries(old.properties ?? {}).flatMap(([name, schema]) =>
        lost(schema, now.properties?.[name] ?? now.additionalProperties, `${path}.${name}`),
      ),
      ...(old.items ? lost(old.items, now.items, `${path}[]`) : []),
      ...(old.additionalProperties
        ? lost(old.additionalProperties, now.additionalProperties, `${path}.*`)
        : []),
    ];
  }

  const operations = Object.entries(released.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [
      `${method} ${path}`,
      operation,
      today.paths[path]?.[method],
    ]),
  );

  it.for(operations)("has all of %s", ([, old, now]) => {
    const bodies = (before, after, path) =>
      Object.entries(before?.content ?? {}).flatMap(([type, { schema }]) =>
        lost(schema, after?.content?.[type]?.schema, `${path} ${type}`),
      );
    expect(now?.operationId).toBe(old.operationId);
    expect(Object.keys(now.responses)).toEqual(expect.arrayContaining(Object.keys(old.responses)));
    const losses = [
      ...(old.parameters ?? []).flatMap(({ name, schema }) =>
        lost(schema, now.parameters.find((other) => other.name === name)?.schema, name),
      ),
      ...bodies(old.requestBody, now.requestBody, "request"),
      ...Object.entries(old.responses).flatMap(([status, reply]) =>
        bodies(reply, now.responses[status], status),
      ),
    ];
    expect([...new Set(losses)]).toEqual([]);
  });

  it("would be seen to lose a field", () => {
    const { spec: _, ...properties } = today.components.schemas.Job.properties;
    expect(lost(released.components.schemas.Job, { type: "object", properties }, "Job")).toEqual([
      "Job.spec",
    ]);
  });
});
