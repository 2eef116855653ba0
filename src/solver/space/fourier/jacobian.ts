import { derivative } from "../../../expr/derivative.js";
import type { Grid } from "../../../expr/kernel/grid.js";
import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../../expr/kernel/variables.js";
import { AXIS_SYMBOLS, isData, state, stateOf } from "../../../expr/symbols.js";
import { add, type Expr, finiteOr, mul, sub, uses } from "../../../expr/tree.js";
import type { State } from "../discretisation.js";
import type { StepEquation } from "../step-equation.js";
import type { Flux, LinearTerm } from "./form.js";
import type { RightSides } from "./right-sides.js";

/** A term of J as if its coefficient, which is on the grid, were the same at every node. */
export interface JacobianTerm extends LinearTerm {
  equation: number;
}

/** The matrix `shift I - J` of a Newton step, applied without being formed. */
export class Jacobian {
  readonly terms: JacobianTerm[] = [];
  private readonly vector: ArrayVariable[];
  private readonly product: ArrayVariable[];
  private readonly keep: Kernel | undefined;
  private readonly diverge: (t: number) => void;
  private readonly multiply: Kernel;

  /** Row i of a product is multiplied by `weights[i]`. */
  constructor(
    grid: Grid,
    private readonly equation: StepEquation,
    private readonly sides: RightSides,
    weights: readonly Expr[],
  ) {
    const { sums } = sides.divergences;
    [this.vector, this.product] = [weights.map(() => grid.array()), weights.map(() => grid.array())];
    const overwritten = sums.map(({ array }) => array.expr.id);
    const stores = new Map<string, [Expr, Expr]>();
    /** A partial derivative at the iterate. It gets an array, since a product overwrites what it is made of. */
    const partial = (e: Expr, id: string): Expr => {
      const value = derivative(e, id);
      if (isData(value) && !uses(value, overwritten)) return value;
      const store = stores.get(value.id) ?? [grid.field().expr, finiteOr(sides.onGrid(value), 0)];
      stores.set(value.id, store);
      return store[0];
    };
    const partials = (e: Expr): LinearTerm[] =>
      stateOf(e).map(({ id, unknown, by }) => ({ unknown, by, coefficient: partial(e, id) }));
    const applied = (terms: LinearTerm[]): Expr =>
      add(
        ...terms.map(({ unknown, by, coefficient }) =>
          mul(coefficient, by ? sides.onGrid(state(unknown, by)) : this.vector[unknown].expr),
        ),
      );

    const fluxes = new Map<Flux, Expr>();
    const rows = sides.trees.map((tree, i) => {
      const row = equation.linearised(i, tree);
      const local = partials(row);
      const terms = [...local];
      const divergences = sums
        .filter((sum) => sum.equation === i)
        .map((sum) => {
          const multiplier = partial(row, sum.array.expr.id);
          const inner = sum.fluxes.flatMap((flux) => {
            const parts = partials(flux.value);
            fluxes.set(flux, applied(parts));
            return parts.map((term) => ({ ...term, by: term.by + AXIS_SYMBOLS[flux.axis] }));
          });
          for (const term of [...sum.linear, ...inner])
            terms.push({ ...term, coefficient: mul(multiplier, term.coefficient) });
          return mul(multiplier, sum.array.expr);
        });
      this.terms.push(...terms.map((term) => ({ ...term, equation: i })));
      return sub(mul(equation.shift.expr, this.vector[i].expr), add(applied(local), ...divergences));
    });
    if (stores.size) this.keep = grid.kernel({ stores: [...stores.values()] });
    this.diverge = sides.divergences.evaluator((flux) => fluxes.get(flux) as Expr);
    this.multiply = grid.kernel({
      stores: rows.map((row, i) => [this.product[i].expr, mul(weights[i], row)]),
    });
  }

  /** Linearises at the state whose right sides were last evaluated. */
  update(): void {
    this.keep?.run(this.equation.t);
  }

  /** The amplitudes of `x` must be in place. */
  apply(x: State, out: State): void {
    const { t } = this.equation;
    for (let i = 0; i < x.length; i++) {
      this.vector[i].bind(x[i]);
      this.product[i].bind(out[i]);
    }
    this.sides.derivatives.synthesise();
    this.diverge(t);
    this.multiply.run(t);
  }
}
