/** A point is dropped if its cells are at most this many times as wide as the thinnest. */
const COMPARABLE = 1.5;

/** What one step of coarsening does to an axis. */
export interface AxisStep {
  /** The points that stay, in order. No two neighbours are both dropped. */
  readonly kept: readonly number[];
  /** The widths of the cells before the step. */
  readonly widths: readonly number[];
}

export interface Step {
  readonly axes: readonly AxisStep[];
  /** About the least share that an axis has of a point's coupling, where the step drops points along it. */
  readonly share: number;
}

/**
 * The coarser and coarser grids of multigrid, down to one point. Each step merges only the thinnest cells, on
 * whichever axes they lie. Point relaxation smooths an error only along a point's strongest couplings, and those
 * cross its thinnest cells, so this copes with anisotropy that points another way in each corner of a stretched
 * grid. On an even grid it is semi-coarsening. With `keepEnds`, the end points stay until they are merged.
 */
export class Coarsening {
  private thinnest = 0;

  constructor(
    private widths: readonly (readonly number[])[],
    private readonly periodic: readonly boolean[],
    private readonly keepEnds: boolean,
  ) {}

  /** All the steps. */
  steps(): Step[] {
    const steps: Step[] = [];
    while (this.widths.some((widths) => widths.length > 2)) steps.push(this.next());
    return steps;
  }

  private next(): Step {
    const sizes = this.widths.map((widths, axis) => this.sizesOf(widths, axis));
    const least = sizes.map((own) => own.reduce((a, b) => Math.min(a, b)));
    // Cells that an odd count left over must not hold back the rest.
    const thinnest = Math.max(2 * this.thinnest, Math.min(...least));
    let total = 0;
    let weakest = 1;
    const axes = sizes.map((own, axis) => {
      const widths = this.widths[axis];
      const kept: number[] = [];
      const dropped: number[] = [];
      own.forEach((size, i) => {
        const follows = i > 0 && kept[kept.length - 1] !== i - 1;
        const closes = this.periodic[axis] && i === own.length - 1 && kept[0] !== 0;
        const thin = size <= COMPARABLE * thinnest && Number.isFinite(size);
        if (thin && !follows && !closes) dropped.push(size);
        else kept.push(i);
      });
      const typical = dropped.length > 0 ? dropped[dropped.length >> 1] : Math.max(thinnest, least[axis]);
      total += (thinnest / typical) ** 2;
      if (dropped.length > 0) weakest = Math.min(weakest, (thinnest / typical) ** 2);
      return { kept, widths };
    });
    this.thinnest = thinnest;
    this.widths = axes.map((step, axis) => merged(step, this.periodic[axis]));
    return { axes, share: Math.min(1, weakest / total) };
  }

  /** The mean width of each point's two cells: infinite if it must stay, and 0 if the matrix was not finite. */
  private sizesOf(widths: readonly number[], axis: number): number[] {
    const n = widths.length - 1;
    const stays = Number.POSITIVE_INFINITY;
    const finite = (size: number): number => (size < stays ? size : 0);
    if (n === 1) return [stays];
    const sizes = widths.slice(1).map((after, i) => finite(Math.sqrt(widths[i] * after)));
    if (this.keepEnds && !this.periodic[axis]) {
      sizes[0] = n === 2 ? finite(widths[1]) : stays;
      sizes[n - 1] = stays;
    }
    return sizes;
  }
}

function merged({ kept, widths }: AxisStep, periodic: boolean): number[] {
  const coarse = [...kept, widths.length - 1].map(
    (i, index) => widths[i] + (i - (kept[index - 1] ?? -1) > 1 ? widths[i - 1] : 0),
  );
  if (periodic) coarse[0] = coarse[kept.length] = Math.max(coarse[0], coarse[kept.length]);
  return coarse;
}
