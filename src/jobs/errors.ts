/** The service cannot do this now, and may later: the store is down or full, or every thread is taken. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
}

export class StoreFull extends Unavailable {
  override readonly message =
    "The job store is full: delete jobs, lower RETENTION_SECONDS, or give it more memory (maxmemory) or disk";
}

export class OutputsDoNotFit extends Error {
  override readonly name = "OutputsDoNotFit";

  constructor(bytes: number) {
    super(
      `The job store has no room for the outputs, at least ${Math.floor(bytes / 1e6)} MB. ` +
        "Take a coarser grid or fewer output times, delete jobs, or give the store more memory (maxmemory)",
    );
  }
}

export class QueueFull extends Error {
  override readonly name = "QueueFull";
}

export class IdempotencyConflict extends Error {
  override readonly name = "IdempotencyConflict";
}

export class ThreadTimeout extends Error {
  override readonly name = "ThreadTimeout";
}
