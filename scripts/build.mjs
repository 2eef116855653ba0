import { execFileSync } from "node:child_process";

await import("./build-wasm.mjs");
await import("./build-dashboard.mjs");
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: "inherit" });
