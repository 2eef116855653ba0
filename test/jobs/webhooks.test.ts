import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, it } from "vitest";
import {
  BLOW_UP,
  cleanUp,
  ENDLESS,
  expectProblem,
  freePort,
  SECRET,
  SMALL,
  start,
  startReceiver,
  until,
} from "../support/service.js";

const OWN_SECRET = `whsec_${Buffer.from("the secret that a spec brings along").toString("base64")}`;

let api;
beforeAll(async () => {
  api = await start("serve", {
    WEBHOOK_SECRET: SECRET,
    WEBHOOK_ALLOW: "127.0.0.1",
    WEBHOOK_RETRY_SECONDS: "0.1,0.2,1",
    WEBHOOK_TIMEOUT_SECONDS: 1,
  });
});
afterAll(cleanUp);

const settled = (id) =>
  until(async () => {
    const { webhook } = await api.job(id);
    return webhook.status !== "pending" && webhook;
  });

async function deliverTo(answer) {
  const { url, received } = await startReceiver(answer);
  const { id } = await api.submit({ ...SMALL, webhook: { url } });
  return { webhook: await settled(id), received };
}

it.for([
  ["job.succeeded", SMALL, undefined],
  ["job.failed", BLOW_UP, OWN_SECRET],
  ["job.cancelled", ENDLESS, OWN_SECRET],
])("sends %s, which the standardwebhooks package accepts", async ([type, spec, secret]) => {
  const { url, received } = await startReceiver();
  const { id } = await api.submit({ ...spec, name: "Δu – é", webhook: { url, secret } });
  if (spec === ENDLESS) await api.cancel(id);
  await settled(id);
  const { spec: _, webhook, ...data } = await api.job(id);
  expect(webhook).toMatchObject({ status: "delivered", attempts: [{ status: 204 }], nextAttemptAt: null });
  expect(received).toHaveLength(1);
  const payload = new Webhook(secret ?? SECRET).verify(received[0].body, received[0].headers);
  expect(payload).toEqual({ type, timestamp: data.finishedAt, data });
});

it("tries a failing receiver again, with the same id and body, and follows no redirect", async () => {
  const { webhook, received } = await deliverTo((count) => [500, 307, 200][count - 1]);
  expect(webhook.attempts.map(({ status }) => status)).toEqual([500, 307, 200]);
  expect(new Set(received.map(({ path, headers, body }) => path + headers["webhook-id"] + body)).size).toBe(
    1,
  );
  expect(Date.parse(webhook.attempts[2].at) - Date.parse(webhook.attempts[1].at)).toBeGreaterThanOrEqual(200);
});

it.for([
  ["seconds", () => "3600", 3600],
  ["a date", () => new Date(Date.now() + 7200e3).toUTCString(), 7190],
  ["years, for a day", () => "99999999999", 86_400],
])("waits as Retry-After asks, in %s", async ([, value, seconds]) => {
  const { url } = await startReceiver(() => [429, { "retry-after": value() }]);
  const { id } = await api.submit({ ...SMALL, webhook: { url } });
  await until(async () => (await api.job(id)).webhook.attempts[0]);
  const { attempts, nextAttemptAt } = (await api.job(id)).webhook;
  const pause = (Date.parse(nextAttemptAt) - Date.parse(attempts[0].at)) / 1000;
  expect(pause).toBeGreaterThanOrEqual(seconds);
  expect(pause).toBeLessThan(1.11 * seconds);
});

it("warns of a secret that is short enough to guess", async () => {
  const warningsOf = async (secret) =>
    (
      await api.http
        .post("/v1/validate")
        .send({ ...SMALL, webhook: { url: "https://hook.example/", secret } })
    ).body.warnings;
  expect(await warningsOf("whsec_YQ==")).toMatchObject([
    { code: "webhook-weak-secret", pointer: "/webhook/secret" },
  ]);
  expect(await warningsOf(OWN_SECRET)).toEqual([]);
});

it("gives a slow receiver only so long", async () => {
  const { webhook } = await deliverTo((count) => count > 1 && 200);
  expect(webhook.attempts).toMatchObject([
    { error: expect.stringMatching(/WEBHOOK_TIMEOUT_SECONDS/) },
    { status: 200 },
  ]);
});

it("stops on 410, and when the schedule runs out", async () => {
  expect((await deliverTo(() => 410)).webhook).toMatchObject({ status: "gone", attempts: { length: 1 } });
  expect((await deliverTo(() => 503)).webhook).toMatchObject({ status: "failed", attempts: { length: 4 } });
});

it("reaches a receiver that was down, even if the job was deleted meanwhile", async () => {
  const port = await freePort();
  const { id, links } = await api.submit({ ...SMALL, webhook: { url: `http://127.0.0.1:${port}/` } });
  const { error } = await until(async () => (await api.job(id)).webhook.attempts[0]);
  expect(error).toMatch(/ECONNREFUSED/);
  await api.http.delete(links.self).expect(204);
  await api.http.get(links.self).expect(404);
  const { received } = await startReceiver(undefined, port);
  expect(JSON.parse((await until(() => received[0])).body).data.id).toBe(id);
});

// Through /v1/validate, which makes no job and so sends nothing.
it.for([
  [{ url: "hook.example/path" }, "/webhook/url", /http:\/\//],
  [{ url: "ftp://hook.example/" }, "/webhook/url", /http:\/\//],
  [{ url: "https://me:word@hook.example/" }, "/webhook/url", /password/],
  [{ url: "http://127.0.0.2/" }, "/webhook/url", /WEBHOOK_ALLOW/],
  [{ url: "https://hook.example/", secret: "hunter2" }, "/webhook/secret", /whsec_/],
])("refuses %j", async ([webhook, pointer, words]) => {
  const reply = await api.http.post("/v1/validate").send({ ...SMALL, webhook });
  expectProblem(reply, 422, words);
  expect(reply.body.errors[0].pointer).toBe(pointer);
  expect(reply.text).not.toContain("hunter2");
});
