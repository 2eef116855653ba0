/** `shift U^n - F(t_n, U^n) = last U^(n-1) + older U^(n-2)`. */
export interface Bdf2Weights {
  shift: number;
  last: number;
  older: number;
}

/** The variable step-size formula for step k and ratio r. With r = 0 it is backward Euler. */
export function bdf2Weights(k: number, r: number, out: Bdf2Weights): Bdf2Weights {
  const s = r / (1 + r);
  out.shift = (1 + s) / k;
  out.last = (1 + r) / k;
  out.older = (-r * s) / k;
  return out;
}

/** The local error of a step, over u'''. */
export function errorConstant(k: number, r: number): number {
  return ((1 + r) * (1 + r) * k * k * k) / (6 * r * (1 + 2 * r));
}
