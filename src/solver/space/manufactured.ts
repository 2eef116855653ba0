import { derivative } from "../../expr/derivative.js";
import { add, type Expr, mul, num, ONE, sub } from "../../expr/tree.js";
import { applyTo, type Problem, totalDerivative } from "../problem.js";
import type { Discretisation, State } from "./discretisation.js";
import { Sampling } from "./sampling.js";
import { amountsOf } from "./step-equation.js";

/** As good as 0, but not so small that arithmetic on it is slow. */
const NOTHING = 1e-150;

/**
 * The problem with one more amount in each equation, which is always as good as 0. Its time derivative is then
 * minus its history, so whatever is put there is a source that no formula has to describe.
 */
function withLoads(problem: Problem): Problem {
  const equations = problem.equations.map((equation, i) => ({
    ...equation,
    storage: [...equation.storage, { capacity: ONE, amount: num((i + 1) * NOTHING) }],
  }));
  return { ...problem, equations };
}

/** Adds to each equation the forcing that makes `exact` solve it on the grid. */
export function manufactured(
  build: (problem: Problem) => Discretisation,
  problem: Problem,
  exact: Expr[],
): Discretisation {
  const plain = build(problem);
  const { explicit, components } = plain;
  const method = explicit ? plain : build(withLoads(problem));
  const { nodes, linear, iterative, spectra } = method;
  const { grid } = nodes;
  const sampling = new Sampling(problem, nodes);
  const atNodes = (e: Expr): Expr => (spectra ? e : sampling.atNodes(e));

  const [forcings, scratch] = [0, 1].map(() => exact.map(() => grid.field()));
  const [forcingData, scratchData] = [forcings, scratch].map((fields) => fields.map(({ data }) => data));
  const [given, forced] = [0, 1].map(() => exact.map(() => grid.array()));
  const sample = grid.kernel({ stores: exact.map((e, i) => [scratch[i].expr, e]) });
  const balances = problem.equations.map(({ storage }, i) => {
    const stored = explicit
      ? derivative(exact[i], "t")
      : applyTo(
          add(
            ...storage.map(({ capacity, amount }) =>
              mul(atNodes(capacity), totalDerivative(atNodes(amount), "t")),
            ),
          ),
          exact,
        );
    return grid.kernel({
      box: nodes.freeBox(i),
      stores: [[forcings[i].expr, sub(stored, forcings[i].expr)]],
    });
  });
  const additions = exact.map((_, i) =>
    grid.kernel({ box: nodes.freeBox(i), stores: [[forced[i].expr, add(given[i].expr, forcings[i].expr)]] }),
  );
  const computeForcing = (t: number): void => {
    sample.run(t);
    method.rightSide(t, scratchData, forcingData);
    for (const balance of balances) balance.run(t);
  };
  const addForcing = (from: State, to: State): void => {
    for (const [i, addition] of additions.entries()) {
      given[i].bind(from[i]);
      forced[i].bind(to[i]);
      addition.run();
    }
  };

  // The loads come among the amounts in the order of the equations, and the stepper never sees them.
  const order = explicit ? [] : loadPlaces(problem);
  const spare = order.map(() => grid.allocate());
  const withSpare = (values: State, loads: State): State =>
    order.reduce((all, place, i) => all.toSpliced(place, 0, loads[i]), values);
  return {
    ...{ nodes, components, linear, iterative, explicit, spectra },
    forcing: add(method.forcing, forcings[0].expr),
    initialise: (values) => method.initialise(withSpare(values, spare)),
    fillAmounts: (t, values) => method.fillAmounts(t, withSpare(values, spare)),
    rightSide(t, values, out) {
      computeForcing(t);
      method.rightSide(t, values, out);
      addForcing(out, out);
    },
    solve(step) {
      computeForcing(step.t);
      if (!explicit)
        return method.solve({
          ...step,
          state: withSpare(step.state, spare),
          history: withSpare(step.history, forcingData),
        });
      addForcing(step.history, scratchData);
      return method.solve({ ...step, history: scratchData });
    },
  };
}

function loadPlaces(problem: Problem): number[] {
  const amounts = amountsOf(withLoads(problem));
  return problem.equations.map((_, i) => amounts.findIndex(({ value }) => value === (i + 1) * NOTHING));
}
