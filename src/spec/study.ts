import { type Expr, forgetSharedNodes } from "../expr/tree.js";
import type { Problem } from "../solver/problem.js";
import type { Partition } from "../solver/space/nodes.js";
import { refuse } from "./errors.js";
import { readSchemes, type Scheme } from "./levels.js";
import { type Limits, NO_LIMITS } from "./limits.js";
import { readProblem, type StatedProblem } from "./problem.js";
import { Reader } from "./reader.js";
import type { Accuracy, FullSpec, QUANTITY_KINDS, SpaceMethod } from "./schema.js";

export interface Quantity {
  name: string;
  kind: (typeof QUANTITY_KINDS)[number];
  /** In time, space, the unknowns and their first and second derivatives in space. */
  of: Expr;
  /** By axis. A value has every coordinate. */
  at: (number | undefined)[];
}

/** A spec with its text read. */
export interface Study extends StatedProblem {
  spec: FullSpec;
  reader: Reader;
  /** Set when the service picks the levels. There are no schemes then. */
  accuracy?: Accuracy;
  /** With `accuracy`, only if the user named one. */
  method: SpaceMethod | undefined;
  schemes: Scheme[];
  /** An axis cut into so many cells, as `space.stretch` or `space.nodes` asks, or else evenly. */
  partition(axis: number, cells: number): Partition;
  quantities: Quantity[];
  /** A coordinate for each axis. */
  probes: number[][];
  /** Ascending. */
  times: number[];
}

/** `value`, moved onto the interval if only rounding puts it outside. */
function within(value: number, [low, high]: readonly number[], pointer: string): number {
  const slack = 1e-12 * (high - low);
  if (value < low - slack || value > high + slack) refuse(pointer, `${value} is outside [${low}, ${high}].`);
  return Math.max(low, Math.min(value, high));
}

function readOutput(
  { output = {} }: FullSpec,
  { axes, endTime }: Problem,
  reader: Reader,
): Pick<Study, "probes" | "times"> {
  const probes = (output.probes ?? []).map((probe, i) => {
    const extra = AXES.slice(axes.length).find((name) => probe[name] !== undefined);
    if (extra) refuse(`/output/probes/${i}/${extra}`, `The domain has no ${extra} axis.`);
    return axes.map(({ name, ends }) => {
      const pointer = `/output/probes/${i}/${name}`;
      return within(
        reader.constant(probe[name] ?? refuse(pointer, `Give the probe's ${name} too.`), pointer),
        ends,
        pointer,
      );
    });
  });
  const times = (output.times?.length ? output.times : [endTime]).map((time, i) => {
    const pointer = `/output/times/${i}`;
    return within(reader.constant(time, pointer), [0, endTime], pointer);
  });
  return { probes, times: [...new Set(times)].sort((a, b) => a - b) };
}

/** Reads every expression and list. What needs values on the grid is left to `checkStudy`. */
export function readStudy(spec: FullSpec, limits: Limits): Study {
  forgetSharedNodes();
  const reader = new Reader(spec.problem, limits);
  const stated = readProblem(spec.problem, reader);
  const schemes = readSchemes(spec, stated.problem, reader);
  const { probes, times } = readOutput(spec, stated.problem, reader);
  // As numbers, which is how a field is asked for.
  const resolved = spec.output?.times ? { ...spec, output: { ...spec.output, times } } : spec;
  return { ...stated, spec: resolved, reader, schemes, probes, times };
}

const accepted = new WeakMap<FullSpec, Study>();

/** The study of a spec that was accepted, perhaps under other limits. Running and judging share one reading. */
export function acceptedStudy(spec: FullSpec): Study {
  const study = accepted.get(spec) ?? readStudy(spec, NO_LIMITS);
  accepted.set(spec, study);
  return study;
}
