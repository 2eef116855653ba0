// The paper's two experiments: twenty runs each, with six norms of every run's error.
import type { Norm, Spec } from "../../src/spec/schema.js";
import type { Result } from "../../src/study/result.js";
import { type Case, interleave, ratio, requireAgreement } from "../measure.js";
import { scipyPeer } from "../peers.js";
import { fleet, readSpec, serve } from "../product.js";

/** Round-off alone parts the two sides by 6e-5 at 10,000 cells. The figure found is printed. */
const AGREEMENT = 3e-4;

type Runs = { errors: Partial<Record<Norm, number | null>> | null }[];

function runsOf(result: Result): Runs {
  return result.schemes.flatMap((scheme) => scheme.runs);
}

/** The largest relative difference between two sets of errors. */
function disagreement(runs: Runs, others: Runs): number {
  if (runs.length !== others.length) return Number.NaN;
  const gaps = runs.flatMap(({ errors }, index) =>
    Object.entries(others[index].errors ?? {}).map(([norm, other]) =>
      Math.abs(Number(errors?.[norm as Norm]) / Number(other) - 1),
    ),
  );
  return gaps.length > 0 ? Math.max(...gaps) : Number.NaN;
}

function againstScipy(name: string, spec: Spec, args: (string | number)[], atLeast: number, turns = 1): Case {
  return {
    name,
    async run(workspace, repeats) {
      const peer = await scipyPeer<{ runs: Runs }>(workspace, "scipy_tables.py");
      const client = await serve(workspace, 1);
      const gap = disagreement(runsOf((await client.solve(spec)).result), (await peer(...args)).runs);
      requireAgreement("Our errors and SciPy's", gap, AGREEMENT);
      await client.warm(spec);
      const [theirs, ours] = await interleave(turns * repeats, [
        () => peer(...args),
        () => client.solve(spec),
      ]);
      return [ratio("SciPy / vsbdf2", theirs, ours, { atLeast }, `errors agree to ${gap.toExponential(0)}`)];
    },
  };
}

const allenCahn = readSpec("examples/paper-allen-cahn.json");
const linear = readSpec("examples/paper-linear.json");

const twoCores: Case = {
  name: "two-cores",
  async run(workspace, repeats) {
    const clients = [
      await serve(workspace, 1),
      await serve(workspace, 2),
      (await fleet(workspace, 2)).client,
    ];
    const answers: Runs[] = [];
    for (const client of clients) answers.push(runsOf((await client.solve(allenCahn)).result));
    for (const answer of answers.slice(1))
      requireAgreement("The errors on one core and on two", disagreement(answer, answers[0]), 1e-9);
    const [one, threads, processes] = await interleave(
      repeats,
      clients.map((client) => () => client.solve(allenCahn)),
    );
    return [
      ratio("one thread / two threads", one, threads, { atLeast: 1.7 }),
      ratio("one thread / two processes", one, processes, { atLeast: 1.7 }),
    ];
  },
};

export const TABLE_CASES: Case[] = [
  againstScipy("allen-cahn", allenCahn, ["allen-cahn"], 2),
  twoCores,
  againstScipy(
    "linear-fine",
    { ...linear, space: { ...linear.space, cells: 10_000 } },
    ["linear", 10_000],
    2,
  ),
  // So short a job needs more turns for a steady median.
  againstScipy("linear", linear, ["linear"], 1, 3),
];
