// Installs and builds, each only if it is missing or out of date. It must run with no package installed.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const STAMP = join(root, "dist/.built");
const SOURCES = [
  "src",
  "assembly",
  "dashboard",
  "scripts",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
];

const readJson = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));

function run(doing, command, args, options) {
  console.error(`vsbdf2: ${doing}...`);
  // To standard error, since `npm pack` and the log have a use for standard output.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled(names) {
  const { packages } = readJson("package-lock.json");
  return Object.keys(names).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return (
      existsSync(join(root, manifest)) &&
      readJson(manifest).version === packages[`node_modules/${name}`]?.version
    );
  });
}

function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  const inside = stats?.isDirectory() ? readdirSync(path).map((name) => changedAt(join(path, name))) : [];
  return Math.max(stats?.mtimeMs ?? 0, ...inside);
}

const { dependencies, devDependencies } = readJson("package.json");
const stale = SOURCES.some((source) => changedAt(join(root, source)) > changedAt(STAMP));
if (
  !isInstalled({
    ...dependencies,
    ...((stale || process.env.npm_lifecycle_event === "test") && devDependencies),
  })
) {
  // The flags undo what an outer npm may pass down, as it does in a global install from git.
  const flags =
    "--include=dev --ignore-scripts --no-audit --no-fund --global=false --dry-run=false --prefix=.";
  run("installing", `npm ci ${flags}`, [], { shell: true });
}
if (stale) run("building", process.execPath, ["scripts/build.mjs"]);
