import type { Kernel } from "../../../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../../../expr/kernel/variables.js";
import { add, call, div, type Expr, mul, neg, sub } from "../../../expr/tree.js";
import type { Problem } from "../../problem.js";
import type { State } from "../discretisation.js";
import type { Nodes } from "../nodes.js";
import { type Spectra, scaled } from "../spectra.js";
import type { StepEquation } from "../step-equation.js";
import { Elimination, Entries } from "./elimination.js";
import { eliminationOrder, isUniform } from "./form.js";
import type { JacobianTerm } from "./jacobian.js";

/** Growth is counted up to this share of the shift. Nearer to it, the preconditioner would be singular. */
const MOST_GROWTH = 0.9;

/**
 * Write the matrix as B(x) + S, where B is the block at each node and S has the derivatives. This solves with
 * mean(B) + mean(S), mode by mode. Before that it multiplies by (mean(B) + D)(B(x) + D)^-1, where D is the
 * diagonal of mean(S). So it is exact where reactions outweigh diffusion, however uneven they are.
 */
export class Preconditioner {
  private readonly input: ArrayVariable[];
  private readonly output: ArrayVariable[];
  private readonly averages: Kernel;
  /** By term: its mean, for the nodes' kernels and for the modes'. */
  private readonly means: [Scalar, Scalar][];
  private readonly shift: Scalar;
  private readonly blocks: Elimination | undefined;
  private readonly modes: Elimination;
  private readonly atNodes: Kernel;
  private readonly atModes: Kernel;

  /** Row i of what it is given has been multiplied by `weights[i]`. */
  constructor(
    problem: Problem,
    nodes: Nodes,
    private readonly spectra: Spectra,
    private readonly equation: StepEquation,
    given: readonly JacobianTerm[],
    weights: readonly Expr[],
  ) {
    const { grid } = nodes;
    const shift = equation.shift.expr;
    const order = eliminationOrder(problem);
    const terms = given.map((term) => {
      const isGrowth = !term.by && term.unknown === term.equation && equation.explicit[term.equation];
      return isGrowth
        ? { ...term, coefficient: call("min", term.coefficient, mul(MOST_GROWTH, shift)) }
        : term;
    });
    [this.input, this.output] = [weights.map(() => grid.array()), weights.map(() => grid.array())];
    this.averages = grid.kernel({ sums: terms.map(({ coefficient }) => div(coefficient, spectra.points)) });
    this.means = terms.map(() => [grid.scalar(), spectra.grid.scalar()]);
    this.shift = spectra.grid.scalar();

    const [byMode, byNode] = [new Entries(order.length), new Entries(order.length)];
    for (const i of order) {
      byMode.add(i, i, [this.shift.expr, 0]);
      byNode.add(i, i, [shift, 0]);
    }
    for (const [m, { equation: i, unknown, by, coefficient }] of terms.entries()) {
      const [nodeMean, modeMean] = this.means[m];
      byMode.add(i, unknown, scaled(neg(modeMean.expr), spectra.derivative(by)));
      byNode.add(i, unknown, [by ? mul(-diagonalOf(nodes, by), nodeMean.expr) : neg(coefficient), 0]);
    }

    let rows = this.input.map(({ expr }, i) => div(expr, weights[i]));
    const uneven = [...terms.entries()].filter(
      ([, { by, coefficient }]) => !by && !isUniform(coefficient, shift),
    );
    if (uneven.length) {
      this.blocks = new Elimination(grid, byNode, order, true);
      const solved = this.blocks.solve(rows.map((row) => [row, 0]));
      for (const [m, { equation: i, unknown, coefficient }] of uneven)
        rows = rows.with(i, add(rows[i], mul(sub(coefficient, this.means[m][0].expr), solved[unknown][0])));
    }
    this.atNodes = grid.kernel({
      stores: rows.map((row, i) => [this.output[i].expr, div(row, spectra.points)]),
    });

    this.modes = new Elimination(spectra.grid, byMode, order, true);
    const amplitudes = weights.map((_, j) => spectra.of(j).value);
    this.atModes = spectra.grid.kernel({
      stores: this.modes
        .solve(amplitudes)
        .flatMap((z, j) => z.map((part, p): [Expr, Expr] => [amplitudes[j][p], add(part)])),
    });
  }

  /** Call it when the Jacobian has changed. */
  update(): void {
    const { t, shift } = this.equation;
    this.averages.run(t);
    this.shift.value = shift.value;
    for (const [m, [nodeMean, modeMean]] of this.means.entries())
      nodeMean.value = modeMean.value = this.averages.sum(m);
    this.blocks?.factor(t);
    this.modes.factor(t);
  }

  /** Leaves the amplitudes of `out` in place. */
  apply(residual: State, out: State): void {
    const { spectra } = this;
    for (let i = 0; i < out.length; i++) {
      this.input[i].bind(residual[i]);
      this.output[i].bind(out[i]);
    }
    this.atNodes.run(this.equation.t);
    for (let i = 0; i < out.length; i++) spectra.transform.forward(out[i], spectra.of(i));
    this.atModes.run();
    for (let i = 0; i < out.length; i++) spectra.transform.inverse(spectra.of(i), out[i]);
  }
}

/** The diagonal entry of a derivative's matrix, which is its symbol's mean over the modes. */
function diagonalOf({ axes }: Nodes, by: string): number {
  const axis = axes.find(({ symbol }) => by === symbol + symbol);
  return axis ? -((Math.PI / (axis.spacing as number)) ** 2) / 3 : 0;
}
