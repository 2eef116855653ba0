// Small dense matrices of order m, stored by columns.

/** y += alpha a. */
export function addMultiple(n: i32, y: usize, alpha: f64, a: usize): void {
  const alphas = f64x2.splat(alpha);
  let i = 0;
  for (; i + 16 <= 8 * n; i += 16) {
    v128.store(y + i, f64x2.add(v128.load(y + i), f64x2.mul(alphas, v128.load(a + i))));
  }
  if (n & 1) store<f64>(y + i, load<f64>(y + i) + alpha * load<f64>(a + i));
}

/** y += a v, or y = a v if not `add`. */
export function multiplyVector(m: i32, y: usize, a: usize, v: usize, add: bool): void {
  let i = 0;
  for (; i + 16 <= 8 * m; i += 16) {
    let sum = add ? v128.load(y + i) : f64x2.splat(0);
    for (let k = 0; k < 8 * m; k += 8) {
      sum = f64x2.add(sum, f64x2.mul(v128.load(a + m * k + i), v128.load_splat<f64>(v + k)));
    }
    v128.store(y + i, sum);
  }
  if (!(m & 1)) return;
  let last = add ? load<f64>(y + i) : 0;
  for (let k = 0; k < 8 * m; k += 8) last += load<f64>(a + m * k + i) * load<f64>(v + k);
  store<f64>(y + i, last);
}

function isDiagonal(m: i32, a: usize): bool {
  for (let e = 0, diagonal = 0; e < m * m; e++) {
    if (e === diagonal) diagonal += m + 1;
    else if (load<f64>(a + 8 * e) !== 0) return false;
  }
  return true;
}

/** out += a b, or out = a b if not `add`. Without cross-diffusion the neighbours' blocks are diagonal, and cost little. */
export function multiply(m: i32, out: usize, a: usize, b: usize, add: bool): void {
  const height = 8 * m;
  const scalesRows = isDiagonal(m, a);
  if (!scalesRows && !isDiagonal(m, b)) {
    for (let j = 0; j < m * height; j += height) inline.always(multiplyVector(m, out + j, a, b + j, add));
    return;
  }
  for (let j = 0; j < height; j += 8) {
    for (let i = 0, e = m * j; i < height; i += 8, e += 8) {
      const term = scalesRows
        ? load<f64>(a + (m + 1) * i) * load<f64>(b + e)
        : load<f64>(a + e) * load<f64>(b + (m + 1) * j);
      store<f64>(out + e, add ? load<f64>(out + e) + term : term);
    }
  }
}

export function copy(n: i32, to: usize, from: usize): void {
  for (let i = 0; i < 8 * n; i += 8) store<f64>(to + i, load<f64>(from + i));
}

function swap(m: i32, a: usize, b: usize, stride: i32): void {
  for (let i = 0; i < m * stride; i += stride) {
    const kept = load<f64>(a + i);
    store<f64>(a + i, load<f64>(b + i));
    store<f64>(b + i, kept);
  }
}

/**
 * Gauss-Jordan inversion in place, with partial pivoting on the rows times `rowScales`. `scratch` has room for
 * 2 m doubles.
 */
export function invert(m: i32, a: usize, rowScales: usize, scratch: usize): void {
  const height = 8 * m;
  const swaps = scratch + height;
  copy(m, scratch, rowScales);
  for (let k = 0; k < height; k += 8) {
    const column = a + m * k;
    let best = k;
    let largest: f64 = 0;
    for (let i = k; i < height; i += 8) {
      const size = abs(load<f64>(column + i)) * load<f64>(scratch + i);
      if (size > largest) best = i;
      if (size > largest) largest = size;
    }
    store<i32>(swaps + k, best);
    if (best !== k) swap(m, a + k, a + best, height);
    store<f64>(scratch + best, load<f64>(scratch + k));
    const inverse = 1 / load<f64>(column + k);
    for (let other = a; other < a + m * height; other += height) {
      const factor = load<f64>(other + k) * inverse;
      if (other === column || factor === 0) continue;
      inline.always(addMultiple(m, other, -factor, column));
      store<f64>(other + k, factor);
    }
    for (let i = 0; i < height; i += 8) store<f64>(column + i, -inverse * load<f64>(column + i));
    store<f64>(column + k, inverse);
  }
  for (let k = height - 8; k >= 0; k -= 8) {
    const best = load<i32>(swaps + k);
    if (best !== k) swap(m, a + m * k, a + m * best, 8);
  }
}
