import { derivative } from "../../expr/derivative.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../../expr/kernel/variables.js";
import { isData, state, stateId, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, mul, neg, ONE, sub, uses } from "../../expr/tree.js";
import { substitute, withoutDerivatives } from "../../expr/walk.js";
import { capacityOf, diffusivityOf, facesOf, type Problem } from "../problem.js";
import type { ImplicitStep, State } from "./discretisation.js";
import type { Nodes } from "./nodes.js";

/** A state's components: the unknowns, then each stored amount that is not one of them. */
export function amountsOf({ unknowns, equations }: Problem): Expr[] {
  const all = [
    ...unknowns.map((_, i) => state(i)),
    ...equations.flatMap(({ storage }) => storage.map(({ amount }) => amount)),
  ];
  return [...new Map(all.map((e) => [e.id, e])).values()];
}

/** A capacity that changes in time is looked at at these shares of the run. */
const CAPACITY_LOOKS = [0, 0.25, 0.5, 0.75, 1];

/**
 * The equations of one implicit step as kernels see them, less their right sides, which a method supplies.
 * Each is divided by a positive factor that gives its residual the units of its unknown over time.
 */
export class StepEquation {
  t = 0;
  readonly shift: Scalar;
  /** By component. */
  readonly state: ArrayVariable[];
  readonly history: ArrayVariable[];
  /** By unknown: where a residual is written, and what its equation is divided by. */
  readonly out: ArrayVariable[];
  readonly divisors: Expr[];
  /** By unknown: whether its equation stores that unknown alone, with a capacity that is positive data. */
  readonly explicit: boolean[];
  private readonly amounts: Expr[];
  private readonly rescaling: Kernel[] = [];
  private readonly amountKernel: Kernel | undefined;

  /** `atNodes` gives a term as the method samples it, with the unknowns still symbols. */
  constructor(
    private readonly problem: Problem,
    private readonly nodes: Nodes,
    private readonly atNodes: (e: Expr) => Expr = (e) => e,
  ) {
    const { grid } = nodes;
    const { unknowns } = problem;
    this.amounts = amountsOf(problem);
    this.shift = grid.scalar();
    this.state = this.amounts.map(() => grid.array());
    this.history = this.amounts.map(() => grid.array());
    this.out = unknowns.map(() => grid.array());
    this.explicit = unknowns.map((_, i) => this.isExplicit(i));
    this.divisors = unknowns.map((_, i) => (this.explicit[i] ? this.capacity(i) : this.frozenDivisor(i)));
    const stores = this.amounts.map((amount, c): [Expr, Expr] => [
      this.state[c].expr,
      this.onGrid(atNodes(amount)),
    ]);
    if (stores.length > unknowns.length)
      this.amountKernel = grid.kernel({ stores: stores.slice(unknowns.length) });
  }

  /** `e` with the state's arrays put in for the unknowns, and the step's difference for their time derivatives. */
  onGrid(e: Expr): Expr {
    return substitute(
      this.withRates(e),
      Object.fromEntries(this.out.map((_, i) => [stateId(i), this.state[i].expr])),
    );
  }

  /** `e` with the step's difference put in for each time derivative of an unknown. */
  withRates(e: Expr): Expr {
    const rates = stateOf(e).filter(({ by }) => by === "t");
    return substitute(e, Object.fromEntries(rates.map(({ id, unknown }) => [id, this.rate(unknown)])));
  }

  /** The residual of equation i, in the unknowns' symbols. It is 0 at the solution. */
  residual(i: number, rightSide: Expr): Expr {
    if (this.explicit[i]) return add(neg(this.rate(i)), this.scaled(i, rightSide));
    const stored = this.problem.equations[i].storage.map(({ capacity, amount }) =>
      mul(this.atNodes(capacity), this.rate(this.amounts.findIndex(({ id }) => id === amount.id))),
    );
    return div(sub(rightSide, add(...stored)), this.divisors[i]);
  }

