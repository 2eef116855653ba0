import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Redis } from "ioredis";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { cleanUp, clientOf, NO_REDIS, start, startRedis } from "../support/service.js";
import { launchBrowser, noBrowser } from "./browser.js";

const KEY = "release-key";

afterAll(cleanUp);

it.skipIf(noBrowser || NO_REDIS)(
  "jobs that the release stored open, with their plots and solutions",
  async () => {
    const { url } = await startRedis();
    const redis = new Redis(url);
    const store = JSON.parse(gunzipSync(readFileSync("test/fixtures/release-1/store.json.gz")).toString());
    for (const [key, dump] of Object.entries(store)) await redis.restore(key, 0, Buffer.from(dump, "base64"));
    redis.disconnect();
    const service = await start("api", { REDIS_URL: url, API_KEYS: KEY });
    const { items } = await clientOf(service.url, KEY).list("status=succeeded");
    expect(items.length).toBeGreaterThan(2);

    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.addInitScript((key) => sessionStorage.setItem("vsbdf2.key", key), KEY);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    for (const { id, name } of items) {
      await page.goto(`${service.url}/#/jobs/${id}`);
      if (name) await page.getByRole("heading", { name, exact: true }).waitFor();
      await page.getByRole("region", { name: "Verdict" }).waitFor();
      await page.getByRole("region", { name: "Plots" }).locator(".chart > *").waitFor();
      await page
        .getByRole("region", { name: "Solution" })
        .getByText(/^u at /)
        .first()
        .waitFor({ state: "attached" });
    }
    expect(faults).toEqual([]);
  },
);
