import type { Heap } from "../../../expr/heap.js";
import type { LinearOutcome } from "../stencil.js";
import { type Kernels, linkKernels } from "./kernels.js";

export interface PreconditionedOperator {
  apply(x: Float64Array, out: Float64Array): void;
  /** `r` has a 2-norm of 1. The map need not be exactly linear. */
  precondition(r: Float64Array, out: Float64Array): void;
}

export interface Gmres {
  /**
   * From x = 0 until the residual's root mean square is at most `tolerance`, or round-off stalls it. Leaves
   * `b` as it is. The outcome is valid until the next call.
   */
  solve(b: Float64Array, x: Float64Array, tolerance: number, maxIterations?: number): LinearOutcome;
}

export const MAX_ITERATIONS = 2000;
/** Short cycles are cheap to orthogonalise. A cycle that leaves more than `SLOW` doubles the next one. */
const SHORTEST_CYCLE = 16;
const SLOW = 0.25;
const LONGEST_CYCLE = 384;
const BASIS_BYTES = 256 * 2 ** 20;
/** A cycle's own estimate of its residual is believed down to this share of where it began. */
const TRUSTED_REDUCTION = 1e-7;
/** No cycle aims lower than this share of b. */
export const ROUND_OFF = 1e-15;

/** Restarted GMRES in Saad's flexible form, which keeps the preconditioned directions beside the basis. */
export function createGmres(heap: Heap, length: number, operator: PreconditionedOperator): Gmres {
  return new FlexibleGmres(heap, length, operator);
}

interface Step {
  readonly direction: Float64Array;
  /** The basis vector that this step adds. */
  readonly vector: Float64Array;
  /** Its column of the Hessenberg matrix, rotated into a triangle's. */
  readonly column: Float64Array;
  cosine: number;
  sine: number;
  /** Its entry of the rotated right-hand side, and in the end its direction's share of x. */
  coefficient: number;
}

class FlexibleGmres implements Gmres {
  private readonly kernels: Kernels;
  private readonly longestCycle: number;
  private readonly steps: Step[] = [];
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private residual: Float64Array | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly length: number,
    private readonly operator: PreconditionedOperator,
  ) {
    this.kernels = linkKernels(heap);
    const affordable = Math.floor(BASIS_BYTES / (16 * length));
    this.longestCycle = Math.max(SHORTEST_CYCLE / 2, Math.min(LONGEST_CYCLE, affordable));
  }

  solve(b: Float64Array, x: Float64Array, tolerance: number, maxIterations = MAX_ITERATIONS): LinearOutcome {
    const { kernels, length, outcome } = this;
    const initial = this.norm(b);
    const target = Math.max(tolerance * Math.sqrt(length), ROUND_OFF * initial);
    x.fill(0);
    outcome.iterations = 0;
    if (!Number.isFinite(initial)) return this.finish(false);
    let source = b;
    let size = initial;
    let cycle = SHORTEST_CYCLE;
    while (size > target) {
      if (outcome.iterations >= maxIterations) return this.finish(false);
      this.residual ??= this.heap.floats(length);
      const r = this.residual;
      kernels.combine(length, r.byteOffset, 1 / size, source.byteOffset, 0, source.byteOffset);
      const limit = Math.min(cycle, this.longestCycle, maxIterations - outcome.iterations);
      const estimate = this.runCycle(r, size, x, target, limit);
      if (!Number.isFinite(estimate)) return this.abandon();
      if (estimate <= target && estimate >= TRUSTED_REDUCTION * size) break;

      this.operator.apply(x, r);
      kernels.combine(length, r.byteOffset, 1, b.byteOffset, -1, r.byteOffset);
      const reached = this.norm(r);
      if (!Number.isFinite(reached)) return this.abandon();
      if (reached > target && reached > 0.5 * size) {
        // Only round-off parts the estimate from the truth. If it hides all progress, the matrix is singular.
        if (estimate < 0.5 * reached) return this.finish(reached < 0.1 * initial);
        if (reached > 0.999 * size && cycle >= this.longestCycle) return this.finish(false);
      }
      if (reached > SLOW * size) cycle *= 2;
      source = r;
      size = reached;
    }
    return this.finish(true);
  }

  /** Improves x, whose residual is `size` times the unit vector `first`. Returns the residual's estimate. */
  private runCycle(
    first: Float64Array,
    size: number,
    x: Float64Array,
    target: number,
    limit: number,
  ): number {
    const { kernels, length, steps } = this;
    let estimate = size;
    let count = 0;
    while (count < limit && Math.abs(estimate) > target) {
      const step = this.step(count);
      this.operator.precondition(count === 0 ? first : steps[count - 1].vector, step.direction);
      this.operator.apply(step.direction, step.vector);
      this.outcome.iterations++;
      const height = this.orthogonalise(first, count);
      const { column, vector } = step;
      for (let i = 0; i < count; i++) {
        const { cosine, sine } = steps[i];
        const top = cosine * column[i] + sine * column[i + 1];
        column[i + 1] = cosine * column[i + 1] - sine * column[i];
        column[i] = top;
      }
      const pivot = Math.hypot(column[count], height);
      if (!Number.isFinite(pivot)) return Number.NaN;
      if (pivot === 0) break;
      step.cosine = column[count] / pivot;
      step.sine = height / pivot;
      column[count++] = pivot;
      step.coefficient = step.cosine * estimate;
      estimate *= -step.sine;
      if (Math.abs(estimate) > target) {
        kernels.combine(length, vector.byteOffset, 1 / height, vector.byteOffset, 0, vector.byteOffset);
      }
    }
    for (let j = count - 1; j >= 0; j--) {
      const { column, coefficient, direction } = steps[j];
      const share = coefficient / column[j];
      for (let i = 0; i < j; i++) steps[i].coefficient -= share * column[i];
      kernels.combine(length, x.byteOffset, 1, x.byteOffset, share, direction.byteOffset);
    }
    return Math.abs(estimate);
  }

  /** Modified Gram-Schmidt on a step's vector. Returns the norm of what is left. */
  private orthogonalise(first: Float64Array, index: number): number {
    const { kernels, length, steps } = this;
    const { column, vector } = steps[index];
    const w = vector.byteOffset;
    let basis = first.byteOffset;
    let product = kernels.dot(length, w, basis);
    for (let i = 0; i <= index; i++) {
      const next = steps[i].vector.byteOffset;
      column[i] = product;
      product = kernels.subtractAndDot(length, w, product, basis, next);
      basis = next;
    }
    return Math.sqrt(product);
  }

  private step(index: number): Step {
    const { heap, length } = this;
    this.steps[index] ??= {
      direction: heap.floats(length),
      vector: heap.floats(length),
      column: heap.floats(index + 1),
      cosine: 0,
      sine: 0,
      coefficient: 0,
    };
    return this.steps[index];
  }

  private norm(v: Float64Array): number {
    return Math.sqrt(this.kernels.dot(this.length, v.byteOffset, v.byteOffset));
  }

  /** An operator may leave entries alone, such as a halo, so what is not finite would stay there for ever. */
  private abandon(): LinearOutcome {
    this.residual?.fill(0);
    for (const { direction, vector } of this.steps) for (const v of [direction, vector]) v.fill(0);
    return this.finish(false);
  }

  private finish(converged: boolean): LinearOutcome {
    this.outcome.converged = converged;
    return this.outcome;
  }
}
