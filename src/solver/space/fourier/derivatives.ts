import type { Grid } from "../../../expr/kernel/grid.js";
import type { ArrayVariable } from "../../../expr/kernel/variables.js";
import { stateOf } from "../../../expr/symbols.js";
import type { Expr } from "../../../expr/tree.js";
import { substitute } from "../../../expr/walk.js";
import type { Spectra } from "../spectra.js";

/** The derivatives of the unknowns that some trees need at the nodes. */
export class Derivatives {
  /** Those that are differentiated. */
  readonly unknowns: number[];
  private readonly fields: { array: ArrayVariable; write: (out: Float64Array) => void }[] = [];
  private readonly arrays: Record<string, Expr> = {};

  constructor(grid: Grid, spectra: Spectra, trees: Expr[]) {
    const variables = stateOf(...trees).filter(({ by }) => by);
    this.unknowns = [...new Set(variables.map(({ unknown }) => unknown))];
    for (const { id, unknown, by } of variables) {
      const array = grid.field();
      this.arrays[id] = array.expr;
      this.fields.push({ array, write: spectra.synthesiser(spectra.derivative(by), unknown) });
    }
  }

  /** `e` with the arrays put in for the derivatives. */
  onGrid(e: Expr): Expr {
    return substitute(e, this.arrays);
  }

  /** Writes the arrays from the unknowns' amplitudes. */
  synthesise(): void {
    for (const { array, write } of this.fields) write(array.data);
  }
}
