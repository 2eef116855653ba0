import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { formatError } from "../../src/report/format.js";
import { button, field, jobId, noBrowser, overflow, typeset, useDashboard } from "./browser.js";

const example = (name) => JSON.parse(readFileSync(`examples/${name}.json`, "utf8"));
const heat = example("heat");
const PLOTS = {
  Convergence: "Estimated error",
  History: "norm of the solution",
  Steps: "Step ratio",
  Work: "Compute time",
};

const verdict = (page) => page.getByRole("region", { name: "Verdict" }).getByRole("heading").textContent();

async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFileSync(await file.path());
}

describe.skipIf(noBrowser)("the dashboard", () => {
  const visit = useDashboard();

  test("takes a newcomer from an equation of their own to a verdict and every plot, by keyboard", async () => {
    const { page, api } = await visit();
    await page.goto("/");
    await typeset(page, "u");
    await field(page, "Equation").selectText();
    await page.keyboard.type("u_t = D*u_xx - tanh(u)");
    await typeset(page, "tanh");
    await page.keyboard.press("Control+Enter");
    await page.getByRole("region", { name: "Answer" }).getByRole("heading", { name: "Pass" }).waitFor();
    await page.getByText("For the numerical analyst").press("Enter");

    await page.getByRole("radio", { name: "Convergence" }).focus();
    for (const text of Object.values(PLOTS)) {
      await page.locator(".chart svg", { hasText: text }).waitFor();
      await page.keyboard.press("ArrowRight");
    }
    await expect
      .poll(() => page.locator(".chart img").evaluate((image) => image.naturalWidth))
      .toBeGreaterThan(0);
    const { schemes } = await (await api(`jobs/${jobId(page)}/result`)).json();
    expect(await page.locator("section", { hasText: "Estimated errors and orders" }).textContent()).toContain(
      formatError(schemes[0].runs.at(-1).errors.finalH),
    );
  });

  test("shows an error at its field and column, and keeps the draft over a reload", async () => {
    const { page } = await visit();
    await page.goto("/");
    await field(page, "Equation").fill("u_t = u_xx + qq*u");
    const wrong = page.locator(".field", { has: page.locator("[aria-invalid=true]") });
    expect(await wrong.locator("mark").textContent()).toBe("q");
    expect(await wrong.locator("label").textContent()).toBe("Equation");
    await page.reload();
    await button(page, "Run").click();
    await page.locator("[aria-invalid=true]:focus").waitFor();
    await field(page, "Parameters").press("Home");
    await field(page, "Parameters").pressSequentially("qq = 0.50, ");
    await typeset(page, "qq");
    expect(await field(page, "Parameters").inputValue()).toContain("qq = 0.50, ");
  });

  test("offers to derive the forcing once a preset's equation is changed", async () => {
    const { page } = await visit();
    await page.goto("/#/gallery");
    await page.getByRole("link", { name: "The heat equation" }).click();
    await page.getByRole("heading", { name: "Exact solution" }).waitFor();
    await field(page, "Equation").fill("u_t = u_xx - u^3");
    await button(page, "Derive the forcing that makes it exact").click();
    await page.getByRole("heading", { name: "Derived forcing" }).waitFor();
    expect(await field(page, "Job name").inputValue()).toBe("");
    await button(page, "Run").click();
    expect(await verdict(page)).toBe("Pass");
  });

  test("reads YAML, and shows an error that has no field", async () => {
    const { page } = await visit();
    await page.goto("/");
    await page.getByRole("radio", { name: "JSON" }).check();
    const yaml = `problem: ${JSON.stringify(heat.problem)}\nexpect: {order: 2}`;
    await field(page, "Spec, as JSON or YAML").fill(yaml.replace("order", "ordre"));
    await page.getByRole("alert").getByText("ordre").waitFor();
    await field(page, "Spec, as JSON or YAML").fill(yaml);
    await page.getByRole("radio", { name: "Form" }).check();
    await field(page, "End time").fill("2");
    await page.getByRole("radio", { name: "JSON" }).check();
    const spec = JSON.parse(await field(page, "Spec, as JSON or YAML").inputValue());
    expect(spec).toMatchObject({ problem: { endTime: 2, exact: heat.problem.exact }, expect: { order: 2 } });
  });

  test("shows progress, outlives a lost connection, and cancels", async () => {
    const { page, api } = await visit();
    await page.goto("/");
    await page.getByText("Grid and time steps").click();
    await field(page, "Cells").fill("20000");
    await field(page, "Time steps").fill("1000000");
    await button(page, "Run").click();
    await page.waitForFunction(() => document.querySelector("progress")?.value > 0);
    await page.route(
      "**/events",
      async (route) => {
        await page.route("**/v1/jobs/*", (poll) => poll.abort(), { times: 1 });
        await route.abort();
      },
      { times: 1 },
    );
    await page.reload();
    await page.getByText("Trying again").waitFor();
    await page.getByText("You can leave this page").waitFor();
    await button(page, "Cancel").click();
    await page.getByText("The job was cancelled").waitFor();
    expect((await (await api(`jobs/${jobId(page)}`)).json()).status).toBe("cancelled");
  });

  test("says why a job failed, deletes it, and then knows it is gone", async () => {
    const { page, finished } = await visit();
    const job = await finished({
      problem: { ...heat.problem, equation: "u_t = u_xx + u^2", exact: undefined, initial: "50*sin(x)" },
    });
    await page.goto(`/#/jobs/${job.id}`);
    await page.getByText(job.error.message).waitFor();
    page.once("dialog", (dialog) => dialog.accept());
    await button(page, "Delete").click();
    await page.getByText("No jobs yet").waitFor();
    await page.goBack();
    await page.getByText("There is no such job").waitFor();
  });

  test("asks for a key on a shared link, downloads with it, and copies a curl command that runs", async () => {
    const { page, key, api, finished } = await visit({ signedIn: false });
    const name = "it's $(echo not) `run`";
    const job = await finished({ ...heat, name, output: { times: [0.25] } });
    await page.goto(`/#/jobs/${job.id}`);
    for (const [message, attempt] of [
      ["needs an API key", "wrong"],
      ["did not accept", key],
    ]) {
      await page.getByRole("dialog").getByText(message).waitFor();
      await field(page, "Key").fill(attempt);
      await page.keyboard.press("Enter");
    }
    expect(await verdict(page)).toBe("Pass");

    await field(page, "Time").selectOption({ index: 1 });
    const files = {
      LaTeX: "result?format=latex",
      NumPy: "schemes/0/solution?format=npy&time=0.25",
      "Download SVG": "plots/convergence.svg",
    };
    for (const [title, path] of Object.entries(files)) {
      expect(await download(page, button(page, title).first())).toEqual(
        Buffer.from(await (await api(`jobs/${job.id}/${path}`)).arrayBuffer()),
      );
    }

    await button(page, "Copy as curl").click();
    await button(page, "Copied").waitFor();
    const command = await page.evaluate(() => navigator.clipboard.readText());
    expect(command).not.toContain(key);
    const reply = execFileSync("sh", ["-c", command], {
      env: { PATH: process.env.PATH, API_KEY: key },
      stdio: "pipe",
    });
    expect(JSON.parse(reply)).toMatchObject({ name, status: "succeeded" });
  });

  test("filters and overlays jobs, with users' text left as text", async () => {
    const { page, finished } = await visit();
    const markup = "<img src=x id=planted>";
    await finished({ ...heat, name: "other" });
    for (const name of [markup, "plain"])
      await finished({
        ...heat,
        name,
        labels: { [markup.slice(0, 4)]: "a&b" },
        time: { schemes: [{ name }] },
      });
    await page.goto("/#/jobs");
    await page.getByRole("link", { name: "<img=a&b" }).first().click();
    await expect.poll(() => page.getByRole("checkbox").count()).toBe(2);
    for (const box of await page.getByRole("checkbox").all()) await box.check();
    await button(page, "Compare").click();
    const svg = String(await download(page, button(page, "Download SVG").first()));
    expect(svg).toContain("Job 1: plain");
    expect(svg).toContain("Job 2: &lt;img");
    expect(await page.locator(".chart svg", { hasText: markup }).count()).toBe(2);
    await page.getByRole("link", { name: markup }).click();
    await page.locator(".chart svg", { hasText: markup }).waitFor();
    expect(await page.locator("#planted").count()).toBe(0);

    await page.goto("/#/jobs");
    await field(page, "Status").selectOption("failed");
    await page.getByText("No job matches").waitFor();
  });

  test("says when the service is away, and tries again", async () => {
    const { page } = await visit();
    await page.route("**/v1/jobs*", (route) => route.abort(), { times: 1 });
    await page.goto("/#/jobs");
    await page.getByRole("alert").getByText("did not answer").waitFor();
    await button(page, "Try again").click();
    await page.getByText("No jobs yet").waitFor();
  });

  test("fits a phone, and gives the paper's table", async () => {
    const { page } = await visit({ width: 360 });
    await page.goto("/#/gallery");
    await page.getByRole("link", { name: "Linear experiment" }).waitFor();
    expect(await overflow(page)).toBeLessThanOrEqual(0);
    await page.getByRole("link", { name: "Linear experiment" }).click();
    await page.getByRole("heading", { name: "Derived forcing" }).waitFor();
    expect(await overflow(page)).toBeLessThanOrEqual(0);
    await button(page, "Run").click();
    await page.locator("[name=Norm][value=linfV]").check();
    await page.getByRole("cell", { name: "3.9026E-03" }).waitFor();
    expect(await overflow(page)).toBeLessThanOrEqual(0);
    await page.getByRole("link", { name: "Jobs" }).click();
    await page.getByRole("checkbox").waitFor();
    expect(await overflow(page)).toBeLessThanOrEqual(0);
  });
});
