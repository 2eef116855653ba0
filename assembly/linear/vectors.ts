// Flat vectors of doubles. `n` counts entries.

export function sumLanes(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}

/** sum + a b, on the pairs at two addresses. */
function addProduct(sum: v128, a: usize, b: usize): v128 {
  return f64x2.add(sum, f64x2.mul(v128.load(a), v128.load(b)));
}

export function dot(n: usize, a: usize, b: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i: usize = 0;
  for (; i + 32 <= 8 * n; i += 32) {
    even = addProduct(even, a + i, b + i);
    odd = addProduct(odd, a + i + 16, b + i + 16);
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; i < 8 * n; i += 8) sum += load<f64>(a + i) * load<f64>(b + i);
  return sum;
}

/** out = alpha a + beta b. `out` may be either of them. */
export function combine(n: usize, out: usize, alpha: f64, a: usize, beta: f64, b: usize): void {
  const alphas = f64x2.splat(alpha);
  const betas = f64x2.splat(beta);
  let i: usize = 0;
  for (; i + 16 <= 8 * n; i += 16) {
    v128.store(out + i, f64x2.add(f64x2.mul(alphas, v128.load(a + i)), f64x2.mul(betas, v128.load(b + i))));
  }
  if (n & 1) store<f64>(out + i, alpha * load<f64>(a + i) + beta * load<f64>(b + i));
}

/** y -= alpha a, and returns the new y . next, which is one step of modified Gram-Schmidt. */
export function subtractAndDot(n: usize, y: usize, alpha: f64, a: usize, next: usize): f64 {
  const alphas = f64x2.splat(alpha);
  let sums = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= 8 * n; i += 16) {
    const value = f64x2.sub(v128.load(y + i), f64x2.mul(alphas, v128.load(a + i)));
    v128.store(y + i, value);
    sums = f64x2.add(sums, f64x2.mul(value, v128.load(next + i)));
  }
  if (!(n & 1)) return sumLanes(sums);
  const last = load<f64>(y + i) - alpha * load<f64>(a + i);
  store<f64>(y + i, last);
  return sumLanes(sums) + last * load<f64>(next + i);
}

/** x += alpha p and r -= alpha q, and returns the new r . r. */
export function advance(n: usize, alpha: f64, x: usize, p: usize, r: usize, q: usize): f64 {
  const alphas = f64x2.splat(alpha);
  let sums = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= 8 * n; i += 16) {
    v128.store(x + i, f64x2.add(v128.load(x + i), f64x2.mul(alphas, v128.load(p + i))));
    const value = f64x2.sub(v128.load(r + i), f64x2.mul(alphas, v128.load(q + i)));
    v128.store(r + i, value);
    sums = f64x2.add(sums, f64x2.mul(value, value));
  }
  if (!(n & 1)) return sumLanes(sums);
  store<f64>(x + i, load<f64>(x + i) + alpha * load<f64>(p + i));
  return sumLanes(sums) + subtractAndDot(1, r + i, alpha, q + i, r + i);
}
