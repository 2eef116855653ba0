// Run by `npm run bench`, from the project's root.
import { availableParallelism, cpus, loadavg } from "node:os";
import { Command } from "commander";
import { ACCURACY_CASES } from "./cases/accuracy.js";
import { ADAPTIVE_CASES } from "./cases/adaptive.js";
import { CLASSIC } from "./cases/classic.js";
import { DIFFUSION_CASES } from "./cases/diffusion.js";
import { GROWTH_CASES } from "./cases/growth.js";
import { SERVICE_CASES } from "./cases/service.js";
import { TABLE_CASES } from "./cases/tables.js";
import { type Case, type Figure, rounded } from "./measure.js";
import { Missing, Workspace } from "./workspace.js";

const CASES = [
  ...TABLE_CASES,
  ...ADAPTIVE_CASES,
  ...ACCURACY_CASES,
  CLASSIC,
  ...DIFFUSION_CASES,
  ...GROWTH_CASES,
  ...SERVICE_CASES,
];

function judge({ value, goal }: Figure): string {
  if (!goal) return "";
  const [met, text] =
    "atLeast" in goal
      ? [value >= goal.atLeast, `at least ${goal.atLeast}`]
      : [value <= goal.atMost, `at most ${goal.atMost}`];
  return ` (goal ${text}: ${met ? "met" : "MISSED"})`;
}

/** A case's own name picks it alone; any other word picks the cases whose names start with it. */
function pick(word: string): Case[] {
  const named = CASES.filter(({ name }) => name === word);
  const picked = named.length > 0 ? named : CASES.filter(({ name }) => name.startsWith(word));
  return picked.length > 0 ? picked : program.error(`No case's name starts with "${word}".`);
}

async function report({ name, run }: Case, repeats: number): Promise<void> {
  console.log(`\n${name}`);
  const workspace = new Workspace();
  const interrupt = (): void => void workspace.close().finally(() => process.exit(130));
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    for (const figure of await run(workspace, repeats)) {
      console.log(`  ${figure.what}: ${rounded(figure.value)} ${figure.unit}${judge(figure)}`);
      if (figure.detail) console.log(`    ${figure.detail}`);
    }
  } catch (error) {
    console.log(`  ${error instanceof Missing ? "skipped" : "FAILED"}: ${(error as Error).message}`);
    if (!(error instanceof Missing)) process.exitCode = 1;
  } finally {
    await workspace.close();
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}

const program: Command = new Command("npm run bench --")
  .description("Times vsbdf2 beside its peers. Exits with 1 if a case fails or the answers disagree.")
  .argument("[cases...]", "names, or the starts of names; by default all")
  .option("--repeats <count>", "timed turns for each side", Number, 5)
  .addHelpText("after", `\nCases:\n${CASES.map(({ name }) => `  ${name}`).join("\n")}`)
  .showHelpAfterError()
  .parse();
const { repeats } = program.opts<{ repeats: number }>();
if (!Number.isInteger(repeats) || repeats < 1)
  program.error("--repeats must be a whole number of at least 1.");
const picked = program.args.length > 0 ? program.args.flatMap(pick) : CASES;

console.log(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, load ${rounded(loadavg()[0])}, Node ${process.version}`,
);
for (const one of picked) await report(one, repeats);
