import type { Grid } from "../../../expr/kernel/grid.js";
import type { Kernel } from "../../../expr/kernel/kernel.js";
import { add, call, type Expr, finiteOr, mul, neg, type Operand, pow, square } from "../../../expr/tree.js";
import { type Complex, isZero, plus, scaled, times } from "../spectra.js";

/** Up to this many unknowns, working the factors out again in each solve is quicker than loading them. */
const LARGEST_INLINE = 3;

/** A matrix whose entries are sums of terms. */
export class Entries {
  private readonly terms: Complex[][][];

  constructor(size: number) {
    this.terms = Array.from({ length: size }, () => Array.from({ length: size }, () => []));
  }

  add(row: number, column: number, term: Complex): void {
    this.terms[row][column].push(term);
  }

  at(row: number, column: number): Complex {
    return plus(...this.terms[row][column]);
  }
}

/**
 * Crout's elimination of a small matrix at each point of a grid. It is done on the entries' trees, so the
 * kernels skip what is zero or real, and take two points at a time. The price is a fixed order of pivots.
 */
export class Elimination {
  /** By unknown: the reciprocal of its pivot. */
  readonly reciprocals: Complex[] = [];
  /** In the order of elimination: L below the diagonal, and U, whose own diagonal is 1, above it. */
  private readonly factors: Complex[][];
  private readonly stages: Kernel[] = [];

  /** Where a pivot is 0, a `forgiving` solve gives 0 for that unknown. */
  constructor(
    grid: Grid,
    matrix: Entries,
    private readonly order: readonly number[],
    forgiving = false,
  ) {
    const factors = order.map((i) => order.map((j) => matrix.at(i, j)));
    for (const [k, unknown] of order.entries()) {
      const stores: [Expr, Expr][] = [];
      const keep = (part: Operand): Expr => {
        const value = grouped(part);
        if (order.length <= LARGEST_INLINE || !value.args.length) return value;
        const { expr } = grid.field();
        stores.push([expr, value]);
        return expr;
      };
      const kept = ([re, im]: Complex): Complex => [keep(re), keep(im)];
      const reduced = (i: number, j: number): Complex =>
        less(factors[i][j], factors[i].slice(0, k), (m) => factors[m][j]);
      const inverse = reciprocal(reduced(k, k), forgiving);
      for (let other = k + 1; other < order.length; other++) {
        factors[other][k] = kept(reduced(other, k));
        factors[k][other] = kept(times(inverse, reduced(k, other)));
      }
      this.reciprocals[unknown] = kept(inverse);
      if (stores.length) this.stages.push(grid.kernel({ stores }));
    }
    this.factors = factors;
  }

  /** Call it whenever the entries have changed, before a kernel that solves. */
  factor(t: number): void {
    for (let k = 0; k < this.stages.length; k++) this.stages[k].run(t);
  }

  /** The solution's trees, by unknown. */
  solve(rightSide: readonly Complex[]): Complex[] {
    const { factors, order } = this;
    const x: Complex[] = [];
    for (const [k, unknown] of order.entries()) {
      const [re, im] = times(
        this.reciprocals[unknown],
        less(rightSide[unknown], factors[k].slice(0, k), (m) => x[m]),
      );
      x[k] = [grouped(re), grouped(im)];
    }
    for (let k = order.length - 2; k >= 0; k--)
      x[k] = less(x[k], factors[k].slice(k + 1), (m) => x[k + 1 + m]);
    return order.map((_, unknown) => x[order.indexOf(unknown)]);
  }
}

/** Keeps a result whole, so that it is computed once and not multiplied into each of its uses. */
function grouped(part: Operand): Expr {
  const e = add(part);
  return e.args.length && e.op !== "group" ? call("group", e) : e;
}

/** `z` less the product of a row and a column. */
function less(z: Complex, row: readonly Complex[], column: (index: number) => Complex): Complex {
  const terms = row.flatMap((entry, m) => (entry.every(isZero) ? [] : [scaled(-1, times(entry, column(m)))]));
  const [re, im] = terms.length ? plus(z, ...terms) : z;
  return [grouped(re), grouped(im)];
}

function reciprocal([re, im]: Complex, forgiving: boolean): Complex {
  const invert = (e: Operand): Expr => grouped(forgiving ? finiteOr(pow(e, -1), 0) : pow(e, -1));
  if (isZero(im)) return [invert(re), 0];
  const scale = invert(add(square(re), square(im)));
  return [grouped(mul(re, scale)), grouped(neg(mul(im, scale)))];
}
