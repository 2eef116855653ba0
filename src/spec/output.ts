import { stateOf } from "../expr/symbols.js";
import type { Expr } from "../expr/tree.js";
import type { Problem } from "../solver/problem.js";
import { pointerTo, refuse } from "./errors.js";
import { MAX_OUTPUT_TIMES, QUANTITY_KINDS, type Spec } from "./schema.js";
import type { Reader } from "./text/reader.js";

export interface Quantity {
  name: string;
  kind: (typeof QUANTITY_KINDS)[number];
  /** In time, space, the unknowns and their first and second derivatives in space. */
  of: Expr;
  /** By axis. A value has every coordinate. */
  at: (number | undefined)[];
}

export interface Output {
  /** A coordinate for each axis. */
  probes: number[][];
  /** Ascending. */
  times: number[];
  quantities: Quantity[];
}

type OutputSpec = NonNullable<Spec["output"]>;

const TIMES = "/output/times";
const MOST_QUANTITIES = 100;

/** `value`, moved onto the interval if only rounding puts it outside. */
export function within(value: number, [low, high]: readonly number[], pointer: string): number {
  const slack = 1e-12 * (high - low);
  if (value < low - slack || value > high + slack) refuse(pointer, `${value} is outside [${low}, ${high}].`);
  return Math.max(low, Math.min(value, high));
}

function readPlace(
  given: Record<string, number | string>,
  pointer: string,
  { axes }: Problem,
  reader: Reader,
): (number | undefined)[] {
  return reader.declared.byAxis(given, pointer).map((coordinate, a) => {
    const at = pointer + pointerTo([axes[a].name]);
    return coordinate === undefined ? undefined : within(reader.constant(coordinate, at), axes[a].ends, at);
  });
}

function listedTimes(given: OutputSpec["times"], endTime: number, reader: Reader): number[] {
  if (!given || Array.isArray(given)) {
    return (given?.length ? given : [endTime]).map((time, i) =>
      within(reader.constant(time, `${TIMES}/${i}`), [0, endTime], `${TIMES}/${i}`),
    );
  }
  const { count, every } = given;
  if ((count === undefined) === (every === undefined))
    refuse(TIMES, 'Give a list of times, or one of "count" and "every".');
  const interval = count ? endTime / count : reader.constant(every as number | string, `${TIMES}/every`);
  const length = count ?? Math.ceil((endTime / interval) * (1 - 1e-12));
  if (!(interval > 0 && length < MAX_OUTPUT_TIMES))
    refuse(`${TIMES}/every`, `The interval must be positive, and make fewer than ${MAX_OUTPUT_TIMES} times.`);
  // Three times 0.1 is the 0.3 that a user will ask for.
  return [...Array.from({ length }, (_, i) => Number((i * interval).toPrecision(15))), endTime];
}

function readQuantities(given: OutputSpec["quantities"] = {}, problem: Problem, reader: Reader): Quantity[] {
  const entries = Object.entries(given);
  if (entries.length > MOST_QUANTITIES)
    refuse("/output/quantities", `There are ${entries.length} quantities; the most is ${MOST_QUANTITIES}.`);
  return entries.map(([name, quantity]) => {
    const pointer = pointerTo(["output", "quantities", name]);
    if (!name.trim() || name.length > 200) refuse(pointer, "A quantity's name has 1 to 200 characters.");
    const [kind, second] = QUANTITY_KINDS.filter((key) => quantity[key] !== undefined);
    if (!kind || second) refuse(pointer, `Give exactly one of ${QUANTITY_KINDS.join(", ")}.`);
    const text = `${pointer}/${kind}`;
    const held = reader.expression(quantity[kind] as number | string, text, {
      what: "A quantity",
      may: "have unknowns",
    });
    const of = reader.guard(text, () => reader.calculus.expand(held));
    if (stateOf(of).some(({ by }) => by === "t" || by.length > 2))
      refuse(
        text,
        "A quantity may have first and second derivatives in space, but none higher and none in time.",
      );
    const at = readPlace(quantity.at ?? {}, `${pointer}/at`, problem, reader);
    const free = problem.axes.find((_, a) => at[a] === undefined);
    if (kind === "value" && free)
      refuse(
        `${pointer}/at`,
        `A value is taken at a point: give its ${free.name}. Over a face or a slice, ask for the "mean" or the "integral".`,
      );
    return { name, kind, of, at };
  });
}

export function readOutput(
  { probes = [], times, quantities }: OutputSpec,
  problem: Problem,
  reader: Reader,
): Output {
  return {
    probes: probes.map((probe, i) =>
      readPlace(probe, `/output/probes/${i}`, problem, reader).map((coordinate, a) => {
        const { name } = problem.axes[a];
        return (
          coordinate ?? refuse(pointerTo(["output", "probes", i, name]), `Give the probe's ${name} too.`)
        );
      }),
    ),
    times: [...new Set(listedTimes(times, problem.endTime, reader))].sort((a, b) => a - b),
    quantities: readQuantities(quantities, problem, reader),
  };
}
