import type { Mesh } from "./mesh.js";
import { R0, R1 } from "./ratios.js";

/** The steps whose ratio reaches a limit. */
export interface Excess {
  count: number;
  /** The first few, as [n, r_n]. */
  first: [number, number][];
  last: number;
}

export interface MeshFacts {
  kFirst: number;
  kMin: number;
  /** Leaves out the first step, as the theorems do, unless it is the only one. */
  kMax: number;
  rMax: number;
  phi: number;
}

const NAMED_STEPS = 5;

/** What the theorems ask of a mesh, gathered a step at a time. */
export class MeshSurvey {
  steps = 0;
  readonly facts: MeshFacts = { kFirst: 0, kMin: Number.POSITIVE_INFINITY, kMax: 0, rMax: 1, phi: 0 };
  readonly pastR0: Excess = { count: 0, first: [], last: 0 };
  readonly pastR1: Excess = { count: 0, first: [], last: 0 };
  /** The sum of 1/k_n, by which round-off enters l2HH. */
  reciprocalSum = 0;
  private k = 0;
  private lastRatio = 0;
  private ratioBefore = 0;

  static of(mesh: Mesh): MeshSurvey {
    const survey = new MeshSurvey();
    for (let n = 1; n <= mesh.steps; n++) survey.add(mesh.step(n));
    return survey;
  }

  add(k: number): void {
    const { facts } = this;
    const n = ++this.steps;
    facts.kMin = Math.min(facts.kMin, k);
    facts.kMax = n > 2 ? Math.max(facts.kMax, k) : k;
    if (n === 1) facts.kFirst = k;
    else {
      const r = k / this.k;
      facts.rMax = n > 2 ? Math.max(facts.rMax, r) : r;
      facts.phi += Math.max(this.ratioBefore - r, 0);
      if (r >= R0) note(this.pastR0, n, r);
      if (r >= R1) note(this.pastR1, n, r);
      this.reciprocalSum += 1 / k;
      this.ratioBefore = this.lastRatio;
      this.lastRatio = r;
    }
    this.k = k;
  }
}

function note(excess: Excess, n: number, r: number): void {
  if (excess.count++ < NAMED_STEPS) excess.first.push([n, r]);
  excess.last = n;
}
