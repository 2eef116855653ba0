import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** True where a test must be skipped. CI installs the tools, so there the test runs, and fails without them. */
export function lacks(what: string, found: boolean): boolean {
  if (found || process.env.CI === "true") return false;
  console.warn(`Skipping the tests that need ${what}, which is not installed.`);
  return true;
}

/** The first Python that has these modules. */
export function findPython(modules: string): string | undefined {
  return ["/usr/bin/python3", "python3"].find(
    (python) => spawnSync(python, ["-c", `import ${modules}`]).status === 0,
  );
}

/** Runs a script in a folder that holds `files`, and returns the JSON that it prints. */
export function runPython(python, script: string, files: Record<string, string | Uint8Array>) {
  const cwd = mkdtempSync(join(tmpdir(), "vsbdf2-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    return JSON.parse(execFileSync(python, ["-c", script], { cwd, encoding: "utf8", maxBuffer: 1e8 }));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