  /** The expression whose derivatives are row i of J, where a Newton step solves `(shift I - J) x = residual`. */
  linearised(i: number, rightSide: Expr): Expr {
    if (this.explicit[i]) return this.scaled(i, rightSide);
    return add(this.residual(i, rightSide), mul(this.shift.expr, state(i)));
  }

  /** A right side as `Discretisation.rightSide` writes it. */
  plain(i: number, rightSide: Expr): Expr {
    return this.explicit.every(Boolean) ? this.scaled(i, rightSide) : rightSide;
  }

  /** Points the variables at a state, with the residuals going to `out`. */
  bind(t: number, values: State, out: State): void {
    this.t = t;
    for (let c = 0; c < values.length; c++) this.state[c].bind(values[c]);
    for (let i = 0; i < this.out.length; i++) this.out[i].bind(out[i]);
  }

  /** The same for a step. Call `rescale` once the guess is whole. */
  begin({ t, shift, history, state: values }: ImplicitStep, out: State): void {
    this.bind(t, values, out);
    this.shift.value = shift;
    for (let c = 0; c < history.length; c++) this.history[c].bind(history[c]);
  }

  /** Sets the divisors that depend on the state or the shift. They then stay as they are for the step. */
  rescale(): void {
    for (let i = 0; i < this.rescaling.length; i++) this.rescaling[i].run(this.t);
  }

  fillAmounts(t: number, values: State): void {
    if (!this.amountKernel) return;
    for (let c = 0; c < values.length; c++) this.state[c].bind(values[c]);
    this.amountKernel.run(t);
  }

  /** The step's time derivative of a component. The difference is taken first, since it nearly cancels. */
  private rate(c: number): Expr {
    const amount = c < this.out.length ? state(c) : this.atNodes(this.amounts[c]);
    return call("group", sub(mul(this.shift.expr, amount), this.history[c].expr));
  }

  private scaled(i: number, rightSide: Expr): Expr {
    const scale = div(ONE, this.divisors[i]);
    return add(...(rightSide.op === "sum" ? rightSide.args : [rightSide]).map((term) => mul(scale, term)));
  }

  private capacity(i: number): Expr {
    return this.atNodes(add(...this.problem.equations[i].storage.map(({ capacity }) => capacity)));
  }

  private isExplicit(i: number): boolean {
    const { problem, nodes } = this;
    const { storage } = problem.equations[i];
    if (
      !storage.length ||
      !storage.every(({ capacity, amount }) => amount.id === stateId(i) && isData(capacity))
    )
      return false;
    const slopes = facesOf(problem).flatMap((face) => face.slopes.filter((slope) => slope !== undefined));
    if (stateOf(...slopes).some(({ by }) => by === "t")) return false;
    const capacity = this.capacity(i);
    if (capacity.op === "number") return capacity.value > 0;
    const sizes = nodes.grid.kernel({ box: nodes.freeBox(i), maxima: [neg(capacity), capacity] });
    return (uses(capacity, ["t"]) ? CAPACITY_LOOKS : [0]).every(
      (share) => -sizes.run(share * problem.endTime).maximum(0) > Number.EPSILON * sizes.maximum(1),
    );
  }

  /** The capacity, plus what reaction and the slowest diffusion add over a step: about the row's least eigenvalue. */
  private frozenDivisor(i: number): Expr {
    const { problem, nodes } = this;
    const equation = problem.equations[i];
    const size = (e: Expr): Expr => {
      const flat = withoutDerivatives(e);
      return finiteOr(call("abs", this.onGrid(this.atNodes(flat))), 0);
    };
    const rates = [
      derivative(equation.reaction, stateId(i)),
      ...problem.axes.map((axis, a) =>
        div(diffusivityOf(equation, i, axis, a), (axis.ends[1] - axis.ends[0]) ** 2),
      ),
    ];
    const total = add(size(capacityOf(equation, i)), div(add(...rates.map(size)), this.shift.expr));
    const divisor = nodes.grid.field();
    this.rescaling.push(
      nodes.grid.kernel({ stores: [[divisor.expr, call("if", call("less", 0, total), total, 1)]] }),
    );
    return divisor.expr;
  }
}
