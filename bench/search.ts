import { interleave, median, type Timed } from "./measure.js";

const RUNGS_PER_DECADE = 4;
const TIGHTEST = 1e-12;
/** The error does not fall steadily, so the rung after the first good one may be quicker. */
const GOOD_RUNGS = 2;
/** A method is given up once it takes this many times as long as the best so far. */
const PATIENCE = 2;
const FINALISTS = 3;

export interface Method {
  name: string;
  run: (tolerance: number) => Promise<{ seconds: number; error: number }>;
}

export interface Choice {
  description: string;
  name: string;
  tolerance: number;
  run: Timed;
}

/** The quickest of the methods and tolerances, from `loosest` down, whose error is at most `allowed`. */
export async function quickest(methods: Method[], loosest: number, allowed: number): Promise<Choice> {
  const good: (Choice & { seconds: number })[] = [];
  for (const { name, run } of methods) {
    for (let rung = 0, found = 0; found < GOOD_RUNGS; rung++) {
      const tolerance = Number((loosest * 10 ** (-rung / RUNGS_PER_DECADE)).toPrecision(2));
      if (tolerance < TIGHTEST) break;
      const { seconds, error } = await run(tolerance);
      if (error <= allowed) {
        const description = `${name} at ${tolerance.toExponential()}, error ${error.toExponential(1)}`;
        good.push({ description, name, tolerance, seconds, run: () => run(tolerance) });
        found++;
      }
      if (good.some((choice) => seconds > PATIENCE * choice.seconds)) break;
    }
  }
  if (good.length === 0)
    throw new Error(`No tolerance brings ${methods[0].name} within ${allowed} of the reference.`);
  const finalists = good.sort((a, b) => a.seconds - b.seconds).slice(0, FINALISTS);
  const times = (
    await interleave(
      3,
      finalists.map(({ run }) => run),
    )
  ).map(median);
  return finalists[times.indexOf(Math.min(...times))];
}
