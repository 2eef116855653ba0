// A strip is four complex sequences side by side. Each of its elements is one cache line: four real
// parts, then four imaginary parts. Vectors run across the sequences, so butterflies need no shuffles.

export const VECTOR: i32 = 16;
/** The bytes of four real parts, and so the way from them to the imaginary parts in a strip. */
export const LANES: i32 = 32;
export const ELEMENT: i32 = 64;
/** The bytes of one entry in a table of complex factors. */
export const COMPLEX: i32 = 16;

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

export function lows(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function highs(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}
