/**
 * A run against time, thinned to a bounded length. Every column is as long as `t`, which starts at 0
 * and ends at the end time. `k` is the step that led to `t` (0 at t = 0) and `r` its ratio to the one
 * before (0 where there is none).
 */
export interface History {
  t: Float64Array;
  k: Float64Array;
  r: Float64Array;
  normH: Float64Array;
  normV: Float64Array;
  /** Null with no exact solution. */
  errorH: Float64Array | null;
  errorV: Float64Array | null;
  /** In a system: the last four columns for each unknown. Those above are the first's. */
  byUnknown?: Record<string, Pick<History, "normH" | "normV" | "errorH" | "errorV">>;
}

/** The solution at one time. Its arrays are dense, with the first axis the slow index. */
export interface Field {
  t: number;
  /** Node coordinates, by the names of the axes and in their order. A periodic axis leaves out its upper end. */
  axes: Record<string, Float64Array>;
  /** Of the first unknown. */
  values: Float64Array;
  /** The names of all unknowns, and the values of those after the first. Format 1 has neither: its unknown is u. */
  unknowns?: string[];
  others?: Float64Array[];
}
