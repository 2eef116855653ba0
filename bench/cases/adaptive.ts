// Adaptive steps at equal accuracy: each side runs at its quickest settings that reach the same final error.
import type { Spec } from "../../src/spec/schema.js";
import { type Case, differences, interleave, ratio } from "../measure.js";
import { cvodePeer, type Peer, peerField } from "../peers.js";
import { readSpec, serve } from "../product.js";
import { type Method, quickest } from "../search.js";

/** The search starts from this multiple of the error allowed. */
const LOOSEST = 2;
/** CVODE's tolerance for the reference. Ten times tighter moves it by under 1e-9. */
const TIGHT = 1e-11;
/** Highest first: the quick ones cut the search among the others short. */
const ORDERS = [5, 4, 3, 2];

const example = readSpec("examples/allen-cahn-adaptive.json");

function withTolerance(tolerance: number): Spec {
  return { ...example, time: { schemes: [{ mesh: { kind: "adaptive", tolerance, maxOrder: 5 } }] } };
}

function againstCvode(name: string, allowed: number): Case {
  return {
    name,
    async run(workspace, repeats) {
      const native = await cvodePeer(workspace, "native");
      const packaged = await cvodePeer(workspace, "packaged");
      const client = await serve(workspace, 1);
      const reference = (await peerField(workspace, native, TIGHT, 5)).field;
      const rmsError = (field: ArrayLike<number>): number =>
        Math.sqrt(
          differences(field, reference).reduce((sum, error) => sum + error * error, 0) / field.length,
        );
      const methodsOf = (peer: Peer): Method[] =>
        ORDERS.map((order) => ({
          name: `order ${order}`,
          async run(tolerance) {
            const { seconds, field } = await peerField(workspace, peer, tolerance, order);
            return { seconds, error: rmsError(field) };
          },
        }));
      const run = async (tolerance: number): Promise<{ seconds: number; error: number }> => {
        const { id, seconds } = await client.solve(withTolerance(tolerance));
        return { seconds, error: rmsError(await client.finalField(id)) };
      };
      const ourChoice = await quickest([{ name: "vsbdf2", run }], LOOSEST * allowed, allowed);
      const choice = await quickest(methodsOf(native), LOOSEST * allowed, allowed);
      // The two builds take the same steps, so one search serves both.
      const [same] = methodsOf(packaged).filter(({ name }) => name === choice.name);
      const [ours, ...theirs] = await interleave(repeats, [
        ourChoice.run,
        () => same.run(choice.tolerance),
        choice.run,
      ]);
      return ["CVODE as packaged", "CVODE with native vector loops"].map((peer, index) =>
        ratio(
          `${peer} / vsbdf2`,
          theirs[index],
          ours,
          { atLeast: 1.3 },
          `${choice.description}; ${ourChoice.description}`,
        ),
      );
    },
  };
}

export const ADAPTIVE_CASES: Case[] = [
  againstCvode("adaptive-5e-4", 5e-4),
  againstCvode("adaptive-2e-5", 2e-5),
  againstCvode("adaptive-1e-6", 1e-6),
];
