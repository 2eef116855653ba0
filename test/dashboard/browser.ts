import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { cleanUp, startProcess } from "../../scripts/harness.mjs";
import { lacks } from "../report/tools.js";

const OFFLINE = "gpu quic background-networking component-update sync"
  .split(" ")
  .map((name) => `--disable-${name}`);

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

export const noBrowser = lacks("Chromium (on PATH, or named by CHROMIUM)", executablePath !== undefined);

export const launchBrowser = () => chromium.launch({ executablePath, args: OFFLINE });

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (page, name) => page.getByLabel(name, { exact: true });
export const typeset = (page, text) =>
  page.locator(".preview:not(.stale) annotation", { hasText: text }).first().waitFor({ state: "attached" });
export const jobId = (page) => page.url().split("/").at(-1);

export const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

/** Starts the built service and a browser for a suite. Each visitor has a key, and so jobs, of their own. */
export function useDashboard() {
  const keys = Array.from({ length: 30 }, () => randomUUID());
  let browser: import("playwright-core").Browser;
  let url = "";

  beforeAll(async () => {
    ({ url } = await startProcess("serve", { API_KEYS: keys.join(), WORKER_THREADS: "1" }));
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await cleanUp();
  });

  /** The test fails on any script error, any breach of the content security policy, and any request elsewhere. */
  return async function visit({ signedIn = true, width = 1280 } = {}) {
    const key = keys.pop();
    const context = await browser.newContext({
      baseURL: url,
      viewport: { width, height: 800 },
      permissions: ["clipboard-read", "clipboard-write"],
    });
    context.setDefaultTimeout(30_000);
    if (signedIn) await context.addInitScript((key) => sessionStorage.setItem("vsbdf2.key", key), key);
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content Security Policy|attribute/.test(message.text()) && faults.push(message.text()),
    );
    page.on(
      "request",
      (request) =>
        /^(blob|data):/.test(request.url()) || request.url().startsWith(url) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const api = (path, init = {}) =>
      fetch(`${url}/v1/${path}`, { ...init, headers: { authorization: `Bearer ${key}`, prefer: "wait=40" } });
    const finished = async (spec) =>
      (await api("jobs", { method: "POST", body: JSON.stringify(spec) })).json();
    return { page, key, api, finished };
  };
}
