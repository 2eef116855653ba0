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
  /** Two arrays: this level's share of the next coarser value below, and of the two on either side together. */
  interpolation: usize;
  /** This level's share of the next finer residuals on either side: two arrays. */
  restriction: usize;
  /** Two arrays an axis, the last axis first. */
  weights: usize;
  b: usize;
  sink: usize;
  inverseDiagonal: usize;
  /** Along the axis that the next level coarsens: the index here of each of its points. */
  kept: usize;
  /** For each index here: the last of its points that lies before. */
  below: usize;

  keptAt(index: i32): i32 {
    return load<i32>(this.kept + 4 * index);
  }

  belowAt(index: i32): i32 {
    return load<i32>(this.below + 4 * index);
  }

  /** Whether the next level keeps a point, of the `coarse` that it has. */
  keeps(index: i32, coarse: i32): bool {
    const next = this.belowAt(index) + 1;
    return next < coarse && this.keptAt(next) === index;
  }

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
