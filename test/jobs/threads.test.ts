import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { cleanUp, tempDir } from "../../scripts/harness.mjs";
import { pack, unpack } from "../../src/jobs/store/arrays.js";
import { ThreadPool, threadFile } from "../../src/jobs/threads/pool.js";
import { Turns } from "../../src/jobs/turns.js";

describe("a thread pool", () => {
  const file = join(tempDir(), "thread.mjs");
  writeFileSync(
    file,
    `import { threadId } from "node:worker_threads";
     import { answerCalls } from "${pathToFileURL(threadFile("host"))}";
     answerCalls({
       id: () => threadId,
       polite(_, report) { for (;;) report(0.5); },
       deaf(_, report) { report(0.5); for (;;); },
       exit: () => process.exit(3),
       hoard() { globalThis.kept = new ArrayBuffer(3e8); },
       leak() { for (const kept = []; ; ) kept.push(Array(1e4).fill(0.5)); },
     });`,
  );
  const pool = new ThreadPool(file, { size: 1, warm: 1, heapMb: 32 });
  afterAll(() => pool.close().then(cleanUp));

  const abortOnProgress = (method) => {
    const controller = new AbortController();
    const onProgress = (progress) => progress === 0.5 && controller.abort(new Error("enough"));
    return pool.call(method, null, { signal: controller.signal, onProgress });
  };

  it("keeps a thread that stops when asked", async () => {
    const before = await pool.call("id");
    await expect(abortOnProgress("polite")).rejects.toThrow("enough");
    expect(await pool.call("id")).toBe(before);
  });

  it.for([
    ["does not stop", () => expect(abortOnProgress("deaf")).rejects.toThrow("enough")],
    ["runs out of time", () => expect(pool.call("deaf", null, { timeoutMs: 20 })).rejects.toThrow(/20 ms/)],
    ["exits", () => expect(pool.call("exit")).rejects.toThrow(/code 3/)],
    ["outgrows its heap", () => expect(pool.call("leak")).rejects.toThrow(/memory/)],
    ["holds much memory", () => pool.call("hoard")],
  ])("replaces a thread that %s, and serves the call behind it", async ([, misbehave]) => {
    const before = await pool.call("id");
    const [, after] = await Promise.all([misbehave(), pool.call("id")]);
    expect(after).toBeGreaterThan(before);
  });
});

describe("stored arrays", () => {
  it("come back bit for bit, from any offset", () => {
    const property = fc.property(
      fc.float64Array(),
      fc.float64Array(),
      fc.string({ unit: "binary" }),
      fc.nat(7),
      (a, b, text, offset) => {
        const value = { text, a, inner: { b }, none: null };
        expect(unpack(Buffer.concat([Buffer.alloc(offset), pack(value)]).subarray(offset))).toEqual(value);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it("come back under any name that a user may give", () => {
    const array = Float64Array.of(1, 2);
    const value = {
      axes: { f64: array, "~f64": array },
      at: { f64: [0, 1] },
      scale: { f64: 3, x: { f64: { f64: array } } },
    };
    expect(unpack(pack(value))).toEqual(value);
  });

  it("keep the layout of format 1", () => {
    const stored = Buffer.concat([
      Buffer.from('\x13\0\0\0{"t":{"f64":[0,1]}}\0'),
      Buffer.from("000000000000f83f", "hex"),
    ]);
    expect(unpack(stored)).toEqual({ t: Float64Array.of(1.5) });
  });
});

describe("turns", () => {
  it("go round the keys, and pass over a caller that has left", async () => {
    const turns = new Turns(1);
    const order = [];
    const leaving = new AbortController();
    const calls = ["a1", "a2", "a3", "a4", "b1", "b2", "c1"].map(async (name) => {
      const free = await turns.take(name[0], name === "a2" ? leaving.signal : undefined);
      order.push(name);
      free();
    });
    leaving.abort();
    await Promise.allSettled(calls);
    expect(order).toEqual(["a1", "b1", "c1", "a3", "b2", "a4"]);
  });

  it("keep a place free that one key may not take", async () => {
    const turns = new Turns(3, 2);
    const entered = [];
    for (const key of "aaabb") void turns.take(key).then(() => entered.push(key));
    await new Promise(setImmediate);
    expect(entered).toEqual(["a", "a", "b"]);
  });
});
