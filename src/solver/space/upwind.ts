import { derivative } from "../../expr/derivative.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { isData, stateId, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, is, mul, neg, sub, uses } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { SolveOutcome } from "../algebra/newton.js";
import { capacityOf, diffusivityOf, type Problem } from "../problem.js";
import { driftOf } from "./balance.js";
import type { Discretisation, ImplicitStep, State } from "./discretisation.js";
import { FiniteDifference } from "./finite-difference.js";
import { type Nodes, pointsIn, widthBeside } from "./nodes.js";

/** A sawtooth or an undershoot counts from this share of the solution's size, which is above the solvers' noise. */
const VISIBLE = { sawtooth: 1e-6, undershoot: { direct: 1e-13, iterative: 1e-7 } };
/** If upwinding goes this share as far below 0, the solution itself does. */
const TRULY_NEGATIVE = 0.9;
/** A linear solve of more iterations than this is struggling with the negative weights. */
const STRUGGLING = 40;
/** Negative weights of this many times the shift stall multigrid, and beyond so many points no direct solve can step in. */
const HOPELESS = { weight: 5, points: 2e4 };

/** By axis, the speed that an equation carries its own unknown at, times the capacity. */
function speedsOf(problem: Problem, i: number): Expr[] {
  const { divergences, reaction } = problem.equations[i];
  return problem.axes.map(({ symbol }, a) =>
    add(
      derivative(reaction, stateId(i, symbol)),
      ...divergences
        .filter(({ axis }) => axis === a)
        .map((term) => mul(term.multiplier, driftOf(term, i, problem))),
    ),
  );
}

export function hasDrift(problem: Problem): boolean {
  return problem.equations.some((_, i) => speedsOf(problem, i).some((speed) => !is(speed, 0)));
}

interface Watched {
  unknown: number;
  extremes: Kernel;
  sawteeth: Kernel[];
  /** Whether it has been at least 0 so far, with nothing to say that it should not stay so. */
  isConcentration: boolean;
}

/**
 * Central differences until they wiggle or turn a concentration negative, and upwinding from that step on. So a
 * smooth solution stays second order at any cell Peclet number, and an unresolved layer stays monotone. A flux
 * limiter would do both at once, but widens the stencil and makes a linear problem nonlinear.
 */
export class UpwindWhenNeeded implements Discretisation {
  readonly components: number;
  readonly linear: boolean;
  readonly iterative: boolean;
  readonly explicit: boolean;
  readonly forcing: Expr;
  private readonly central: FiniteDifference;
  private upwind: FiniteDifference | undefined;
  private inUse: FiniteDifference;
  private readonly values: ArrayVariable[];
  /** Minus the least weight of a neighbour, which is positive past a cell Peclet number of 2. */
  private readonly excess: Kernel;
  private readonly steadyExcess: number | undefined;
  private watched: Watched[] | undefined;
  private startsAtLeastZero: boolean[] = [];
  private saved: Float64Array[] | undefined;

  constructor(
    readonly nodes: Nodes,
    private readonly problem: Problem,
  ) {
    this.central = this.inUse = new FiniteDifference(nodes, problem);
    ({ components: this.components, linear: this.linear, iterative: this.iterative } = this.central);
    ({ explicit: this.explicit, forcing: this.forcing } = this.central);
    this.values = problem.unknowns.map(() => nodes.grid.array());
    const excesses = problem.equations.flatMap((equation, i) =>
      speedsOf(problem, i).flatMap((speed, a) => {
        const axis = nodes.axes[a];
        if (is(speed, 0)) return [];
        const half = nodes.along(axis, (n) => Math.max(widthBeside(axis, n, 0), widthBeside(axis, n, 1)) / 2);
        const capacity = equation.storage.length ? capacityOf(equation, i) : 1;
        return div(
          sub(mul(half, call("abs", speed)), diffusivityOf(equation, i, axis, a)),
          mul(4, half, half, capacity),
        );
      }),
    );
    const excess = excesses.reduce((most, e) => call("max", most, e));
    this.excess = nodes.grid.kernel({ box: nodes.inside, maxima: [this.onGrid(excess)] });
    this.steadyExcess = isData(excess) && !uses(excess, ["t"]) ? this.excess.run().maximum() : undefined;
  }

  initialise(state: State): void {
    this.upwind?.initialise(state);
    this.central.initialise(state);
    this.inUse = this.central;
    this.startsAtLeastZero = this.values.map((_, i) =>
      this.nodes.dense(state[i]).every((value) => value >= 0),
    );
    for (const watched of this.watched ?? []) watched.isConcentration = this.isConcentration(watched.unknown);
  }

  fillAmounts(t: number, state: State): void {
    this.central.fillAmounts(t, state);
  }

  rightSide(t: number, state: State, out: State): void {
    this.inUse.rightSide(t, state, out);
  }

