// Variable diffusion on one grid: by the same steps on both sides, and by our own steps at the peer's accuracy.
import type { Spec } from "../../src/spec/schema.js";
import { type Case, differences, interleave, ratio, requireAgreement } from "../measure.js";
import { peerField, scipyPeer } from "../peers.js";
import { readSpec, serve } from "../product.js";
import { type Choice, type Method, quickest } from "../search.js";

/** How far either side may be from the scheme's converged solution, as a share of its largest value. */
const AGREEMENT = 1e-5;
/** The script's third strategy, a new factorisation at every step, is ten times slower than either. */
const STRATEGIES = { "reused-lu": "CG on a reused sparse LU", sine: "CG on the sine transform" };

/** Those of bench/specs/diffusion.json. */
const STEPS = 100;
/** A tolerance at which the peer's linear solves leave no error that matters. */
const CONVERGED = 1e-12;
/** The peer's linear solves may add this share to the error of its steps. */
const SLACK = 0.1;

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

const sameSteps: Case = {
  name: "diffusion",
  async run(workspace, repeats) {
    const spec = readSpec("bench/specs/diffusion.json");
    const peer = await scipyPeer<object>(workspace, "scipy_diffusion.py");
    const client = await serve(workspace, 1);
    const reference = (await peerField(workspace, peer, "sine", CONVERGED, STEPS)).field;
    const errorOf = (field: ArrayLike<number>): number =>
      largest(differences(field, reference)) / largest(reference);
    const error = errorOf(await client.finalField((await client.solve(spec)).id));
    requireAgreement("Our field and SciPy's", error, AGREEMENT);
    const choices: Choice[] = [];
    for (const name of Object.keys(STRATEGIES)) {
      const run = async (tolerance: number): Promise<{ seconds: number; error: number }> => {
        const { seconds, field } = await peerField(workspace, peer, name, tolerance, STEPS);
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

const sameAccuracy: Case = {
  name: "diffusion-accuracy",
  async run(workspace, repeats) {
    const spec = readSpec("bench/specs/diffusion.json");
    const peer = await scipyPeer<object>(workspace, "scipy_diffusion.py");
    const client = await serve(workspace, 1);
    const converged = async (steps: number): Promise<Float64Array> =>
      (await peerField(workspace, peer, "sine", CONVERGED, steps)).field;
    const [plain, finer, finest] = [
      await converged(STEPS),
      await converged(2 * STEPS),
      await converged(4 * STEPS),
    ];
    // Richardson's extrapolation takes the error of the steps out, and leaves the grid's, which both sides share.
    const reference = finest.map((value, i) => value + (value - finer[i]) / 3);
    const errorOf = (field: ArrayLike<number>): number =>
      largest(differences(field, reference)) / largest(reference);
    const allowed = (1 + SLACK) * errorOf(plain);
    const adaptive = (tolerance: number): Spec => ({
      ...spec,
      time: { schemes: [{ mesh: { kind: "adaptive", tolerance, maxOrder: 5 } }] },
    });
    const runOurs: Method["run"] = async (tolerance) => {
      const { id, seconds } = await client.solve(adaptive(tolerance));
      return { seconds, error: errorOf(await client.finalField(id)) };
    };
    const runTheirs: Method["run"] = async (tolerance) => {
      const { seconds, field } = await peerField(workspace, peer, "sine", tolerance, STEPS);
      return { seconds, error: errorOf(field) };
    };
    await client.warm(adaptive(allowed));
    const choices = [
      await quickest([{ name: "sine", run: runTheirs }], 1e-3, allowed),
      await quickest([{ name: "vsbdf2", run: runOurs }], 1e-2, allowed),
    ];
    const [theirs, ours] = await interleave(
      repeats,
      choices.map(({ run }) => run),
    );
    const note = choices.map(({ description }) => description).join("; ");
    return [ratio(`SciPy, ${STRATEGIES.sine} / vsbdf2`, theirs, ours, { atLeast: 2 }, note)];
  },
};

export const DIFFUSION_CASES = [sameSteps, sameAccuracy];
