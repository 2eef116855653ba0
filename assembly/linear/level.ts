import { Box } from "./box";

/**
 * A multigrid level: single-precision arrays of one shape, `pitch` bytes apart. Its matrix is
 * sink x + sum of weight (x - x(neighbour)). All coefficients are 0 outside the box, so that a sweep can
 * run over rows and halos alike in one loop. Rows start on a multiple of four entries.
 */
@unmanaged
export class Level extends Box {
  pitch: i32;
  /** The sink is about shift mass - growth. */
  mass: usize;
  growth: usize;
  /** This level's share of the next coarser values on either side: two arrays. */
  interpolation: usize;
  /** This level's share of the next finer residuals on either side: two arrays. */
  restriction: usize;
  /** Two arrays an axis, the last axis first. */
  weights: usize;
  b: usize;
  sink: usize;
  inverseDiagonal: usize;

  lower(axis: i32): usize {
    return this.weights + (4 - 2 * axis) * this.pitch;
  }

  upper(axis: i32): usize {
    return this.lower(axis) + this.pitch;
  }

  /** Just past the last unknown. */
  get end(): i32 {
    return <i32>this.row(this.planes - 1, this.rows - 1) + 4 * this.columns;
  }
}
