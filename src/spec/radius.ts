import { canonicalName } from "../expr/text/names.js";

const RADIUS = /^(r|R|rho|radius)$/;

/** Which axis of a cylinder or sphere is its radius: one that is named as such, or else the first. */
export function radiusAmong(names: string[]): number {
  return Math.max(
    0,
    names.findIndex((name) => RADIUS.test(canonicalName(name))),
  );
}
