#!/usr/bin/env node
import { Command, Option } from "commander";
import { VERSION } from "../version.js";
import type { RunOptions } from "./run.js";

const MISUSE = 2;

const SETTINGS = `
Settings come from the environment. The main ones (docs/running.md has all):
  HOST, PORT       where to listen: 127.0.0.1 and 3000
  REDIS_URL        the store; if unset, "serve" starts its own in DATA_DIR
  WORKER_THREADS   runs at once; by default the number of cores
  API_KEYS         comma-separated bearer tokens; each sees only its own jobs
  WEBHOOK_SECRET   signs webhooks whose spec brings no secret
  WEBHOOK_ALLOW    hosts or CIDR ranges that webhooks may reach though not public`;

const program = new Command("vsbdf2")
  .description(
    "Solves a parabolic PDE with variable step-size BDF2 and says whether the answer can be trusted.",
  )
  .version(VERSION)
  .showHelpAfterError()
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : MISUSE));

const ROLES = {
  serve: "run the API and the workers in one process",
  api: "run the API alone, on the Redis at REDIS_URL",
  worker: "compute jobs and send webhooks, from the Redis at REDIS_URL",
};
for (const role of ["serve", "api", "worker"] as const) {
  program
    .command(role)
    .description(ROLES[role])
    .addHelpText("after", SETTINGS)
    .action(async () => (await import("./serve.js")).serve(role));
}

program
  .command("health")
  .description("ask the running process that has the same settings whether it is ready; exits with 1 if not")
  .action(async () => {
    process.exitCode = await (await import("./health.js")).askHealth(process.env);
  });

program
  .command("run")
  .description("run one spec here, with no server")
  .argument("<spec>", "a JSON or YAML file, a preset's name, or - for standard input")
  .addOption(
    new Option("--format <format>", "what to print")
      .choices(["text", "json", "csv", "markdown", "latex", "answer-csv"])
      .default("text"),
  )
  .option("--out <folder>", "also write the tables, plots, histories and fields there")
  .addHelpText("after", "\nExits with 1 if the run or the verdict fails, and with 2 if the spec is wrong.")
  .action(async (source: string, options: RunOptions) => {
    process.exitCode = await (await import("./run.js")).run(source, options);
  });

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(`vsbdf2: ${(error as Error).message}\n`);
  process.exit(MISUSE);
}
