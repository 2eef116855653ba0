import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import { Presets, SingleBar } from "cli-progress";
import type { TableFormat } from "../report/table.js";
import { SolveFailure } from "../solver/failure.js";
import { decodeSpec } from "../spec/decode.js";
import { SpecError } from "../spec/errors.js";
import { listPresets, readPreset } from "../spec/presets.js";
import { runStudy } from "../study/run.js";
import { readLimits } from "./settings.js";
import { withTableFiles } from "./table-files.js";

export interface RunOptions {
  format: "json" | TableFormat;
  out?: string;
}

async function readSpec(source: string): Promise<unknown> {
  if (source === "-") return withTableFiles(decodeSpec(await buffer(process.stdin)), ".");
  if (existsSync(source) && !statSync(source).isDirectory())
    return withTableFiles(decodeSpec(readFileSync(source)), dirname(source));
  const preset = readPreset(source);
  if (preset) return preset;
  const names = listPresets().map(({ name }) => name);
  throw new Error(`"${source}" is neither a file nor a preset. The presets are: ${names.join(", ")}`);
}

function solve(input: unknown): ReturnType<typeof runStudy> {
  const limits = readLimits(process.env);
  if (!process.stderr.isTTY) return runStudy(input, { limits });
  const format = "{bar} {percentage}%  {duration_formatted}";
  // With wrapping left on, a Ctrl-C leaves the terminal as it was.
  const bar = new SingleBar({ format, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  let shown = 0;
  const onProgress = (fraction: number): void => {
    if (1000 * fraction < shown + 1) return;
    shown = Math.floor(1000 * fraction);
    bar.update(shown);
  };
  bar.start(1000, 0);
  try {
    return runStudy(input, { limits, onProgress });
  } finally {
    bar.stop();
  }
}

/** Loaded late, so that a run that prints JSON does not wait for it. */
async function report(study: ReturnType<typeof runStudy>, format: TableFormat): Promise<string> {
  const { renderTable, reportSourceOf } = await import("../report/table.js");
  return renderTable(study.result, format, reportSourceOf(study));
}

/** Returns the exit code. */
export async function run(source: string, { format, out }: RunOptions): Promise<number> {
  // A reader such as `head` may leave early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  try {
    const input = await readSpec(source);
    // Before the work, so that a folder that cannot be made costs no run.
    if (out) mkdirSync(out, { recursive: true });
    const study = solve(input);
    const { result } = study;
    const text = format === "json" ? JSON.stringify(result, null, 2) : await report(study, format);
    process.stdout.write(text.endsWith("\n") ? text : `${text}\n`);
    if (out) {
      const count = (await import("./write-outputs.js")).writeOutputs(out, study);
      process.stderr.write(`Wrote ${count} files to ${out}\n`);
    }
    return result.verdict.status === "fail" ? 1 : 0;
  } catch (error) {
    if (error instanceof SpecError) {
      const lines = error.errors.map(
        ({ pointer, column, detail }) =>
          `  ${pointer || "/"}${column ? `, column ${column}` : ""}: ${detail}`,
      );
      throw new Error(`The spec was refused:\n${lines.join("\n")}`);
    }
    if (!(error instanceof SolveFailure)) throw error;
    process.stderr.write(`vsbdf2: The run failed (${error.code}): ${error.message}\n`);
    return 1;
  }
}
