/** A time mesh that is known before the run. `times` of a custom one start at 0. */
export type MeshRule =
  | { kind: "uniform" }
  | { kind: "graded"; exponent: number }
  | { kind: "geometric"; ratio: number }
  | { kind: "random"; seed: number; maxRatio: number }
  | { kind: "custom"; times: readonly number[] };

/** Steps are computed as they are asked for, so a mesh takes no memory. */
export interface Mesh {
  steps: number;
  /** k_n, for n from 1. It is not a difference of times, which would lose the digits of a tiny step. */
  step(n: number): number;
  /** t_n, given t_(n-1). */
  time(n: number, before: number): number;
}

/** A number in [0, 1) that depends on the seed and the index alone. */
export function uniformAt(seed: number, index: number): number {
  let x = (Math.imul(seed | 0, 0x9e3779b9) ^ Math.floor(seed / 2 ** 32)) + Math.imul(index, 0x85ebca6b);
  for (const multiplier of [0x21f0aaad, 0x735a2d97]) x = Math.imul(x ^ (x >>> 15), multiplier);
  return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
}

/** A custom mesh is split evenly until it has `steps` steps. */
export function createMesh(rule: MeshRule, endTime: number, steps: number): Mesh {
  const mesh = (
    step: Mesh["step"],
    time: Mesh["time"] = (n, before) => Math.min(endTime, before + step(n)),
  ): Mesh => ({
    steps,
    step,
    time: (n, before) => (n === steps ? endTime : time(n, before)),
  });
  const proportional = (share: (n: number) => number): Mesh => {
    let total = 0;
    for (let n = 1; n <= steps; n++) total += share(n);
    return mesh((n) => (endTime * share(n)) / total);
  };
  switch (rule.kind) {
    case "uniform":
      return mesh(
        () => endTime / steps,
        (n) => (endTime * n) / steps,
      );
    case "graded": {
      const time = (n: number): number => endTime * (n / steps) ** rule.exponent;
      return mesh((n) => time(n) - time(n - 1), time);
    }
    case "geometric":
      return proportional((n) => rule.ratio ** (n - (rule.ratio > 1 ? steps : 1)));
    case "random":
      return proportional((n) => rule.maxRatio ** uniformAt(rule.seed, n));
    case "custom": {
      const { times } = rule;
      const parts = steps / (times.length - 1);
      const step = (n: number): number =>
        (times[Math.ceil(n / parts)] - times[Math.ceil(n / parts) - 1]) / parts;
      return mesh(step, (n) => times[Math.floor(n / parts)] + (n % parts) * step(n));
    }
  }
}
