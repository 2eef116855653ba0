// The package as a user gets it, and the manual's samples against it. It needs the npm registry.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { cleanUp, startProcess, tempDir } from "../scripts/harness.mjs";

const manual = readFileSync("docs/api.md", "utf8");
const sample = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(manual)[1];

if (!process.env.CI) console.warn("The installed package is tested only with CI=true");

describe.runIf(process.env.CI)("installed from npm pack", () => {
  let project;
  let url;
  const sh = async (command, cwd = project) =>
    (await promisify(execFile)("sh", ["-ec", command], { cwd, env: { ...process.env, URL: url } })).stdout;

  beforeAll(async () => {
    project = tempDir();
    await sh(`npm pack --ignore-scripts --pack-destination '${project}'`, ".");
    writeFileSync(join(project, "package.json"), '{"type": "module"}');
    // The generator needs TypeScript 5, so it cannot be among this project's own dependencies.
    const tools = "openapi-typescript@7 openapi-fetch@0.17 typescript@5 @types/node@20";
    await sh(`npm install --prefer-offline --no-audit --no-fund ./vsbdf2-*.tgz ${tools}`);
    await sh("cp -r node_modules/vsbdf2/openapi.yaml node_modules/vsbdf2/examples .");
    ({ url } = await startProcess("serve", { WORKER_THREADS: 1 }, join(project, "node_modules/.bin/vsbdf2")));
  }, 180_000);
  afterAll(cleanUp);

  it("runs a preset, writes its plots, and serves the dashboard", async () => {
    expect(await sh("npx vsbdf2 run heat --out out && cat out/convergence.svg")).toMatch(/pass.*<svg/is);
    expect((await fetch(url)).status).toBe(200);
  });

  it("runs a job from a generated client, and a spec in process, both type-checked", async () => {
    writeFileSync(join(project, "client.ts"), sample("ts"));
    writeFileSync(join(project, "local.ts"), sample("js"));
    await sh("npx openapi-typescript openapi.yaml -o vsbdf2.d.ts");
    await sh("npx tsc --strict --skipLibCheck --module nodenext --target es2022 client.ts local.ts");
    expect(await sh("node client.js")).toMatch(/^pass \{/);
    expect(await sh("node local.js")).toBe("pass\n");
  });

  it("runs the curl and Python samples", async () => {
    writeFileSync(join(project, "client.py"), sample("python"));
    expect(await sh("/usr/bin/python3 client.py")).toMatch(/^pass \{/);
    expect(await sh(sample("sh"))).toMatch(/pass/i);
  });

  it("gives metrics that Prometheus' own parser reads", async () => {
    const script = `import sys; from prometheus_client.parser import text_string_to_metric_families as parse
print({family.name: family.type for family in parse(sys.stdin.read())})`;
    writeFileSync(join(project, "metrics.py"), script);
    expect(await sh("curl -s $URL/metrics | /usr/bin/python3 metrics.py")).toContain(
      "'vsbdf2_job_run_seconds': 'histogram'",
    );
  });
});
