/** Sizes, in one norm, of how a value moves from level to level. Each level halves the cells of the one before. */
export interface Convergence {
  /** From the second finest level to the finest, and from the third finest to the second. */
  change: number;
  changeBefore: number;
  /** The same for the extrapolated values. The earlier one takes a fourth level. */
  drift: number;
  driftBefore?: number;
  /** How much of a change the steps' own errors could account for. */
  noise: number;
}

const POLICY = {
  /** Roache's factor of safety for three levels. */
  safety: 1.25,
  /** Second order shows as a ratio of 4 between changes. */
  secondOrder: [3.3, 4.8],
  /** The extrapolated values converge at fourth order, or at third, if their drift falls by this much. */
  higherOrder: 6,
  /** Then the drifts still to come make a geometric series, whose sum is taken this many times. */
  tailSafety: 2.5,
  /** A drift that falls faster than fourth order does so by luck, as where an error changes sign. */
  fastestFall: 16,
  /** Changes that fall more slowly than this are taken to fall this fast, or no bar could be given. */
  slowestFall: 1.25,
};

/**
 * The error bar of Richardson's extrapolation at second order. If the changes really fall by a ratio r, the error
 * of the extrapolated value is drift/(r - 1), whatever r is. So the drift measures both what is left at higher
 * order and how far the order is from 2. Where convergence `isUneven` a drift may be small by chance.
 */
export function extrapolationBar(
  { change, changeBefore, drift, driftBefore, noise }: Convergence,
  isUneven: boolean,
): number {
  const { safety, secondOrder, higherOrder, tailSafety, fastestFall, slowestFall } = POLICY;
  if (Math.max(change, drift) <= noise) return safety * Math.max(change, drift);
  const ratio = changeBefore / change || 0;
  if (isUneven || !(ratio > secondOrder[0] && ratio < secondOrder[1]))
    return (
      (safety * Math.max(drift, change, changeBefore / 4)) / (Math.min(2, Math.max(ratio, slowestFall)) - 1)
    );
  if (driftBefore === undefined) return safety * drift;
  if (driftBefore < higherOrder * drift)
    return safety * Math.max(drift, driftBefore / 4) * (driftBefore < 3 * drift ? 2 : 1);
  const fall = Math.min(driftBefore / drift || fastestFall, fastestFall);
  return Math.min(safety * Math.max(drift, change / 10), (tailSafety * driftBefore) / fall / (fall - 1));
}

/** The error bar of the finest of some Fourier grids. Its error is far below the last change if the changes fall fast. */
export function spectralBar({ change, changeBefore, noise }: Omit<Convergence, "drift">): number {
  if (change <= noise) return change;
  return change * Math.max(1, POLICY.safety / (Math.max(changeBefore / change || 0, POLICY.slowestFall) - 1));
}
