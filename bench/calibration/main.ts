// Run by `npm run calibrate`, from the project's root.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Command, InvalidArgumentError } from "commander";
import { runStudy } from "../../src/study/run.js";
import { drawProblem, FAMILY_NAMES, familyOf } from "./draw.js";
import { meetsGoals, summary, TRIAL_HEADING, tally, trialLine } from "./report.js";
import { type KnownProblem, runTrial, type Trial } from "./trial.js";

interface Options {
  count: number;
  seed: number;
  from: number;
  jobs: number;
  family?: string[];
  accuracy?: number;
  problems?: string[];
  only?: string[];
  each?: boolean;
}

const list = (text: string): string[] => text.split(",");
const whole =
  (least: number) =>
  (text: string): number => {
    if (Number.isInteger(Number(text)) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${least}.`);
  };

const program: Command = new Command("npm run calibrate --")
  .description("Holds error bars against known answers. Exits with 1 if too few pass or too many bars miss.")
  .option("--count <n>", "random problems to draw", whole(1), 10_000)
  .option("--seed <n>", "which sequence of them", whole(0), 1)
  .option("--from <n>", "the number of the first", whole(0), 0)
  .option("--family <names>", `only these of ${FAMILY_NAMES.join(", ")}`, list)
  .option("--accuracy <relative>", "ask every problem for this", Number)
  .option("--jobs <n>", "processes", whole(1), 1)
  .option("--each", "print a line for each random problem too")
  .option(
    "--problems <files>",
    "run these of test/fixtures/problems instead: classic,general,systems,traps",
    list,
  )
  .option("--only <names>", "with --problems: those whose names hold one of these", list)
  .showHelpAfterError()
  .parse();
const options = program.opts<Options>();

/** Each is drawn only when its turn comes. */
function chosen({ problems, only, family, count, seed, from }: Options): (() => KnownProblem)[] {
  if (problems) {
    return problems.flatMap((file) =>
      (JSON.parse(readFileSync(`test/fixtures/problems/${file}.json`, "utf8")) as KnownProblem[])
        .filter(({ name }) => only?.some((part) => name.includes(part)) ?? true)
        .map((problem) => (): KnownProblem => ({ ...problem, family: file })),
    );
  }
  const stranger = family?.find((name) => !FAMILY_NAMES.includes(name));
  if (stranger !== undefined) program.error(`There is no family "${stranger}".`);
  const indices: number[] = [];
  for (let i = from; indices.length < count; i++)
    if (family?.includes(familyOf(seed, i)) ?? true) indices.push(i);
  return indices.map((index) => (): KnownProblem => drawProblem(seed, index));
}

function attempt(problem: KnownProblem): Trial {
  const { accuracy } = options;
  const spec = accuracy === undefined ? problem.spec : { ...problem.spec, accuracy };
  return runTrial({ ...problem, spec }, runStudy);
}

/** Hands the problems out to child processes, one at a time as each is free. */
async function inChildren(count: number, onTrial: (trial: Trial) => void): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    const child = fork(process.argv[1], process.argv.slice(2));
    child.on("message", (trial: Trial | "ready") => {
      if (trial !== "ready") onTrial(trial);
      if (next < count) child.send(next++);
      else child.disconnect();
    });
    const [code] = await once(child, "exit");
    if (code !== 0) throw new Error("A calibration process ended early.");
  };
  await Promise.all(Array.from({ length: options.jobs }, work));
}

async function calibrate(problems: (() => KnownProblem)[]): Promise<void> {
  if (!problems.length) program.error("No problem has such a name.");
  const trials: Trial[] = [];
  const listsEach = options.problems || options.each;
  const onTrial = (trial: Trial): void => {
    trials.push(trial);
    if (listsEach) console.log(trialLine(trial));
    if (options.problems || trial.isAnswered) return;
    const { name, status, reasons, miss, missAt, width, spec } = trial;
    console.log(JSON.stringify({ name, status, reasons, miss, missAt, width, spec }));
  };
  if (listsEach) console.log(TRIAL_HEADING);
  if (options.jobs > 1) await inChildren(problems.length, onTrial);
  else for (const problem of problems) onTrial(attempt(problem()));
  console.log(`\n${summary(trials)}`);
  const isGood = options.problems
    ? trials.every(({ isAcceptable }) => isAcceptable)
    : meetsGoals(tally(trials));
  process.exitCode = isGood ? 0 : 1;
}

const problems = chosen(options);
if (process.send) {
  process.on("message", (index: number) => process.send?.(attempt(problems[index]())));
  process.send("ready");
} else await calibrate(problems);
