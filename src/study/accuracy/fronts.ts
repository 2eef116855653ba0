import type { Kernel } from "../../expr/kernel/kernel.js";
import type { Scalar } from "../../expr/kernel/variables.js";
import { stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, is, mul, square, sub, sym } from "../../expr/tree.js";
import { substitute, withoutDerivatives } from "../../expr/walk.js";
import type { Observer, StepTaken } from "../../norms/totals.js";
import { capacityOf, diffusivityOf, isAffine, type Problem } from "../../solver/problem.js";
import { widthBeside } from "../../solver/space/nodes.js";
import type { Stepper } from "../../solver/stepper.js";

/** Two neighbours that differ by this share of the unknown's spread have most of a front between them. */
const STEEP = 0.3;
/** The reaction is sampled in this many parts between them. */
const PARTS = 4;
const LOOKS = 32;

/**
 * Watches for a front that the reaction keeps sharper than a cell. Such a front stops at a node, or moves at the
 * wrong speed, on every level alike (Keener, 1987), so the levels' agreement does not show it.
 */
export class FrontWatch implements Observer {
  /** The width that the thinnest such front should have, `sqrt(diffusivity / growth rate)`. */
  width = Number.POSITIVE_INFINITY;
  private readonly watches: { unknown: number; steep: Scalar; kernel: Kernel }[];
  private looks = 0;

  constructor(
    problem: Problem,
    private readonly stepper: Stepper,
    private readonly spreadOf: (unknown: number) => number,
  ) {
    const { nodes } = stepper.space;
    this.watches = problem.equations.flatMap((equation, unknown) =>
      nodes.axes.flatMap((axis, a) => {
        const diffusivity = diffusivityOf(equation, unknown, axis, a);
        const local = withoutDerivatives(equation.reaction);
        if (isAffine(local) || is(diffusivity, 0) || !equation.storage.length) return [];
        const rise = (i: number): Expr =>
          call("group", sub(stepper.variable(i).at(nodes.offset(axis, 1)), stepper.variable(i).expr));
        const between = (e: Expr, share: number): Expr =>
          substitute(
            e,
            Object.fromEntries(
              stateOf(e).map(({ id, unknown: i, by }) => [
                id,
                by ? 0 : add(stepper.variable(i).expr, mul(share, rise(i))),
              ]),
            ),
          );
        const growth = Array.from({ length: PARTS }, (_, part) =>
          div(
            mul(PARTS, sub(between(local, (part + 1) / PARTS), between(local, part / PARTS))),
            rise(unknown),
          ),
        ).reduce((most, e) => call("max", most, e));
        const steep = nodes.grid.scalar();
        const sharpness = finiteOr(div(growth, between(diffusivity, 0.5)), 0);
        const conditions = [
          call("less", steep.expr, call("abs", rise(unknown))),
          call("less", 1, mul(sharpness, square(nodes.along(axis, (i) => widthBeside(axis, i, 1))))),
          // The reaction has had time to act.
          call("less", between(capacityOf(equation, unknown), 0.5), mul(growth, sym("t"))),
        ];
        const maxima = [
          call(
            "if",
            conditions.reduce((all, e) => call("and", all, e)),
            sharpness,
            0,
          ),
        ];
        const box = nodes.box((other) => [0, other.count - +(other === axis)]);
        return { unknown, steep, kernel: nodes.grid.kernel({ box, maxima }) };
      }),
    );
  }

  observe({ dataTime }: StepTaken): void {
    const due = Math.floor(this.stepper.progress * LOOKS);
    if (due <= this.looks) return;
    this.looks = due;
    for (const { unknown, steep, kernel } of this.watches) {
      steep.value = STEEP * this.spreadOf(unknown);
      this.width = Math.min(this.width, 1 / Math.sqrt(kernel.run(dataTime).maximum()));
    }
  }
}