  solve(step: ImplicitStep): SolveOutcome {
    const { state, t } = step;
    for (let i = 0; i < this.values.length; i++) this.values[i].bind(state[i]);
    const excess = this.inUse === this.central ? (this.steadyExcess ?? this.excess.run(t).maximum()) : 0;
    if (!(excess > 0)) return this.inUse.solve(step);
    const isBox = this.nodes.axes.length > 1;
    if (isBox && excess > HOPELESS.weight * step.shift && pointsIn(this.nodes.inside) > HOPELESS.points)
      return this.switched(this.upwinded().solve(step));

    this.saved ??= state.map(() => this.nodes.grid.allocate());
    const guess = this.saved;
    const solveWith = (method: FiniteDifference): SolveOutcome => {
      for (const [c, values] of guess.entries()) state[c].set(values);
      return method.solve(step);
    };
    for (const [c, values] of guess.entries()) values.set(state[c]);
    const outcome = this.central.solve(step);
    this.watched ??= this.watch();
    const wiggles =
      outcome.status !== "converged" ||
      outcome.iterations > STRUGGLING ||
      this.watched.some((one) => this.hasSawtooth(one));
    const least = isBox ? VISIBLE.undershoot.iterative : VISIBLE.undershoot.direct;
    const negative = wiggles
      ? []
      : this.watched.filter((one) => one.isConcentration && this.dip(one) > least);
    if (!wiggles && !negative.length) return outcome;

    const dips = negative.map((one) => this.dip(one));
    const upwinded = solveWith(this.upwinded());
    if (wiggles || negative.some((one, i) => this.dip(one) < TRULY_NEGATIVE * dips[i]))
      return this.switched(upwinded);
    for (const one of negative) one.isConcentration = false;
    return solveWith(this.central);
  }

  private upwinded(): FiniteDifference {
    if (!this.upwind) {
      this.upwind = new FiniteDifference(this.nodes, this.problem, true);
      this.upwind.initialise(Array.from({ length: this.components }, () => this.nodes.grid.allocate()));
    }
    return this.upwind;
  }

  /** A manufactured source takes a solution through 0 as it pleases. */
  private isConcentration(unknown: number): boolean {
    const { unknowns, equations } = this.problem;
    return this.startsAtLeastZero[unknown] && (!unknowns[0].exact || is(equations[unknown].source, 0));
  }

  /** How far the unknown goes below 0, over its size. */
  private dip({ extremes }: Watched): number {
    return extremes.run().maximum(0) / extremes.maximum(1);
  }

  private switched(outcome: SolveOutcome): SolveOutcome {
    this.inUse = this.upwinded();
    return { ...outcome, changedScheme: true };
  }

  private hasSawtooth({ extremes, sawteeth }: Watched): boolean {
    const size = extremes.run().maximum(1);
    return sawteeth.some((kernel) => kernel.run().maximum() > VISIBLE.sawtooth * size);
  }

  private watch(): Watched[] {
    const { nodes, problem } = this;
    return this.values.flatMap((u, unknown) => {
      const speeds = speedsOf(problem, unknown);
      if (speeds.every((speed) => is(speed, 0))) return [];
      const sawteeth = nodes.axes
        .filter(({ count }, a) => count > 3 && !is(speeds[a], 0))
        .map((axis) => {
          const rises = [0, 1, 2].map((n) =>
            call("group", sub(u.at(nodes.offset(axis, n + 1)), u.at(nodes.offset(axis, n)))),
          );
          const tooth = (sign: number): Expr =>
            call("min", call("min", mul(sign, rises[0]), mul(sign, rises[2])), mul(-sign, rises[1]));
          const box = nodes.box((other) => [0, other.count - (other === axis ? 3 : 0)]);
          return nodes.grid.kernel({ box, maxima: [call("max", tooth(1), tooth(-1))] });
        });
      const extremes = nodes.grid.kernel({ maxima: [neg(u.expr), call("abs", u.expr)] });
      return { unknown, extremes, sawteeth, isConcentration: this.isConcentration(unknown) };
    });
  }

  /** Roughly, with central slopes and no curvature: it only says whether to watch. */
  private onGrid(e: Expr): Expr {
    const { nodes } = this;
    const values = stateOf(e).map(({ id, unknown, by }) => {
      const u = this.values[unknown];
      const axis = nodes.axes.find(({ symbol }) => symbol === by);
      if (!axis) return [id, by ? 0 : u.expr];
      const span = nodes.along(axis, (n) => widthBeside(axis, n, 0) + widthBeside(axis, n, 1));
      return [id, div(sub(u.at(nodes.offset(axis, 1)), u.at(nodes.offset(axis, -1))), span)];
    });
    return substitute(e, Object.fromEntries(values));
  }
}
