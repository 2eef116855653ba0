import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import staticFiles from "@fastify/static";
import Fastify from "fastify";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { cleanUp, SMALL, start } from "../support/service.js";
import { launchBrowser, noBrowser } from "./browser.js";

afterAll(cleanUp);

it.skipIf(noBrowser)("works under a path prefix, and from a copy on another origin", async () => {
  const host = Fastify({ forceCloseConnections: true });
  await host.register(staticFiles, { root: resolve("dist/dashboard") });
  host.get("/", (_request, reply) => {
    const page = readFileSync("dist/dashboard/index.html", "utf8");
    return reply
      .type("text/html")
      .send(page.replace('"vsbdf2-api" content="."', `"vsbdf2-api" content="${service.url}/pde"`));
  });
  const elsewhere = await host.listen({ host: "127.0.0.1", port: 0 });
  const service = await start("serve", { BASE_PATH: "/pde", CORS_ORIGINS: elsewhere });
  const browser = await launchBrowser();
  onTestFinished(() => browser.close().then(() => host.close()));
  const { id } = await service.run({ ...SMALL, name: "Seen from afar" });

  for (const home of [`${service.url}/pde`, `${elsewhere}/`]) {
    const page = await browser.newPage();
    const asked = [];
    page.on("request", (request) => asked.push(request.url()));
    await page.goto(`${home}#/jobs/${id}`);
    await page.getByText("Seen from afar").first().waitFor();
    const ofService = asked.filter((url) => url.startsWith(service.url));
    expect(ofService).toContain(`${service.url}/pde/v1/jobs/${id}`);
    expect(ofService.filter((url) => !url.startsWith(`${service.url}/pde`))).toEqual([]);
  }
});
