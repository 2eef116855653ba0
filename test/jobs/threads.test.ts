import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { cleanUp, tempDir } from "../../scripts/harness.mjs";
import { priorities } from "../../src/jobs/queues.js";
import { pack, unpack } from "../../src/jobs/store/arrays.js";
import { ThreadPool, threadFile } from "../../src/jobs/threads/pool.js";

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
     });`,
  );
  const pool = new ThreadPool(file, 1, 1);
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

  it("keep the layout of format 1", () => {
    const stored = Buffer.concat([
      Buffer.from('\x13\0\0\0{"t":{"f64":[0,1]}}\0'),
      Buffer.from("000000000000f83f", "hex"),
    ]);
    expect(unpack(stored)).toEqual({ t: Float64Array.of(1.5) });
  });
});

it("ranks a study's tasks in their own order, and all behind a small job", () => {
  const [small] = priorities([{ seconds: 0.01 }]);
  const property = fc.property(
    fc.array(fc.double({ min: 0.1, max: 1e6, noNaN: true }), { minLength: 1 }),
    (times) => {
      const ranks = priorities(times.map((seconds) => ({ seconds })));
      expect(ranks).toEqual(ranks.toSorted((a, b) => a - b));
      expect(ranks[0]).toBeGreaterThan(small);
    },
  );
  fc.assert(property, { seed: 1 });
});
