// Moves an array from one grid to another, by a product of three maps that each act along one axis.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { Box } from "../linear/box";

/** A map has, for each index that it writes, three weights and then the three indices that they read. */
const TAPS = 3;
const ENTRY = 48;

function weightOf(entry: usize, tap: i32): f64 {
  return load<f64>(entry + 8 * tap);
}

function indexOf(entry: usize, tap: i32): i32 {
  return load<i32>(entry + 4 * tap, 24);
}

/** line += weight source factors, or line = that if `first`. */
function addRow(bytes: usize, line: usize, weight: f64, source: usize, factors: usize, first: bool): void {
  const weights = f64x2.splat(weight);
  for (let p: usize = 0; p < bytes; p += 16) {
    let term = f64x2.mul(weights, v128.load(source + p));
    if (factors) term = f64x2.mul(term, v128.load(factors + p));
    v128.store(line + p, first ? term : f64x2.add(v128.load(line + p), term));
  }
}

/** out += after (maps (before source)). `before` and `after` may be 0, for 1. `line` has room for a row of `from`. */
export function transfer(
  from: Box,
  to: Box,
  planes: usize,
  rows: usize,
  columns: usize,
  source: usize,
  before: usize,
  after: usize,
  out: usize,
  line: usize,
): void {
  for (let i = 0; i < to.planes; i++) {
    for (let j = 0; j < to.rows; j++) {
      let first = true;
      for (let a = 0; a < TAPS; a++) {
        for (let b = 0; b < TAPS; b++) {
          const weight = weightOf(planes + ENTRY * i, a) * weightOf(rows + ENTRY * j, b);
          if (weight === 0) continue;
          const row = from.row(indexOf(planes + ENTRY * i, a), indexOf(rows + ENTRY * j, b));
          addRow(8 * from.columns, line, weight, source + row, before ? before + row : 0, first);
          first = false;
        }
      }
      if (first) continue;
      let entry = columns;
      for (let p = to.row(i, j), end = p + 8 * to.columns; p < end; p += 8, entry += ENTRY) {
        let sum = weightOf(entry, 0) * load<f64>(line + 8 * indexOf(entry, 0));
        sum += weightOf(entry, 1) * load<f64>(line + 8 * indexOf(entry, 1));
        sum += weightOf(entry, 2) * load<f64>(line + 8 * indexOf(entry, 2));
        store<f64>(out + p, load<f64>(out + p) + (after ? sum * load<f64>(after + p) : sum));
      }
    }
  }
}
