import type { OperatorBounds } from "../norms/lower-order.js";
import type { Field, History } from "../norms/series.js";
import type { StabilitySums } from "../norms/totals.js";
import type { FailureCode } from "../solver/failure.js";
import type { GridAxis } from "../solver/space/nodes.js";
import type { Excess, MeshFacts } from "../solver/time/facts.js";
import type { RunIndex } from "./plan.js";
import type { Answer, NormValues, Run, Verdict } from "./result.js";

/** What a run leaves of one unknown. */
export interface UnknownRecord {
  /** From the exact solution or, with none, from the next level. Null where there is neither. */
  distance: NormValues | null;
  /** With no exact solution: the largest H norm, over the output times, of the difference to the next level. */
  atOutputs?: number;
  /** The size of round-off in each norm. */
  roundOff: Record<keyof NormValues, number>;
  final: Run["final"];
  /** By time, then by probe. */
  probes: number[];
}

/** One thing that a verdict rests on. A note explains, and does not weigh. */
export interface Finding extends Readonly<Verdict["reasons"][number]> {
  status: Verdict["status"] | "note";
}

/** How far an unknown's field is from an independent solution, in the H norm, at the worst output time. */
export interface WholeError {
  measured: number;
  /** The error bar of that solution. */
  uncertainty: number;
  /** Whether every value of this unknown is within the default accuracy. */
  isSmall: boolean;
}

/** What only the thread that holds a scheme's finest fields can work out. */
export interface Conclusion {
  answer: Omit<Answer, "scheme">;
  /** By unknown, for named levels with no exact solution, if it could be measured. */
  wholeErrors?: WholeError[];
  /** Reasons to think that levels which agree may all be wrong. Where the service chose the levels, the verdict. */
  findings: Finding[];
}

/** What a run leaves for the verdict. It is stored as JSON while a job is under way, so every number is finite. */
export interface RunRecord {
  steps: number;
  cells: number[];
  tolerance?: number;
  unknowns: UnknownRecord[];
  mesh: MeshFacts;
  pastR0: Excess;
  pastR1: Excess;
  operator: OperatorBounds;
  stability?: StabilitySums;
  work: Run["work"];
  conclusion?: Conclusion;
}

/** A level that was too coarse to solve. */
export interface Dropped {
  dropped: { code: FailureCode; message: string };
}

/** A run's fields at the output times and the end time. */
export interface Solution {
  axes: readonly GridAxis[];
  /** Ascending. */
  times: readonly number[];
  /** By time, then by unknown. */
  snapshots: Float64Array[][];
  /** By unknown, over the whole run. */
  spreads: number[];
  /** By time, then by unknown, where they are known better than as sums over the nodes. */
  means?: number[][];
}

export interface RunOutput extends RunIndex {
  record: RunRecord | Dropped;
  history?: History;
  /** Of a scheme's finest run. */
  fields: Field[];
}
