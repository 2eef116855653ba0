import { createRequire } from "node:module";

// Required, not imported: to find their exports, an import first scans every file of both, which takes 0.1 s.
const require = createRequire(import.meta.url);
export const bullmq: typeof import("bullmq") = require("bullmq");
export const ioredis: typeof import("ioredis") = require("ioredis");
