// A fourth-order equation becomes two of second order, with a hidden unknown between them.
import { AXIS_SYMBOLS, state, stateOf } from "../../expr/symbols.js";
import { add, type Expr, sub, sym } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { refuse } from "../errors.js";
import type { Calculus } from "../text/calculus.js";
import type { Sampler } from "./sampler.js";

/** An equation's left side less its right. */
export interface Balance {
  tree: Expr;
  pointer: string;
}

export interface Hidden {
  /** The unknown whose second derivatives it stands for. */
  owner: number;
  /** What it equals, with derivatives still held. */
  definition: Expr;
  pointer: string;
}

export interface Reduced {
  balances: Balance[];
  hidden: Hidden[];
}

/** The hidden unknown is what the outer Laplacian acts on, such as the chemical potential of Cahn and Hilliard. */
function byPotentials(balances: Balance[], calculus: Calculus): Reduced | undefined {
  const hidden: Hidden[] = [];
  const reduced = balances.map(({ tree, pointer }) => {
    const replacements = new Map<string, Expr>();
    const gradients = calculus.heldIn(tree).flatMap(({ operand }) => calculus.heldIn(operand));
    for (const { id, operand, variable } of gradients.filter(({ order, power }) => order === 3 && !power)) {
      if (!hidden.some(({ definition }) => definition === operand)) {
        const curved = stateOf(calculus.expand(operand)).filter(({ by }) => by.length === 2);
        const owner = curved.find(({ unknown }) => !hidden.some((other) => other.owner === unknown))?.unknown;
        if (owner === undefined) continue;
        hidden.push({ owner, definition: operand, pointer });
      }
      replacements.set(
        id,
        state(balances.length + hidden.findIndex(({ definition }) => definition === operand), variable),
      );
    }
    return { tree: calculus.rewrite(tree, (id) => replacements.get(id)), pointer };
  });
  return reduced.every(({ tree }) => calculus.orderOf(tree) <= 2) ? { balances: reduced, hidden } : undefined;
}

/** The hidden unknown is the sum of second derivatives along the axes that have higher ones. */
function byLaplacians(balances: Balance[], calculus: Calculus, sampler: Sampler): Reduced {
  const hidden: (Hidden & { axes: string[] })[] = [];
  const high = (e: Expr): ReturnType<typeof stateOf> => stateOf(e).filter(({ by }) => by.length > 2);
  const lowered = (unknown: number, by: string): Expr => {
    const h = hidden.findIndex(({ owner }) => owner === unknown);
    const [first, ...others] = hidden[h]?.axes ?? [];
    if (!first || !by.includes(first + first)) return state(unknown, by);
    const outer = by.replace(first + first, "");
    return sub(
      state(balances.length + h, outer),
      add(...others.map((axis) => lowered(unknown, outer + axis + axis))),
    );
  };
  const lower = (e: Expr): Expr => {
    const replaced = substitute(
      e,
      Object.fromEntries(high(e).map(({ id, unknown, by }) => [id, lowered(unknown, by)])),
    );
    return sampler.withoutCancelling(
      replaced,
      high(replaced).map(({ id }) => id),
    );
  };
  const reduced = balances.map(({ tree, pointer }) => {
    // A flux of third order stays a flux if it can, as that of a thin film does.
    const held = calculus.heldIn(tree).filter(({ order }) => order > 2);
    const fluxes = held.map(({ operand }) => calculus.expand(operand));
    const found = [tree, ...fluxes].flatMap(high);
    for (const { unknown } of found) {
      if (hidden.some(({ owner }) => owner === unknown)) continue;
      const axes = AXIS_SYMBOLS.filter((axis) =>
        found.some((other) => other.unknown === unknown && other.by.includes(axis.repeat(3))),
      );
      hidden.push({
        owner: unknown,
        axes,
        definition: add(...axes.map((axis) => state(unknown, axis + axis))),
        pointer,
      });
    }
    const rebuilt = held.map(({ id, variable, power, column }, i): [string, Expr] => {
      const flux = lower(fluxes[i]);
      const isFlux = calculus.orderOf(flux) < 2;
      return [id, isFlux ? calculus.divergence(flux, variable, power, column) : calculus.expand(sym(id))];
    });
    const result = lower(substitute(tree, Object.fromEntries(rebuilt)));
    if (calculus.orderOf(result) <= 2) return { tree: result, pointer };
    return refuse(
      pointer,
      "These fourth-order terms are not the Laplacian of one expression. Write them as laplace(...) of the second-order part, or name each second derivative as an unknown with its own equation.",
    );
  });
  return { balances: reduced, hidden };
}

/** The equations of the hidden unknowns come last. */
export function reduceOrder(balances: Balance[], calculus: Calculus, sampler: Sampler): Reduced {
  const orders = balances.map(({ tree }) => calculus.orderOf(tree));
  if (orders.every((order) => order <= 2)) return { balances, hidden: [] };
  if (orders.includes(3)) {
    refuse(
      balances[orders.indexOf(3)].pointer,
      "With a third derivative as its highest, this is a dispersive wave equation, like Korteweg-de Vries. Only parabolic equations are solved, of second or fourth order.",
    );
  }
  const { balances: reduced, hidden } =
    byPotentials(balances, calculus) ?? byLaplacians(balances, calculus, sampler);
  const own = hidden.map(({ definition, pointer }, h) => ({
    tree: sub(state(balances.length + h), definition),
    pointer,
  }));
  return { balances: [...reduced, ...own], hidden };
}
