/** The service cannot do this now, and may later: the store is down or full, or every thread is taken. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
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
