import type { Grid } from "../../expr/kernel/grid.js";
import type { ArrayVariable, Scalar } from "../../expr/kernel/variables.js";
import { add, call, type Expr, mul, square, sub } from "../../expr/tree.js";

/** The equation `shift u - F(t, u) = rhs` as kernels see it, and where its residual goes. */
export class StepVariables {
  t = 0;
  readonly u: ArrayVariable;
  readonly shift: Scalar;
  private readonly rhs: ArrayVariable;
  private readonly out: ArrayVariable;

  constructor(grid: Grid) {
    [this.u, this.rhs, this.out] = [grid.array(), grid.array(), grid.array()];
    this.shift = grid.scalar();
  }

  /** The pass that writes the residual for the given F, and sums its squares. */
  residualPass(slope: Expr): { stores: [Expr, Expr][]; sums: Expr[] } {
    const residual = add(call("group", sub(this.rhs.expr, mul(this.shift.expr, this.u.expr))), slope);
    return { stores: [[this.out.expr, residual]], sums: [square(residual)] };
  }

  set(t: number, shift: number, rhs: Float64Array, u: Float64Array, out: Float64Array): void {
    this.t = t;
    this.shift.value = shift;
    this.u.bind(u);
    this.rhs.bind(rhs);
    this.out.bind(out);
  }

  /** With no shift and no right-hand side, the residual is F itself. */
  setForSlope(t: number, u: Float64Array, out: Float64Array): void {
    this.set(t, 0, out.fill(0), u, out);
  }
}
