import { ZERO } from "../../../src/expr/tree.js";
import { read } from "../../support/expressions.js";

export const axis = (symbol, ends = [0, 1]) => ({ name: symbol, symbol, ends, power: 0 });

/** A problem on the unit square whose only datum is a source. */
export const driven = (source, endTime = 1, ends = [0, 1]) => ({
  axes: [axis("x", ends), axis("y")],
  endTime,
  unknowns: [{ name: "u", hidden: false, initial: ZERO }],
  equations: [
    {
      storage: [],
      divergences: [],
      reaction: ZERO,
      source: typeof source === "string" ? read(source) : source,
    },
  ],
  discreteForcing: false,
});
