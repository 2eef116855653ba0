// Gaussian elimination with partial pivoting on a band matrix. Row i has 3 band + 1 entries, with the diagonal
// at index `band`. Once it is eliminated, the entries before its diagonal hold the multipliers of column i.
import { combine, dot } from "./vectors";

function swap(a: usize, b: usize): void {
  const kept = load<f64>(a);
  store<f64>(a, load<f64>(b));
  store<f64>(b, kept);
}

export function factorBand(n: i32, band: i32, entries: usize, pivots: usize): void {
  // From an entry to the one below it.
  const down = 24 * band;
  let reach = 0;
  for (let k = 0, top = entries + 8 * band; k < n; k++, top += down + 8) {
    const below = min(band, n - 1 - k);
    let best = 0;
    for (let i = 1; i <= below; i++) {
      if (abs(load<f64>(top + i * down)) > abs(load<f64>(top + best * down))) best = i;
    }
    store<i32>(pivots + 4 * k, best);
    reach = min(max(reach, k + best + band), n - 1);
    for (let j = 0; best > 0 && j <= reach - k; j++) swap(top + 8 * j, top + best * down + 8 * j);
    for (let i = 1; i <= below; i++) {
      const row = top + i * down;
      const multiplier = load<f64>(row) / load<f64>(top);
      if (multiplier !== 0) combine(reach - k, row + 8, 1, row + 8, -multiplier, top + 8);
      store<f64>(top + 8 * (i - 1 - band), multiplier);
    }
  }
}

/** Solves in place with what `factorBand` left. */
export function solveBand(n: i32, band: i32, entries: usize, pivots: usize, x: usize): void {
  const pitch = 24 * band + 8;
  for (let k = 0; k < n; k++) {
    const at = x + 8 * k;
    swap(at, at + 8 * load<i32>(pivots + 4 * k));
    combine(min(band, n - 1 - k), at + 8, 1, at + 8, -load<f64>(at), entries + k * pitch);
  }
  for (let k = n - 1; k >= 0; k--) {
    const at = x + 8 * k;
    const diagonal = entries + k * pitch + 8 * band;
    const known = dot(min(2 * band, n - 1 - k), diagonal + 8, at + 8);
    store<f64>(at, (load<f64>(at) - known) / load<f64>(diagonal));
  }
}
