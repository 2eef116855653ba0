/** What one spec may ask for. */
export interface Limits {
  expressionLength: number;
  expressionDepth: number;
  /** Nodes of an expression's tree, once it has been differentiated. */
  expressionNodes: number;
  gridPoints: number;
  steps: number;
  runs: number;
  /** Grid points times steps, summed over the runs. */
  work: number;
  memoryBytes: number;
  outputBytes: number;
}

export const DEFAULT_LIMITS: Limits = {
  expressionLength: 10_000,
  expressionDepth: 100,
  expressionNodes: 20_000,
  gridPoints: 4_300_000,
  steps: 2_000_000,
  runs: 200,
  work: 5e10,
  memoryBytes: 2e9,
  outputBytes: 256 * 2 ** 20,
};

/** The setting that changes each limit. A refusal names it. */
export const LIMIT_SETTINGS: Record<keyof Limits, string> = {
  expressionLength: "MAX_EXPRESSION_LENGTH",
  expressionDepth: "MAX_EXPRESSION_DEPTH",
  expressionNodes: "MAX_EXPRESSION_NODES",
  gridPoints: "MAX_GRID_POINTS",
  steps: "MAX_STEPS",
  runs: "MAX_RUNS",
  work: "MAX_WORK",
  memoryBytes: "MAX_MEMORY_BYTES",
  outputBytes: "MAX_OUTPUT_BYTES",
};

/** The words of a refusal: what was asked for, the limit, and the setting that raises it. */
export function pastLimit(limits: Limits, limit: keyof Limits, what: string): string {
  return `${what}; the limit is ${limits[limit]} (${LIMIT_SETTINGS[limit]}).`;
}

/** For reading a spec again once it has been accepted, perhaps by a process with other settings. */
export const NO_LIMITS = Object.fromEntries(
  Object.keys(DEFAULT_LIMITS).map((limit) => [limit, Number.MAX_SAFE_INTEGER]),
) as Record<keyof Limits, number>;
