// Behind a reverse proxy, and called from another web site.
import { afterAll, beforeAll, expect, it } from "vitest";
import { cleanUp, expectProblem, SMALL, start, startReceiver, until } from "../support/service.js";

const SITE = "https://app.example";

let api;
beforeAll(async () => {
  api = await start("serve", {
    BASE_PATH: "tools/pde/",
    TRUST_PROXY: "127.0.0.0/8",
    CORS_ORIGINS: `${SITE}/, https://other.example`,
    MAX_REQUESTS_PER_MINUTE: 20,
    WEBHOOK_ALLOW: "127.0.0.1",
  });
});
afterAll(cleanUp);

it("puts the prefix in links and webhooks, and answers with it or without", async () => {
  const { url, received } = await startReceiver();
  const reply = await api.http
    .post("/tools/pde/v1/jobs")
    .send({ ...SMALL, webhook: { url } })
    .expect(202);
  const { id, links } = reply.body;
  expect([reply.headers.location, links.result]).toEqual([
    `/tools/pde/v1/jobs/${id}`,
    `/tools/pde/v1/jobs/${id}/result`,
  ]);
  expect(JSON.parse((await until(() => received[0])).body).data.links).toEqual(links);
  expect((await api.http.get(links.result).expect(200)).body).toEqual(await api.result(id));
});

it("serves the dashboard and the reference under the prefix", async () => {
  await api.http.get("/tools/pde").expect(302).expect("location", "/tools/pde/");
  for (const page of ["/tools/pde/", "/tools/pde/docs", "/tools/pde/docs/"]) {
    const { text } = await api.http.get(page).expect(200);
    const links = [...text.matchAll(/(?:src|href)="(.*?)"/g)].map(
      ([, link]) => new URL(link, api.url + page).pathname,
    );
    expect(links.length).toBeGreaterThan(2);
    for (const link of links) {
      expect(link).toMatch(/^\/tools\/pde\//);
      await api.http.head(link).expect(200);
    }
  }
  expect((await api.http.get("/tools/pde/docs/json")).body.servers).toEqual([{ url: "/tools/pde" }]);
});

it("counts requests by the address that the proxy saw, and believes no forwarded host name", async () => {
  const from = (addresses) => api.http.get("/v1/presets").set("X-Forwarded-For", addresses);
  for (let i = 0; i < 20; i++) await from(`198.51.100.${i}, 203.0.113.1`).expect(200);
  await from("203.0.113.1").expect(429);
  await from("203.0.113.2").expect(200);
  await api.http
    .get("/v1/jobs")
    .set({ Host: "rebound.example", "X-Forwarded-Host": "localhost" })
    .expect(403);
});

it("lets the listed sites call it and read its refusals, and no others", async () => {
  const preflight = await api.http
    .options("/v1/jobs/any")
    .set({
      Origin: SITE,
      "Access-Control-Request-Method": "DELETE",
      "Access-Control-Request-Headers": "authorization,prefer",
    })
    .expect(204);
  expect(preflight.headers).toMatchObject({
    "access-control-allow-origin": SITE,
    "access-control-allow-methods": expect.stringContaining("DELETE"),
    "access-control-allow-headers": "authorization,prefer",
  });
  const from = (origin, path) => api.http.get(path).set({ Origin: origin, "Sec-Fetch-Site": "cross-site" });
  await from(SITE, "/v1/jobs").expect(200).expect("access-control-allow-origin", SITE);
  await from(SITE, "/v1/jobs/none")
    .expect(404)
    .expect("access-control-expose-headers", /retry-after/);
  const refused = await from(`${SITE}.evil.example`, "/v1/jobs");
  expectProblem(refused, 403, /CORS_ORIGINS/);
  expect(refused.headers).not.toHaveProperty("access-control-allow-origin");
});
