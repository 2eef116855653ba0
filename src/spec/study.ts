import { forgetSharedNodes } from "../expr/tree.js";
import type { Partition } from "../solver/space/nodes.js";
import { readSpacings } from "./grids.js";
import { readSchemes, type Scheme } from "./levels.js";
import { type Limits, NO_LIMITS } from "./limits.js";
import { type Output, readOutput } from "./output.js";
import { readProblem, type StatedProblem } from "./problem.js";
import type { Accuracy, FullSpec, SpaceMethod } from "./schema.js";
import { Reader } from "./text/reader.js";

export type { Quantity } from "./output.js";

/** A spec with its text read. */
export interface Study extends StatedProblem, Output {
  spec: FullSpec;
  reader: Reader;
  /** Set when the service picks the levels. There are no schemes then. */
  accuracy?: Accuracy;
  /** With `accuracy`, only if the user named one. */
  method: SpaceMethod | undefined;
  schemes: Scheme[];
  /** An axis cut into so many cells, as `space.stretch` or `space.nodes` asks, or else evenly. */
  partition(axis: number, cells: number): Partition;
}

/** Reads every expression and list. What needs values on the grid is left to `checkStudy`. */
export function readStudy(spec: FullSpec, limits: Limits): Study {
  forgetSharedNodes();
  const { accuracy, space } = spec;
  const reader = new Reader(spec.problem, limits);
  const stated = readProblem(spec.problem, reader);
  const spacings = readSpacings(space, stated.problem, reader);
  const schemes = accuracy ? [] : readSchemes(spec, spacings, stated.problem, reader);
  const output = readOutput(spec.output ?? {}, stated.problem, reader);
  return {
    ...stated,
    ...output,
    // With the times as numbers, which is how a field is asked for.
    spec: spec.output?.times ? { ...spec, output: { ...spec.output, times: output.times } } : spec,
    reader,
    accuracy,
    method: space.method,
    schemes,
    partition: (axis, cells) => spacings[axis].partition(cells),
  };
}

const accepted = new WeakMap<FullSpec, Study>();

/** The study of a spec that was accepted, perhaps under other limits. Running and judging share one reading. */
export function acceptedStudy(spec: FullSpec): Study {
  const study = accepted.get(spec) ?? readStudy(spec, NO_LIMITS);
  accepted.set(spec, study);
  return study;
}
