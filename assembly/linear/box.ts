/** The shape of an array with a halo, as src/solver/algebra/linear/kernels.ts writes it. Sizes are in bytes. */
@unmanaged
export class Box {
  planes: i32;
  rows: i32;
  columns: i32;
  planeStride: i32;
  rowStride: i32;
  /** Bytes in an entry, which is the stride of the last axis. */
  width: i32;
  /** A bit for each periodic axis. */
  periodic: i32;
  /** 0 in three dimensions and 1 in two. */
  firstAxis: i32;
  /** From the start of the array to its first unknown. */
  start: i32;

  count(axis: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * axis);
  }

  stride(axis: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * axis, 12);
  }

  wraps(axis: i32): bool {
    return ((this.periodic >> axis) & 1) !== 0;
  }

  row(i: i32, j: i32): usize {
    return this.start + i * this.planeStride + j * this.rowStride;
  }
}

/** Fills the halo of each periodic axis, corners included. */
export function wrap(box: Box, v: usize): void {
  const width = box.width;
  const line = box.columns * width;
  if (box.wraps(2)) {
    for (let i = 0; i < box.planes; i++) {
      for (let j = 0; j < box.rows; j++) {
        const row = v + box.row(i, j);
        if (width === 8) {
          store<f64>(row - 8, load<f64>(row + line - 8));
          store<f64>(row + line, load<f64>(row));
        } else {
          store<f32>(row - 4, load<f32>(row + line - 4));
          store<f32>(row + line, load<f32>(row));
        }
      }
    }
  }
  const from = v - width;
  const bytes = line + 2 * width;
  if (box.wraps(1)) {
    for (let i = 0; i < box.planes; i++) {
      memory.copy(from + box.row(i, -1), from + box.row(i, box.rows - 1), bytes);
      memory.copy(from + box.row(i, box.rows), from + box.row(i, 0), bytes);
    }
  }
  if (box.wraps(0)) {
    const plane = (box.rows + 1) * box.rowStride + bytes;
    memory.copy(from + box.row(-1, -1), from + box.row(box.planes - 1, -1), plane);
    memory.copy(from + box.row(box.planes, -1), from + box.row(0, -1), plane);
  }
}
