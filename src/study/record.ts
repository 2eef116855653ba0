import type { FinalFigures } from "../norms/gauge.js";
import type { OperatorBounds } from "../norms/lower-order.js";
import type { Field, History } from "../norms/series.js";
import type { StabilitySums } from "../norms/totals.js";
import type { Excess, MeshFacts } from "../solver/time/facts.js";
import type { RunIndex } from "./plan.js";
import type { NormValues, Run } from "./result.js";

/** What a run leaves for the verdict. It is stored as JSON while a job is under way, so every number is finite. */
export interface RunRecord {
  steps: number;
  /** From the exact solution or, with none, from the next level. Null where there is neither. */
  distance: NormValues | null;
  /** The size of round-off in each norm. */
  roundOff: Record<keyof NormValues, number>;
  mesh: MeshFacts;
  pastR0: Excess;
  pastR1: Excess;
  operator: OperatorBounds;
  stability?: StabilitySums;
  final: FinalFigures;
  /** By time, then by probe. */
  probes: number[];
  work: Run["work"];
}

export interface RunOutput extends RunIndex {
  record: RunRecord;
  history: History;
  /** Of a scheme's finest run: at the output times and the end time, ascending. */
  fields: Field[];
}
