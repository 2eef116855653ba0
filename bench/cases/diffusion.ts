// The same scheme on both sides, so that only the linear algebra differs.
import { type Case, differences, interleave, ratio, requireAgreement } from "../measure.js";
import { peerField, scipyPeer } from "../peers.js";
import { readSpec, serve } from "../product.js";
import { type Choice, quickest } from "../search.js";

/** How far either side may be from the scheme's converged solution, as a share of its largest value. */
const AGREEMENT = 1e-5;
/** The script's third strategy, a new factorisation at every step, is ten times slower than either. */
const STRATEGIES = { "reused-lu": "CG on a reused sparse LU", sine: "CG on the sine transform" };

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

export const DIFFUSION: Case = {
  name: "diffusion",
  async run(workspace, repeats) {
    const spec = readSpec("bench/specs/diffusion.json");
    const peer = await scipyPeer<object>(workspace, "scipy_diffusion.py");
    const client = await serve(workspace, 1);
    const reference = (await peerField(workspace, peer, "sine", 1e-12)).field;
    const errorOf = (field: ArrayLike<number>): number =>
      largest(differences(field, reference)) / largest(reference);
    const error = errorOf(await client.finalField((await client.solve(spec)).id));
    requireAgreement("Our field and SciPy's", error, AGREEMENT);
    const choices: Choice[] = [];
    for (const name of Object.keys(STRATEGIES)) {
      const run = async (tolerance: number): Promise<{ seconds: number; error: number }> => {
        const { seconds, field } = await peerField(workspace, peer, name, tolerance);
        return { seconds, error: errorOf(field) };
      };
      choices.push(await quickest([{ name, run }], 1e-4, AGREEMENT));
    }
    await client.warm(spec);
    const [ours, ...theirs] = await interleave(repeats, [
      () => client.solve(spec),
      ...choices.map(({ run }) => run),
    ]);
    return Object.values(STRATEGIES).map((title, index) =>
      ratio(
        `SciPy, ${title} / vsbdf2`,
        theirs[index],
        ours,
        { atLeast: 5 },
        `${choices[index].description}; our error ${error.toExponential(1)}`,
      ),
    );
  },
};
