export type FailureCode = "blow-up" | "no-convergence" | "not-finite" | "step-too-small" | "limit-exceeded";

/** A run that cannot go on. It would end the same way again, so it is never retried. */
export class SolveFailure extends Error {
  override readonly name = "SolveFailure";

  constructor(
    readonly code: FailureCode,
    message: string,
    /** How far the run had come. */
    readonly time?: number,
  ) {
    super(message);
  }
}
