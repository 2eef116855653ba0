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
}

/** The solution at one time. `values` is dense, with x the slow index. */
export interface Field {
  t: number;
  /** Node coordinates. A periodic axis leaves out its upper end. */
  axes: { x: Float64Array; y?: Float64Array; z?: Float64Array };
  values: Float64Array;
}
