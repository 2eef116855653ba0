// What no spec comes near, and what would cost a reader time or memory out of all proportion to its bytes.
import { UnreadableSpec } from "../errors.js";

export const MOST_NESTING = 50;
/** The 10,000 probes that a spec may have, in three dimensions, take 30,000. */
export const MOST_KEYS = 40_000;

export function tooMany(what: string, limit: number, advice = ""): never {
  throw new UnreadableSpec(`The spec has over ${limit} ${what}, which is the limit.${advice}`);
}

export function tooDeep(): never {
  throw new UnreadableSpec(`The spec is nested too deeply: the limit is ${MOST_NESTING} levels.`);
}
