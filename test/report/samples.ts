import { readFileSync } from "node:fs";
import type { Field, History } from "../../src/norms/series.js";
import type { PlotSource } from "../../src/report/plot-names.js";
import { NORMS } from "../../src/spec/schema.js";
import type { Result, Run, SchemeResult } from "../../src/study/result.js";

export const HOSTILE = `=1+1;</text></title><script>alert("x")</script> & | \\input{a} $_%#~^{2} [a](b) *c* \u001b[31m\u202e\ud800 é γ 熱`;

export const byNorm = (value) => Object.fromEntries(NORMS.map((norm) => [norm, value(norm)]));

export function run(steps: number, changes = {}): Run {
  return {
    steps,
    cells: { x: 100 },
    errors: byNorm(() => 1 / steps ** 2),
    orders: byNorm(() => 2),
    mesh: { kFirst: 1 / steps, kMin: 1 / steps, kMax: 1 / steps, rMax: 1, phi: 0 },
    gamma: 0,
    theorems: [],
    final: { min: -0.5, max: 1, mean: 0.123456789, normH: 0.5 },
    probes: [],
    work: { seconds: steps / 1e4, iterations: steps, rejectedSteps: 0 },
    ...changes,
  };
}

export function scheme(name: string, runs: Run[], changes = {}): SchemeResult {
  const verdict = { status: "pass", reasons: [{ code: "order", message: "The orders are as expected." }] };
  return { name, refines: "time", verdict, expectedOrders: byNorm(() => 2), runs, ...changes };
}

export function result(schemes: SchemeResult[], changes = {}): Result {
  return {
    version: "1.0.0",
    reference: "exact",
    verdict: schemes[0].verdict,
    warnings: [],
    schemes,
    ...changes,
  };
}

/** The errors of the paper's first experiment. */
export function paperResult(): Result {
  const { linear } = JSON.parse(readFileSync("test/fixtures/paper-tables.json", "utf8"));
  const names = [...new Set(linear.map((row) => row.scheme))];
  const runsOf = (rows) =>
    rows.map(({ steps, computed }, j) =>
      run(steps, {
        errors: computed,
        orders: j ? byNorm((norm) => Math.log2(rows[j - 1].computed[norm] / computed[norm])) : null,
      }),
    );
  return result(names.map((name) => scheme(name, runsOf(linear.filter((row) => row.scheme === name)))));
}

export function history(times: number[]): History {
  const t = Float64Array.from(times);
  const k = t.map((time, n) => (n ? time - t[n - 1] : 0));
  const error = k.map((step, n) => step ** 2 * t[n]);
  const r = k.map((step, n) => (n > 1 ? step / k[n - 1] : 0));
  return {
    t,
    k,
    r,
    normH: t.map((time) => Math.exp(-time)),
    normV: t.map((time) => 3 * Math.exp(-time)),
    errorH: error,
    errorV: error,
  };
}

/** `u` on [0, 1] x [0, 2] x [0, 3], with as many axes as `counts` has entries. */
export function field(counts: number[], u, t = 1): Field {
  const nodes = counts.map((count, axis) =>
    Float64Array.from({ length: count }, (_, i) => ((axis + 1) * i) / (count - 1)),
  );
  const [xs, ys = [0], zs = [0]] = nodes;
  const values = new Float64Array(xs.length * ys.length * zs.length);
  let n = 0;
  for (const x of xs) for (const y of ys) for (const z of zs) values[n++] = u(x, y, z);
  return { t, axes: Object.fromEntries(nodes.map((axis, i) => ["xyz"[i], axis])), values };
}

export function source(result: Result, changes = {}): PlotSource {
  const histories = result.schemes.map(() => history([0, 0.1, 0.3, 0.6, 1]));
  return {
    spec: { problem: {} },
    result,
    histories,
    fields: result.schemes.map(() => [field([11], Math.sin)]),
    ...changes,
  };
}
