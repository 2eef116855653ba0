import { AXIS_SYMBOLS, type AxisSymbol } from "../../expr/symbols.js";
import { canonicalName, nearest } from "../../expr/text/names.js";
import { pointerTo, refuse } from "../errors.js";
import { radiusAmong } from "../radius.js";
import type { ProblemSpec, TableSpec } from "../schema.js";

interface Declared {
  /** As the user wrote it. */
  key: string;
  /** As expressions know it. */
  name: string;
  pointer: string;
}

export interface DeclaredAxis extends Declared {
  symbol: AxisSymbol;
  power: number;
  ends: (number | string)[];
}

export interface Parameter extends Declared {
  given: NonNullable<ProblemSpec["parameters"]>[string];
  /** The s of a parameter named f(s). */
  formals: string[] | undefined;
}

export interface DeclaredTable extends Declared {
  given: TableSpec;
}

const NAME = /^\p{L}[\p{L}\d]*(_[\p{L}\d]+)*$/u;
const RESERVED = ["t", "Δ", "if", "and", "or"];
const ANGLE = /^(theta|phi|angle)$/i;
const COORDINATES = "/problem/coordinates";

/** The axes in the order given, but for x, y and z, which keep theirs. */
export function axisKeys(domain: ProblemSpec["domain"]): string[] {
  const keys = Object.keys(domain);
  const standard: string[] = AXIS_SYMBOLS.filter((symbol) => keys.includes(symbol));
  let next = 0;
  return keys.map((key) => (standard.includes(key) ? standard[next++] : key));
}

/** The power of each axis. A radius that is named as one need not come first. */
function powersOf(names: string[], coordinates: ProblemSpec["coordinates"]): number[] {
  if (!coordinates || coordinates === "cartesian") return names.map(() => 0);
  const isSphere = coordinates === "spherical";
  if (names.length > (isSphere ? 1 : 2) || names.some((name) => ANGLE.test(name))) {
    refuse(
      COORDINATES,
      `${isSphere ? "Spherical coordinates have the radius alone" : "Cylindrical coordinates have the radius and the axis"}, and no angle. Away from the centre, leave out "coordinates" and write the terms out, as in u_rr + u_r/r + u_thetatheta/r^2.`,
    );
  }
  const radius = radiusAmong(names);
  return names.map((_, a) => (a !== radius ? 0 : isSphere ? 2 : 1));
}

/** The names that a problem declares: its axes, parameters and tables. */
export class Declarations {
  readonly axes: DeclaredAxis[];
  readonly parameters = new Map<string, Parameter>();
  readonly tables = new Map<string, DeclaredTable>();
  private readonly keys = new Map<string, string>();

  constructor({
    domain,
    coordinates,
    parameters = {},
    tables = {},
  }: Omit<ProblemSpec, "equation" | "endTime">) {
    const keys = axisKeys(domain);
    if (keys.includes("t"))
      refuse("/problem/domain/t", "Time is not an axis of the domain. It runs from 0 to problem.endTime.");
    if (keys.length < 1 || keys.length > AXIS_SYMBOLS.length)
      refuse(
        "/problem/domain",
        `A domain has one, two or three axes, not ${keys.length}. Write {"x": [0, 1]}.`,
      );
    const axes = keys.map((key) => this.declare("domain", key, key));
    const powers = powersOf(
      axes.map(({ name }) => name),
      coordinates,
    );
    this.axes = axes.map((axis, a) => ({
      ...axis,
      symbol: AXIS_SYMBOLS[a],
      power: powers[a],
      ends: domain[axis.key],
    }));
    for (const [key, given] of Object.entries(parameters)) {
      const [, head = key, list] = /^([^(]*)\((.*)\)\s*$/.exec(key) ?? [];
      const declared = this.declare("parameters", key, head);
      const formals = list?.split(",").map((formal) => canonicalName(formal.trim()));
      if (formals?.some((formal, i) => !NAME.test(formal) || formals.indexOf(formal) < i))
        refuse(
          declared.pointer,
          'The arguments of a parameter are different names, as in "k(T)" or "q(x, t)".',
        );
      this.parameters.set(declared.name, { ...declared, given, formals });
    }
    for (const [key, given] of Object.entries(tables)) {
      const declared = this.declare("tables", key, key.replace(/\([^(]*\)\s*$/, ""));
      this.tables.set(declared.name, { ...declared, given });
    }
  }

  /** The entries of a map by axis, in the axes' order. */
  byAxis<T>(map: Record<string, T>, pointer: string): (T | undefined)[] {
    const entries: (T | undefined)[] = this.axes.map(() => undefined);
    const names = this.axes.map(({ key }) => key);
    for (const [key, value] of Object.entries(map)) {
      const a = this.axes.findIndex(({ name }) => name === canonicalName(key.trim()));
      const near = a < 0 && nearest(key, names);
      if (a < 0)
        refuse(
          pointer + pointerTo([key]),
          `The domain has no ${key.slice(0, 60)} axis. ${near ? `Did you mean "${near}"?` : `Its axes are ${names.join(", ")}.`}`,
        );
      entries[a] = value;
    }
    return entries;
  }

  private declare(section: string, key: string, typed: string): Declared {
    const name = canonicalName(typed.trim());
    const pointer = pointerTo(["problem", section, key]);
    if (!NAME.test(name)) refuse(pointer, "A name is a letter, then letters, digits and single underscores.");
    if (RESERVED.includes(name) || this.axes?.some((axis) => axis.name === name))
      refuse(pointer, `"${key}" already has a meaning. Give it another name.`);
    if (this.keys.has(name)) refuse(pointer, `"${key}" and "${this.keys.get(name)}" are the same name.`);
    this.keys.set(name, key);
    return { key, name, pointer };
  }
}
