// We are asked for an accuracy and find our own way to it. A peer is given its best grid and steps in hindsight.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Spec } from "../../src/spec/schema.js";
import { type Case, interleave, ratio, requireAgreement } from "../measure.js";
import { buildCvodeBand, scipyPeer } from "../peers.js";
import { type Client, readSpec, type Solved, serve } from "../product.js";

/** By their names in peers/settings.json. */
const PEERS = {
  lsoda2: "SciPy's banded LSODA, second-order differences",
  lsoda4: "SciPy's banded LSODA, fourth-order differences",
  cvode2: "CVODE's band solver in C, second-order differences",
  cvode4: "CVODE's band solver in C, fourth-order differences",
  etdrk4: "ETDRK4 on SciPy's FFT",
};
type PeerName = keyof typeof PEERS;
const BANDED: PeerName[] = ["lsoda2", "lsoda4", "cvode2", "cvode4"];

type Answered = Solved & { answer: NonNullable<Solved["result"]["answer"]> };

async function passed(client: Client, spec: Spec): Promise<Answered> {
  const solved = await client.solve(spec);
  const { verdict, answer } = solved.result;
  if (!answer || verdict.status !== "pass") throw new Error(`Our verdict is ${verdict.status}.`);
  return { ...solved, answer };
}

/** Our answer as peers/answers.py judges it. */
async function answerOf(client: Client, { id, answer }: Answered): Promise<object> {
  const fields = await Promise.all(answer.unknowns.map((unknown) => client.solution(id, unknown)));
  return {
    axes: Object.values(fields[0].axes),
    fields: fields.map(({ values }) => values),
    probes: answer.probes.map(({ value }) => value),
  };
}

function againstPeers(name: string, accuracy: number, peers: PeerName[], atLeast: number): Case {
  return {
    name,
    async run(workspace, repeats) {
      const spec = { ...readSpec(`bench/specs/${name}.json`), accuracy };
      const script = await scipyPeer<{ error: number; settings: unknown }>(workspace, "answers.py");
      const isNative = (peer: PeerName): boolean => peer.startsWith("cvode");
      if (peers.some(isNative)) await buildCvodeBand(workspace);
      const client = await serve(workspace, 1);
      const path = join(workspace.folder, "answer.json");
      writeFileSync(path, JSON.stringify(await answerOf(client, await passed(client, spec))));
      const { error } = await script("judge", name, path);
      requireAgreement("Our answer and the reference", error, accuracy);
      const notes: string[] = [];
      const runPeer = async (peer: PeerName, index: number): Promise<{ seconds: number }> => {
        const run = await script("time", name, peer);
        requireAgreement(`${PEERS[peer]} and the reference`, run.error, accuracy);
        notes[index] =
          `its error ${run.error.toExponential(1)} at ${run.settings}; ours ${error.toExponential(1)}`;
        return run;
      };
      await client.warm(spec);
      const [ours, ...theirs] = await interleave(repeats, [
        () => passed(client, spec),
        ...peers.map((peer, index) => () => runPeer(peer, index)),
      ]);
      return peers.map((peer, index) =>
        ratio(
          `${PEERS[peer]} / vsbdf2`,
          theirs[index],
          ours,
          isNative(peer) ? undefined : { atLeast },
          notes[index],
        ),
      );
    },
  };
}

const twoThreads = (name: string, file: string): Case => ({
  name,
  async run(workspace, repeats) {
    const spec = readSpec(`bench/specs/${file}.json`);
    const clients = [await serve(workspace, 1), await serve(workspace, 2)];
    const [first, second] = [await passed(clients[0], spec), await passed(clients[1], spec)].map(
      ({ answer }) => answer.probes,
    );
    for (const [i, { value, error }] of first.entries()) {
      const allowed = Number(error) + Number(second[i].error);
      requireAgreement(
        "The answers on one thread and on two",
        Math.abs(Number(value) - Number(second[i].value)),
        allowed,
      );
    }
    const [one, two] = await interleave(
      repeats,
      clients.map((client) => () => passed(client, spec)),
    );
    return [ratio("one thread / two threads", one, two, { atLeast: 1.3 })];
  },
});

export const ACCURACY_CASES: Case[] = [
  againstPeers("burgers-front", 1e-4, BANDED, 3),
  againstPeers("brusselator", 1e-6, BANDED, 1),
  againstPeers("gray-scott", 1e-4, ["etdrk4"], 0.3),
  againstPeers("cahn-hilliard", 1e-4, ["etdrk4"], 0.3),
  twoThreads("accuracy-two-threads-1d", "thin-front"),
  twoThreads("accuracy-two-threads-2d", "long-answer"),
];
