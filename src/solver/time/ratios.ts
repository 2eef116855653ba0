/** The step ratio below which Theorems 3.1, 3.3 and 3.4 hold: the limit of zero-stability. */
export const R0 = 1 + Math.SQRT2;
/** The step ratio below which Theorem 3.2 holds. */
export const R1 = (3 + Math.sqrt(17)) / 2;
