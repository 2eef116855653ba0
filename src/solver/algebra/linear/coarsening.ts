/** A point is dropped if its cells are at most this many times as wide as the thinnest. */
const COMPARABLE = 1.5;

/** One step of coarsening. */
export interface Step {
  /** By axis: the points that stay, in order. No two neighbours are both dropped. */
  readonly kept: readonly (readonly number[])[];
  /** About the least share that an axis has of a point's coupling, where the step drops points along it. */
  readonly share: number;
}

/**
 * The coarser and coarser grids of multigrid, down to one point. Each step merges only the thinnest cells, on
 * whichever axes they lie. Point relaxation smooths an error only along a point's strongest couplings, and those
 * cross its thinnest cells, so this copes with anisotropy that points another way in each corner of a stretched
 * grid. On an even grid it is semi-coarsening. With `keepEnds`, the end points stay until they are merged.
 */
export function planCoarsening(
  finest: readonly (readonly number[])[],
  periodic: readonly boolean[],
  keepEnds: boolean,
): Step[] {
  const steps: Step[] = [];
  let thinnest = 0;
  for (let widths = finest; widths.some((own) => own.length > 2); ) {
    const sizes = widths.map((own, axis) => sizesOf(own, keepEnds && !periodic[axis]));
    const least = sizes.map((own) => own.reduce((a, b) => Math.min(a, b)));
    // Cells that an odd count left over must not hold back the rest.
    thinnest = Math.max(2 * thinnest, Math.min(...least));
    // They are left at the end of a sweep, so the next sweep starts there.
    const backward = steps.length % 2 === 1;
    const dropped = sizes.map((own, axis) =>
      pointsToDrop(own, COMPARABLE * thinnest, periodic[axis], backward),
    );
    const kept = sizes.map((own, axis) => own.map((_, i) => i).filter((i) => !dropped[axis][i]));
    const drops = sizes.map((own, axis) => own.filter((_, i) => dropped[axis][i]));
    const strengths = drops.map(
      (own, axis) => (own[own.length >> 1] ?? Math.max(thinnest, least[axis])) ** -2,
    );
    const weakest = Math.min(...strengths.filter((_, axis) => drops[axis].length > 0));
    steps.push({ kept, share: weakest / (strengths[0] + strengths[1] + strengths[2]) || 1 });
    widths = widths.map((own, axis) => mergeCells(own, kept[axis], periodic[axis]));
  }
  return steps;
}

/** The sums of `values`, one for each cell of an axis, over the cells between the points that are kept. */
export function mergeCells(values: readonly number[], kept: readonly number[], periodic: boolean): number[] {
  const merged = [...kept, values.length - 1].map(
    (i, index) => values[i] + (i - (index > 0 ? kept[index - 1] : -1) > 1 ? values[i - 1] : 0),
  );
  if (periodic) merged[0] = merged[kept.length] = Math.max(merged[0], merged[kept.length]);
  return merged;
}

/** The mean width of each point's two cells: infinite if it must stay, and 1 if the matrix was not finite. */
function sizesOf(widths: readonly number[], keepEnds: boolean): number[] {
  const n = widths.length - 1;
  const stays = Number.POSITIVE_INFINITY;
  const sound = (size: number): number => (size > 0 && size < stays ? size : 1);
  if (n === 1) return [stays];
  const sizes = widths.slice(1).map((after, i) => sound(Math.sqrt(widths[i] * after)));
  if (keepEnds) {
    sizes[0] = n === 2 ? sound(widths[1]) : stays;
    sizes[n - 1] = stays;
  }
  return sizes;
}

function pointsToDrop(
  sizes: readonly number[],
  limit: number,
  periodic: boolean,
  backward: boolean,
): Uint8Array {
  const n = sizes.length;
  const dropped = new Uint8Array(n);
  const isDropped = (i: number): boolean => (periodic || (i >= 0 && i < n)) && dropped[(i + n) % n] === 1;
  for (let count = 0; count < n; count++) {
    const i = backward ? n - 1 - count : count;
    if (sizes[i] <= limit && !isDropped(i - 1) && !isDropped(i + 1)) dropped[i] = 1;
  }
  return dropped;
}
