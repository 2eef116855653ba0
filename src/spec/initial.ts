// The initial data and the exact solution, by unknown.
import { Lattice } from "../expr/data/lattice.js";
import { stateId, stateOf } from "../expr/symbols.js";
import { canonicalName } from "../expr/text/names.js";
import { ExpressionError, type Syntax } from "../expr/text/syntax.js";
import { type Expr, lookUp, sym } from "../expr/tree.js";
import { applyTo, type DomainAxis } from "../solver/problem.js";
import { edgesOf } from "../solver/space/nodes.js";
import { pointerTo, refuse } from "./errors.js";
import { isolate } from "./faces/higher-derivatives.js";
import { residualOf } from "./form/residual.js";
import type { System } from "./form/system.js";
import type { ProblemSpec } from "./schema.js";
import type { Reader } from "./text/reader.js";
import type { Context } from "./text/scope.js";
import type { Statement } from "./text/statements.js";

export const EXACT = "/problem/exact";
export const INITIAL = "/problem/initial";

export interface StatedFunction {
  /** It may have other unknowns in it. */
  tree: Expr;
  pointer: string;
  syntax?: Syntax;
}

type Given = NonNullable<ProblemSpec["initial"]>;
type Nested = number | string | Nested[];

/** Reads one of the two fields. `isPeriodic` is by axis. */
export class FunctionReader {
  private readonly found: (StatedFunction | undefined)[];

  constructor(
    private readonly reader: Reader,
    private readonly field: typeof EXACT | typeof INITIAL,
    private readonly axes: readonly DomainAxis[],
    private readonly isPeriodic: readonly boolean[],
  ) {
    this.found = reader.unknowns.map(() => undefined);
  }

  read(given: Given | undefined): (StatedFunction | undefined)[] {
    const { unknowns } = this.reader;
    if (typeof given !== "object" || Array.isArray(given)) {
      if (given !== undefined) this.add(given, this.field, undefined);
      return this.found;
    }
    for (const [key, value] of Object.entries(given)) {
      const pointer = this.field + pointerTo([key]);
      const unknown = unknowns.indexOf(canonicalName(key.trim()));
      if (unknown < 0)
        refuse(
          pointer,
          `${JSON.stringify(key.slice(0, 60))} is not an unknown. The unknowns are ${unknowns.join(", ")}.`,
        );
      this.add(value, pointer, unknown);
    }
    return this.found;
  }

  private add(given: Nested, pointer: string, unknown: number | undefined): void {
    const { reader } = this;
    const isText =
      !Array.isArray(given) ||
      (given.length > 0 && given.every((item) => typeof item === "string" && /[^<>]=/.test(item)));
    if (isText) {
      for (const statement of reader.statements(
        Array.isArray(given) ? (given as string[]) : `${given}`,
        pointer,
      ))
        this.statement(statement, unknown);
      return;
    }
    const mayBeByUnknown =
      unknown === undefined && given.length > 1 && given.length === reader.unknowns.length;
    if (this.field === EXACT || mayBeByUnknown)
      refuse(
        pointer,
        `A list does not say which entry is whose. Give a map by unknown, such as {"${reader.unknowns[0]}": ...}.`,
      );
    this.keep({ tree: this.lattice(given, pointer), pointer }, unknown);
  }

  private keep(stated: StatedFunction, unknown: number | undefined): void {
    for (const i of unknown === undefined ? this.found.keys() : [unknown]) {
      if (this.found[i]) refuse(stated.pointer, `${this.reader.unknowns[i]} is given twice.`);
      this.found[i] = stated;
    }
  }

  /** An expression, or u(x, 0) = expression. */
  private statement(statement: Statement, unknown: number | undefined): void {
    const { reader, field } = this;
    const { pointer } = statement;
    const place: Context["place"] = (fixed, column) => {
      if (fixed.size > 1 || fixed.get("t") !== 0)
        throw new ExpressionError(
          "The initial data hold at t = 0 and over the whole domain, as in u(x, 0) = sin(x).",
          column,
        );
    };
    const { sides, syntax } = reader.read(statement, {
      what: "",
      may: "have unknowns",
      place: field === INITIAL ? place : undefined,
    });
    const [named] = sides.length > 1 && sides[0].op === "symbol" ? stateOf(sides[0]) : [];
    if (sides.length > 1 && (!named || named.by || named.unknown !== (unknown ?? named.unknown)))
      refuse(
        pointer,
        `Give the expression alone, or with just the unknown before the "=", as in "${reader.unknowns[unknown ?? 0]} = ...".`,
      );
    const tree = reader.guard(pointer, () => reader.calculus.expand(sides[sides.length - 1]));
    this.keep({ tree, pointer, syntax: syntax[syntax.length - 1] }, named?.unknown ?? unknown);
  }

  /** On a periodic axis the far end is the first node again, and is not listed. */
  private lattice(given: Nested[], pointer: string): Expr {
    const { axes, isPeriodic, reader } = this;
    const counts: number[] = [];
    const values: number[] = [];
    const visit = (item: Nested, at: string, a: number): void => {
      if (a === axes.length && !Array.isArray(item)) values.push(reader.constant(item, at));
      else if (
        a === axes.length ||
        !Array.isArray(item) ||
        item.length < 2 ||
        item.length !== (counts[a] ?? item.length)
      ) {
        const nesting = axes.map(({ name }) => name).join(", then ");
        refuse(
          at,
          `Values on nodes are lists nested by axis (${nesting}), with the same number of at least two in each list along an axis.`,
        );
      } else {
        counts[a] = item.length;
        for (let i = 0; i < item.length + +isPeriodic[a]; i++)
          visit(item[i % item.length], `${at}/${i}`, a + 1);
      }
    };
    visit(given, pointer, 0);
    const nodes = axes.map((axis, a) => edgesOf(axis, counts[a] - +!isPeriodic[a]) as Float64Array);
    return lookUp(new Lattice(nodes, Float64Array.from(values)), ...axes.map(({ symbol }) => sym(symbol)));
  }
}

/**
 * A formula for each unknown that has one or can be given one: those in other unknowns are resolved, and one
 * that is left out comes from an equation with no time derivative that can be solved for it.
 */
export function completed(
  stated: (StatedFunction | undefined)[],
  system: System,
  axes: readonly DomainAxis[],
  what: string,
): (Expr | undefined)[] {
  const known: (Expr | undefined)[] = system.names.map(() => undefined);
  const constraints = system.equations
    .filter(({ equation }) => !equation.storage.length)
    .map(({ equation }) => residualOf(equation, axes));
  const formulasFor = (i: number): Expr[] => {
    const own = stated[i];
    return own ? [own.tree] : constraints.flatMap((residual) => isolate(residual, stateId(i)) ?? []);
  };
  const formulas = known.map((_, i) => formulasFor(i));
  const isReady = (e: Expr): boolean => stateOf(e).every(({ unknown }) => known[unknown]);
  for (;;) {
    const next = formulas.findIndex((candidates, i) => !known[i] && candidates.some(isReady));
    if (next < 0) break;
    known[next] = applyTo(formulas[next].find(isReady) as Expr, known as Expr[]);
  }
  for (const [i, own] of stated.entries()) {
    const missing = own && !known[i] && stateOf(own.tree).find(({ unknown }) => !known[unknown]);
    if (missing)
      refuse(own.pointer, `${what} of ${system.names[i]} cannot depend on ${system.names[missing.unknown]}.`);
  }
  return known;
}
