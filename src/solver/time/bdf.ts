// A backward differentiation formula takes the time derivative at the new time from the polynomial through the
// new solution and the last few: `shift U^n - sum of weights[j] U^(n-1-j)`. Order 2 is the paper's method.

export const HIGHEST_ORDER = 5;

/** The formula's coefficient of U^n. `ages` are those of the accepted solutions, the newest's being 0. */
export function bdfShift(k: number, ages: ArrayLike<number>, order: number): number {
  let shift = 0;
  for (let j = 0; j < order; j++) shift += 1 / (k + ages[j]);
  return shift;
}

/** Writes the weights for a step k, and returns the shift. */
export function bdfWeights(k: number, ages: ArrayLike<number>, order: number, weights: Float64Array): number {
  for (let j = 0; j < order; j++) {
    let weight = 1 / (k + ages[j]);
    for (let i = 0; i < order; i++) if (i !== j) weight *= (k + ages[i]) / (ages[i] - ages[j]);
    weights[j] = weight;
  }
  return bdfShift(k, ages, order);
}

/** A step's local error over its difference from the polynomial through `order + 1` accepted solutions. */
export function errorPerDifference(k: number, ages: ArrayLike<number>, order: number): number {
  return 1 / ((k + ages[order]) * bdfShift(k, ages, order));
}

/** The local error of a BDF2 step with ratio r, over u'''. */
export function errorConstant(k: number, r: number): number {
  return ((1 + r) * (1 + r) * k * k * k) / (6 * r * (1 + 2 * r));
}
