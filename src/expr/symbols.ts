// Trees never hold a user's names. Time is t, the axes are x, y and z in the domain's order, and an unknown is
// known by its number. So two problems that differ only in their names compile to the same kernels.
import { type Expr, sym } from "./tree.js";

export const AXIS_SYMBOLS = ["x", "y", "z"] as const;
export type AxisSymbol = (typeof AXIS_SYMBOLS)[number];

/** An unknown, or one of its derivatives. */
export interface StateVariable {
  /** Its symbol in a tree. */
  id: string;
  unknown: number;
  /** A letter for each differentiation, sorted: "", "x", "xy", "t". */
  by: string;
}

const variables = new Map<string, StateVariable>();

export function stateId(unknown: number, by = ""): string {
  const sorted = by.length > 1 ? [...by].sort().join("") : by;
  const id = sorted ? `u${unknown}_${sorted}` : `u${unknown}`;
  if (!variables.has(id)) variables.set(id, { id, unknown, by: sorted });
  return id;
}

export function state(unknown: number, by = ""): Expr {
  return sym(stateId(unknown, by));
}

/** The unknowns and their derivatives that the expressions have, each once. */
export function stateOf(...expressions: Expr[]): StateVariable[] {
  const found = new Set<StateVariable>();
  for (const e of expressions) {
    for (const id of e.symbols) {
      const variable = variables.get(id);
      if (variable) found.add(variable);
    }
  }
  return [...found];
}

/** Whether `e` is free of the unknowns. */
export function isData(e: Expr): boolean {
  for (const id of e.symbols) if (variables.has(id)) return false;
  return true;
}

export const stateIds = (...expressions: Expr[]): string[] => stateOf(...expressions).map(({ id }) => id);
