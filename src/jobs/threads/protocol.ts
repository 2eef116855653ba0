import { type FailureCode, SolveFailure } from "../../solver/failure.js";
import { SpecError, type SpecIssue, UnreadableSpec } from "../../spec/errors.js";

/** `report` publishes progress, and throws once the caller has given up. */
export type Handlers = Record<string, (input: never, report: (progress: number) => void) => unknown>;

/** Slots of the Float64Array that a thread shares with its pool. */
export const PROGRESS = 0;
export const STOP = 1;
/** Set while the pool has an idle thread whose core this one may use. */
export const SPARE = 2;

/** A thread's first message. */
export const LOADED = "loaded";

export interface Call {
  method: string;
  input: unknown;
}

/** Cloning an error between threads keeps neither its class nor its fields. */
export interface PlainError {
  name: string;
  message: string;
  stack?: string;
  code?: FailureCode;
  errors?: SpecIssue[];
}

export interface Reply {
  value?: unknown;
  error?: PlainError;
  /** The thread holds much memory, and neither WebAssembly nor an idle heap gives it back: replace it. */
  bloated: boolean;
}

export function flatten(thrown: unknown): PlainError {
  const { name, message, stack, code, errors } = thrown as PlainError;
  return { name, message, stack, code, errors };
}

export function revive({ name, message, stack, code, errors }: PlainError): Error {
  if (name === "SpecError" && errors) return new SpecError(errors);
  if (name === "SolveFailure" && code) return new SolveFailure(code, message);
  if (name === "UnreadableSpec") return new UnreadableSpec(message);
  return Object.assign(new Error(message), { name, stack });
}

const WORTH_MOVING_BYTES = 64 * 1024;

/** The large byte arrays in a message, which move to the other thread in place of being copied. */
export function movable(value: unknown, depth = 3): ArrayBuffer[] {
  if (value instanceof Uint8Array) {
    const whole = value.length === value.buffer.byteLength && value.length > WORTH_MOVING_BYTES;
    return whole ? [value.buffer as ArrayBuffer] : [];
  }
  if (depth === 0 || typeof value !== "object" || value === null) return [];
  return Object.values(value).flatMap((item) => movable(item, depth - 1));
}
