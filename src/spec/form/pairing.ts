import { derivative } from "../../expr/derivative.js";
import { stateId, stateOf } from "../../expr/symbols.js";
import { add, type Expr, is } from "../../expr/tree.js";
import { capacityOf, type DomainAxis, diffusivityOf, type Equation } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import { match, preferring } from "./matching.js";
import type { Sampler } from "./sampler.js";
import { negated, treesOf } from "./terms.js";

export interface StatedEquation {
  equation: Equation;
  pointer: string;
}

/** An equation with a time derivative determines an unknown that has one; any other, an unknown that it has. */
function determinable(equation: Equation): number[] {
  const trees = equation.storage.length ? equation.storage.map(({ amount }) => amount) : treesOf(equation);
  return stateOf(...trees).map(({ unknown }) => unknown);
}

function signOf(equation: Equation, unknown: number, axes: readonly DomainAxis[], sampler: Sampler): number {
  if (equation.storage.length) return sampler.sign(capacityOf(equation, unknown));
  const diffusivity = add(...axes.map((axis, a) => diffusivityOf(equation, unknown, axis, a)));
  return is(diffusivity, 0)
    ? -sampler.sign(derivative(equation.reaction, stateId(unknown)))
    : sampler.sign(diffusivity);
}

/** Refuses u_t = v with v_t = u_xx, and u_t = v_x with v_t = u_x: two unknowns that drive each other and do not diffuse. */
function refuseWaves(stated: StatedEquation[], names: readonly string[]): void {
  const orders = stated.map(({ equation }) => {
    const highest = names.map(() => Number.NEGATIVE_INFINITY);
    const terms: [Expr, number][] = [
      [equation.reaction, 0],
      ...equation.divergences.map(({ flux }): [Expr, number] => [flux, 1]),
    ];
    for (const [e, outer] of equation.storage.length ? terms : [])
      for (const { unknown, by } of stateOf(e))
        highest[unknown] = Math.max(highest[unknown], outer + by.length);
    return highest;
  });
  for (const [i, { pointer }] of stated.entries()) {
    const j = orders[i].findIndex(
      (order, other) =>
        other !== i && order + orders[other][i] === 2 && Math.max(orders[i][i], orders[other][other]) < 2,
    );
    if (j >= 0)
      refuse(
        pointer,
        `${names[i]} and ${names[j]} drive each other and neither diffuses, which makes a wave equation. Only parabolic systems are solved.`,
      );
  }
}

/** The equations in the order of the unknowns that they determine, each with the sign that the solver expects. */
export function pairWithUnknowns(
  stated: StatedEquation[],
  names: readonly string[],
  axes: readonly DomainAxis[],
  sampler: Sampler,
): StatedEquation[] {
  if (!stated.some(({ equation }) => equation.storage.length)) {
    refuse(
      stated[0].pointer,
      `The equation has no ${names[0]}_t. Only problems that evolve in time are solved: for a steady state, add it and take a late end time.`,
    );
  }
  const owners = match(stated.map(({ equation }, i) => preferring(i, determinable(equation))));
  const idle = owners.indexOf(undefined);
  if (idle >= 0) {
    const left = names.filter((_, unknown) => !owners.includes(unknown)).join(", ");
    refuse(
      stated[idle].pointer,
      `No equation determines ${left}: equation ${idle + 1} only constrains unknowns that others determine. Such a system is of higher index, and is not solved. Differentiate the constraint and solve it for ${left}, or give ${left} an equation of its own.`,
    );
  }
  const paired = names.map((_, unknown) => {
    const { equation, pointer } = stated[owners.indexOf(unknown)];
    return { equation: signOf(equation, unknown, axes, sampler) < 0 ? negated(equation) : equation, pointer };
  });
  refuseWaves(paired, names);
  return paired;
}
