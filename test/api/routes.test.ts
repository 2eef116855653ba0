import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { PLOT_NAMES } from "../../src/report/plot-names.js";
import { validationSchema } from "../../src/study/result.js";
import { cleanUp, expectProblem, SMALL, start } from "../support/service.js";

let api;
beforeAll(async () => {
  api = await start("serve", { WORKER_THREADS: 2 });
});
afterAll(cleanUp);

describe("the paper's tables, through the queue", () => {
  const tables = JSON.parse(readFileSync("test/fixtures/paper-tables.json", "utf8"));

  it.for([
    ["paper-linear", "linear"],
    ["paper-allen-cahn", "allen-cahn"],
  ])("%s gives the 80 printed errors within 1e-4", async ([preset, table]) => {
    const { id } = await api.run((await api.http.get(`/v1/presets/${preset}`).expect(200)).body);
    const { schemes } = await api.result(id);
    const gaps = tables[table].flatMap(({ scheme, steps, printed }) => {
      const { errors } = schemes.find(({ name }) => name === scheme).runs.find((run) => run.steps === steps);
      return Object.entries(printed).map(([norm, value]) => Math.abs(errors[norm] / value - 1));
    });
    expect(gaps).toHaveLength(80);
    expect(Math.max(...gaps)).toBeLessThan(1e-4);
  });
});

describe("specs", () => {
  const json = JSON.stringify(SMALL);

  it.for([
    ["JSON under curl's default type", "application/x-www-form-urlencoded", Buffer.from(json)],
    ["UTF-16", "application/json", Buffer.from(`\ufeff${json}`, "utf16le")],
    ["YAML", "application/yaml", Buffer.from(stringify(SMALL))],
    ["a content type that is not well formed", "json", Buffer.from(json)],
    [
      "a charset after such a type",
      "json;; charset=latin1",
      Buffer.from(JSON.stringify({ ...SMALL, name: "é" }), "latin1"),
    ],
    ["no content type", undefined, Buffer.from(json)],
  ])("reads %s", async ([, type, body]) => {
    const response = await fetch(`${api.url}/v1/validate`, {
      method: "POST",
      body,
      headers: type && { "content-type": type },
    });
    expect(validationSchema.parse(await response.json()).cost.runs).toBe(3);
  });

  it.for(["/v1/jobs", "/v1/validate"])("%s points at the field and the column", async (path) => {
    const reply = await api.http
      .post(path)
      .send({ problem: { ...SMALL.problem, equation: "u_t = u_xx + foo" } });
    expectProblem(reply, 422, /foo/);
    expect(reply.body.errors[0]).toMatchObject({ pointer: "/problem/equation", column: 14 });
    expectProblem(await api.http.post(path).type("json").send('{"problem": '), 400, /./);
    expectProblem(await api.http.post(path), 400, /./);
  });

  it("lists presets that are all fit to submit", async () => {
    const { items } = (await api.http.get("/v1/presets").expect(200)).body;
    expect(items.map(({ name }) => name)).toContain("heat");
    for (const { name } of items) {
      await api.http
        .post("/v1/validate")
        .send((await api.http.get(`/v1/presets/${name}`)).body)
        .expect(200);
    }
    expectProblem(await api.http.get("/v1/presets/..%2Fpackage"), 404, /heat/);
  });
});

describe("outputs", () => {
  let self;
  beforeAll(async () => {
    self = (await api.run({ ...SMALL, output: { times: ["1/3", 1] } })).links.self;
  });
  const text = async (path) => {
    const response = await fetch(api.url + self + path);
    return [response.headers.get("content-type").split(";")[0], await response.text()];
  };

  it.for([
    ["/result?format=csv", "text/csv", /linfH/],
    ["/result?format=markdown", "text/markdown", /\| *160 *\|/],
    ["/result?format=latex", "text/x-tex", /\\begin\{tabular/],
    ["/schemes/0/solution?format=csv", "text/csv", /^x,u\n0,/],
    ["/schemes/0/solution?format=npy", "application/octet-stream", /^.NUMPY/],
    ["/schemes/0/solution?format=vtk", "application/octet-stream", /^# vtk/],
    ...PLOT_NAMES.map((name) => [`/plots/${name}.svg`, "image/svg+xml", /<svg.*<path/s]),
  ])("serves %s", async ([path, type, pattern]) => {
    expect(await text(path)).toEqual([type, expect.stringMatching(pattern)]);
  });

  it("serves each run's history, and the field at each output time", async () => {
    const history = (await api.http.get(`${self}/schemes/0/runs/1/history`).expect(200)).body;
    expect([history.t.length, history.t.at(-1)]).toEqual([81, 1]);
    for (const [query, t] of [
      ["?time=0.333333", 1 / 3],
      ["", 1],
    ]) {
      const field = (await api.http.get(`${self}/schemes/0/solution${query}`).expect(200)).body;
      expect(field.values[8]).toBeCloseTo(Math.exp(-t) * Math.sin(1.5), 4);
    }
  });

  it.for([
    ["/schemes/0/solution?time=0.5", 404, /only at 0.33+, 1/],
    ["/schemes/1/solution", 404, /no scheme 1/],
    ["/schemes/0/runs/3/history", 404, /no run 3/],
    ["/plots/pie.svg", 404, /convergence/],
    ["/result?format=pdf", 400, /latex/],
    ["/nothing", 404, /\/docs/],
    ["/%zz", 400, /./],
  ])("refuses %s", async ([path, status, words]) => {
    expectProblem(await api.http.get(self + path), status, words);
  });
});

describe("pages", () => {
  it("serves the dashboard under a policy that allows no other origin", async () => {
    const page = await api.http.get("/").expect(200).expect("content-type", /html/);
    expect(page.headers["content-security-policy"]).toMatch(/^default-src 'self';/);
    await api.http
      .get(`/${/<script[^>]* src="(.*?)"/.exec(page.text)[1]}`)
      .expect(200)
      .expect("content-type", /javascript/);
    expectProblem(await api.http.get("/package.json"), 404, /No route/);
  });

  it("serves the reference and the document behind it", async () => {
    await api.http.get("/docs").expect(200).expect("content-type", /html/);
    const { body } = await api.http.get("/openapi.json").expect(200);
    expect((await api.http.get("/docs/json")).body).toEqual(body);
    expect(Object.keys(body.paths)).toContain("/v1/jobs/{id}/plots/{name}.svg");
  });
});
