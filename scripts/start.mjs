// One process from set-up to serving, so that npm's signals reach the service. For the same reason
// `npm start` runs this with exec; what follows its || is for Windows, which has no exec.
await import("./prepare.mjs");
await import("../dist/cli/main.js");
