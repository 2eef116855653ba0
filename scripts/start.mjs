// One process from set-up to serving, so that npm's signals reach the service.
await import("./prepare.mjs");
await import("../dist/cli/main.js");
