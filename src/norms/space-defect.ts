import { derivative } from "../expr/derivative.js";
import { type Expr, mul, square, sub } from "../expr/tree.js";
import type { Stepper } from "../solver/stepper.js";

/** How far the exact solution is from solving the equation on the grid, in the H norm. */
export interface SpaceDefect {
  whole: number;
  /** Leaving out the faces. It falls at second order if the grid resolves a smooth solution. */
  inside: number;
}

/** The largest at a few times. It uses the stepper's arrays, so call it before a run begins. */
export function measureSpaceDefect({ space, past }: Stepper, exact: Expr, endTime: number): SpaceDefect {
  const { nodes } = space;
  const [u, slope] = past.levels;
  const sample = nodes.grid.kernel({ stores: [[u.expr, exact]] });
  const sums = [mul(nodes.weight, square(sub(derivative(exact, "t"), slope.expr)))];
  const inside = nodes.box(({ faces, count }) => (faces ? [1, count - 2] : [0, count]));
  const kernels = [nodes.unknowns, inside].map((box) => nodes.grid.kernel({ box, sums }));
  const squares = [0, 0];
  for (const share of [0.013, 0.37, 0.94]) {
    sample.run(share * endTime);
    space.slope(share * endTime, u.data, slope.data);
    for (const [i, kernel] of kernels.entries())
      squares[i] = Math.max(squares[i], kernel.run(share * endTime).sum());
  }
  const [whole, within] = squares.map((value) =>
    Math.sqrt(Number.isFinite(value) ? value : Number.MAX_VALUE),
  );
  return { whole, inside: within };
}
