// How time and memory grow with the grid and with the number of steps.
import { readFileSync } from "node:fs";
import type { Spec } from "../../src/spec/schema.js";
import { type Case, interleave, ratio, rounded } from "../measure.js";
import { fleet, readSpec, serve } from "../product.js";
import { Missing, type Workspace } from "../workspace.js";

type Method = "finite-difference" | "fourier";

/** Variable-coefficient diffusion between walls for finite differences, Allen-Cahn for Fourier. */
function problemOf(method: Method, dimensions: number): Spec["problem"] {
  const axes = ["x", "y", "z"].slice(0, dimensions);
  const domain = { x: [0, 1], ...Object.fromEntries(axes.map((axis) => [axis, [0, 1]])) };
  const waves = axes.map((axis) => `sin(2*pi*${axis})`).join("*");
  const initial = `0.3*${waves}*exp(sin(2*pi*(${axes.join(" + ")})))`;
  return method === "fourier"
    ? { equation: "u_t = 0.001*laplace(u) + u - u^3", domain, initial, boundary: "periodic", endTime: 1 }
    : {
        equation: `u_t = div((1 + 0.8*${waves})*grad(u))`,
        domain,
        initial,
        boundary: "u = 0",
        endTime: 0.01,
      };
}

/** Uses the run's own clock: the service's fixed costs would make the small grid look slow, and growth small. */
function growth(method: Method, dimensions: number, sizes: [number, number], steps: number): Case {
  return {
    name: `growth-${method === "fourier" ? "fourier" : "differences"}-${dimensions}d`,
    async run(workspace, repeats) {
      // A service for each: a large run costs its thread, and the small one would meet a cold new one.
      const clients = [await serve(workspace, 1), await serve(workspace, 1)];
      const specs = sizes.map((cells) => ({
        problem: problemOf(method, dimensions),
        space: { method, cells },
        time: { steps },
      }));
      for (const [index, client] of clients.entries()) await client.warm(specs[index]);
      const times = await interleave(
        repeats,
        specs.map(
          (spec, index) => async () => (await clients[index].solve(spec)).result.schemes[0].runs[0].work,
        ),
      );
      const [small, large] = times.map((all, index) =>
        all.map((seconds) => (1e9 * seconds) / (steps * sizes[index] ** dimensions)),
      );
      return [
        ratio(
          `time per point and step, ${sizes[1]} / ${sizes[0]} cells an axis`,
          large,
          small,
          { atMost: 2 },
          undefined,
          "ns",
        ),
      ];
    },
  };
}

/** The peak resident size, in MB, of a new worker process that has solved `spec`. */
async function peakMemory(workspace: Workspace, spec: Spec): Promise<number> {
  if (process.platform !== "linux") throw new Missing("Linux, to read a process's peak memory");
  const { client, workers } = await fleet(workspace, 1);
  await client.solve(spec);
  const status = readFileSync(`/proc/${workers[0].pid}/status`, "utf8");
  await workspace.stopAll();
  return (Number(/VmHWM:\s*(\d+) kB/.exec(status)?.[1]) * 1024) / 1e6;
}

const memoryBySteps: Case = {
  name: "memory-steps",
  async run(workspace) {
    const spec = readSpec("examples/paper-linear.json");
    const few = await peakMemory(workspace, { ...spec, time: { steps: 100_000 } });
    const many = await peakMemory(workspace, { ...spec, time: { steps: 1_000_000 } });
    const detail = `${rounded(many)} MB / ${rounded(few)} MB`;
    return [
      {
        what: "a worker's peak, 1e6 / 1e5 steps",
        value: many / few,
        unit: "x",
        goal: { atMost: 1.1 },
        detail,
      },
    ];
  },
};

const memoryOfLargeGrid: Case = {
  name: "memory-fourier",
  async run(workspace) {
    const { problem } = readSpec("examples/paper-allen-cahn.json");
    const value = await peakMemory(workspace, {
      problem,
      space: { method: "fourier", cells: 1024 },
      time: { steps: 20 },
    });
    return [{ what: "a worker's peak, 1024 x 1024", value, unit: "MB", goal: { atMost: 400 } }];
  },
};

export const GROWTH_CASES: Case[] = [
  growth("finite-difference", 1, [10_000, 100_000], 2000),
  growth("finite-difference", 2, [256, 810], 100),
  growth("finite-difference", 3, [32, 69], 100),
  growth("fourier", 1, [1024, 10_240], 2000),
  growth("fourier", 2, [256, 810], 100),
  growth("fourier", 3, [48, 104], 100),
  memoryBySteps,
  memoryOfLargeGrid,
];
