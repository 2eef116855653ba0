import type { Lookup } from "../lookup.js";
import { TRANSCENDENTAL } from "../primitives.js";

let offered: readonly Lookup[] = [];

/** Names the data of the loop that runs next. Kernels of one shape share an instance, and so its imports. */
export function offerLookups(lookups: readonly Lookup[]): void {
  offered = lookups;
}

/** What a loop may call. */
export const IMPORTS = {
  ...TRANSCENDENTAL,
  lookup: (a: number, b: number, c: number, place: number): number => offered[place].at(a, b, c),
};
