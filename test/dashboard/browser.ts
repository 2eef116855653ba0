import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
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

/** Starts the built service and a browser for a suite. Each visitor has a key, and so jobs, of their own. */
export function useDashboard() {
  const keys = Array.from({ length: 30 }, () => randomUUID());
  let browser: import("playwright-core").Browser;
  let url = "";
  let stop = async () => {};

  beforeAll(async () => {
    const DATA_DIR = mkdtempSync(join(tmpdir(), "vsbdf2-"));
    const env = { PATH: process.env.PATH, PORT: "0", DATA_DIR, API_KEYS: keys.join(), WORKER_THREADS: "1" };
    const service = spawn(process.execPath, ["dist/cli/main.js", "serve"], {
      env,
      stdio: ["ignore", "ignore", "pipe"],
    });
    const exited = once(service, "exit");
    stop = async () => {
      service.kill();
      await exited;
      rmSync(DATA_DIR, { recursive: true });
    };
    url = await new Promise((resolve, reject) => {
      let printed = "";
      service.stderr.on("data", (chunk) => {
        printed += chunk;
        const address = printed.match(/http:\/\/[\d.]+:\d+(?=\s)/);
        if (address) resolve(address[0]);
      });
      service.on("exit", () => reject(new Error(`The service did not start: ${printed}`)));
    });
    browser = await chromium.launch({ executablePath, args: OFFLINE });
  });
  afterAll(async () => {
    await browser?.close();
    await stop();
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
