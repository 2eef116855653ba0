import { describe, expect, test } from "vitest";
import { readPreset } from "../../src/spec/presets.js";
import { button, field, jobId, noBrowser, overflow, typeset, useDashboard } from "./browser.js";

const card = (page, name) => page.getByRole("region", { name, exact: true });

async function expectValue(page, label, truth) {
  const text = await card(page, "Answer").locator(`dt:text-is("${label}") + dd`).first().textContent();
  const [value, error] = text.split(" ± ").map(Number);
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(error);
}

/** The share of the first map's pixels that are in the upper half of its colours, whose green is over 145. */
const lightShare = (page) =>
  page
    .locator("canvas")
    .first()
    .evaluate((canvas) => {
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((green, i) => i % 4 === 1 && green > 145).length / (data.length / 4);
    });

describe.skipIf(noBrowser)("the dashboard's answers", () => {
  const visit = useDashboard();

  test("a newcomer on a phone finds how warm the egg is, and slides back in time", async () => {
    const { page } = await visit({ width: 360 });
    await page.goto("/");
    await page.getByRole("link", { name: "Boiling an egg" }).click();
    await typeset(page, "T");
    await button(page, "Run").click();
    await expectValue(page, "T at r = 0", 31.653133);
    await page.getByRole("img", { name: "T in space and time" }).waitFor();
    await field(page, "Time shown").fill("24");
    await page.getByRole("img", { name: "T at t = 120" }).first().waitFor();
    expect(await card(page, "Solution").locator("dd").first().textContent()).toMatch(/^4\.99/);
    await card(page, "Values against time")
      .locator("[aria-label=area]")
      .first()
      .waitFor({ state: "attached" });
    expect(await overflow(page)).toBeLessThanOrEqual(0);
  });

  test("a newcomer watches a Turing pattern form, in each unknown", async () => {
    const { page } = await visit();
    await page.goto("/#/gallery");
    await page.getByRole("listitem").filter({ hasText: "A Turing pattern" }).getByRole("button").click();
    await page.getByRole("img", { name: "u at t = 40" }).waitFor();
    expect(await lightShare(page)).toBeGreaterThan(0.1);
    await field(page, "Time shown").fill("0");
    await expect.poll(() => lightShare(page)).toBe(0);
    await button(page, "Play").click();
    await expect.poll(async () => Number(await field(page, "Time shown").inputValue())).toBeGreaterThan(2);
    await button(page, "Pause").click();
    const frame = await field(page, "Time shown").inputValue();
    await card(page, "Solution").getByRole("radio", { name: "v" }).check();
    await page.getByRole("img", { name: `v at t = ${frame}` }).waitFor();
  });

  test("the form takes a system in the user's names, a dropped table, a quantity and an accuracy", async () => {
    const { page, api } = await visit();
    await page.goto("/");
    await field(page, "Equation").fill("c_t = laplace(c) + feed(t)\nq_t = k*c");
    await field(page, "Parameters").fill("k = 2");
    await field(page, "Coordinates").selectOption("spherical");
    await field(page, "Axis").fill("r");
    await field(page, "Boundary condition").fill("no-flux");
    await field(page, "Initial value").fill("c = 0; q = 1");
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["\ufefftime;rate\r\n0;0\r\n1;1,5\r\n"], "feed.csv"));
      return transfer;
    });
    await page.getByText("Drop a CSV file").dispatchEvent("drop", { dataTransfer });
    await field(page, "Rows, as CSV").waitFor();
    await button(page, "Add a mean, integral or flux").click();
    await field(page, "Quantity name").fill("held");
    await field(page, "Kind").selectOption("integral");
    await field(page, "Formula").fill("q");
    await field(page, "Relative accuracy").fill("1e-3");
    await button(page, "Run").click();
    // c = 0.75 t^2 and q = 1 + 0.5 t^3, everywhere.
    await expectValue(page, "c at r = 0.5", 0.75);
    await expectValue(page, "held", 2 * Math.PI);
    expect((await (await api(`jobs/${jobId(page)}`)).json()).spec.accuracy.relative).toBe(1e-3);

    const csv = await (await api(`jobs/${jobId(page)}/schemes/0/solution?format=csv`)).text();
    expect(csv).toMatch(/^r,c,q\n/);
    for (const path of ["schemes/0/solution", "schemes/0/film", "plots/history.svg"]) {
      const response = await api(`jobs/${jobId(page)}/${path}?unknown=u`);
      expect([response.status, (await response.json()).detail]).toEqual([
        404,
        expect.stringContaining("c, q"),
      ]);
    }
  });

  test("advice is a button that applies it and runs again", async () => {
    const { page, api, finished } = await visit();
    const { problem } = readPreset("egg");
    const job = await finished({ problem, accuracy: { relative: 1e-9, maxSeconds: 0.02 } });
    const { verdict } = await (await api(`jobs/${job.id}/result`)).json();
    const { advice } = verdict.reasons.find((reason) => reason.advice);
    await page.goto(`/#/jobs/${job.id}`);
    await page.getByRole("group", { name: advice.description }).getByRole("button").click();
    await expect.poll(() => jobId(page)).not.toBe(job.id);
    expect((await (await api(`jobs/${jobId(page)}`)).json()).spec).toMatchObject({
      problem,
      ...advice.patch,
    });
    await api(`jobs/${jobId(page)}/cancel`, { method: "POST" });
  });

  test("a job that kept only its end can be run again as a film", async () => {
    const { page, finished } = await visit();
    await page.goto(`/#/jobs/${(await finished(readPreset("cooled-slab"))).id}`);
    await button(page, "Run again to watch it evolve").click();
    await button(page, "Play").waitFor();
  });
});
