import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
await import("./build-wasm.mjs");
await import("./build-dashboard.mjs");
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: "inherit" });
// prepare.mjs builds again when a source is newer than this.
writeFileSync("dist/.built", "");
