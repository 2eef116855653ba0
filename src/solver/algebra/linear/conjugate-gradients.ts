import type { Heap } from "../../../expr/heap.js";
import type { LinearOutcome } from "../stencil.js";
import type { Preconditioner, StencilMatrix } from "./matrix.js";

/**
 * Conjugate gradients in the symmetriser's inner product. Each direction is made conjugate to the last one
 * explicitly (Notay's flexible form), since the preconditioners are neither symmetric nor exactly linear.
 */
export class ConjugateGradients {
  private readonly z: Float64Array;
  private readonly p: Float64Array;
  private readonly q: Float64Array;
  private readonly dots: Float64Array;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };

  constructor(
    heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {
    const { length } = matrix.lattice;
    this.z = heap.floats(length);
    this.p = heap.floats(length);
    this.q = heap.floats(length);
    this.dots = heap.floats(2);
  }

  /**
   * Improves x and its residual r together, until the root mean square of r, now `size`, is at most `target`.
   * Gives up, with both still in step, on a direction whose curvature is not positive.
   */
  improve(
    preconditioner: Preconditioner,
    x: Float64Array,
    r: Float64Array,
    size: number,
    target: number,
    maxIterations: number,
  ): LinearOutcome {
    const { matrix, z, p, q, dots, outcome } = this;
    const { kernels, box, jacobian, unknowns } = matrix;
    let curvature = 0;
    outcome.iterations = 0;
    while (size > target && outcome.iterations < maxIterations) {
      const first = outcome.iterations++ === 0;
      const fresh = first ? p : z;
      preconditioner.apply(r, fresh, size);
      kernels.weightedDots(
        box,
        jacobian,
        fresh.byteOffset,
        r.byteOffset,
        first ? 0 : q.byteOffset,
        dots.byteOffset,
      );
      const beta = first ? 0 : -dots[1] / curvature;
      if (!Number.isFinite(dots[0] + beta)) break;
      if (!first) kernels.combine(p.length, p.byteOffset, 1, z.byteOffset, beta, p.byteOffset);
      curvature = matrix.apply(p, q, 1);
      if (!(curvature > 0)) break;
      const squares = kernels.advance(
        p.length,
        dots[0] / curvature,
        x.byteOffset,
        p.byteOffset,
        r.byteOffset,
        q.byteOffset,
      );
      size = Math.sqrt(squares / unknowns);
    }
    outcome.converged = size <= target;
    return outcome;
  }
}
