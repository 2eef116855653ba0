// Cheap runs that find where the solution needs nodes, and what in it may grow unseen.
import { breaksAlong, type Span, spaceFeaturesOf } from "../../solver/features/features.js";
import type { SpaceMethod } from "../../solver/space/discretisation.js";
import { cellCount, type Partition, subdivided } from "../../solver/space/nodes.js";
import type { Foresight } from "../../solver/time/adaptive.js";
import { SHARE_OF_RUN, scalesOf } from "../answer/answer.js";
import { foretell } from "../running.js";
import { partitionFor, shortfallOf } from "./base-grid.js";
import { CurvatureMonitor } from "./curvature.js";
import type { Failures } from "./failures.js";
import { FrontWatch } from "./fronts.js";
import { GrowthMonitor, GrowthProfile, mayGrow } from "./growth.js";
import type { Integrator } from "./integrator.js";
import { suitsFourier } from "./method.js";

/** Lists are by dimension. */
const POLICY = {
  tolerance: [1e-4, 1e-3, 1e-3],
  passes: [9, 5, 3],
  /** The share of the budget that they may take. */
  share: 0.15,
  /** The fewest cells of the first grid, and of a later one. */
  firstCells: [16, 8, 6],
  leastCells: [12, 6, 4],
  /** On the base grid a straight line between nodes is off by this share of the scale. Two halvings leave a sixteenth. */
  deviation: [0.02, 0.03, 0.04],
  grading: [0.4, 0.6, 0.8],
  /** A grid whose cells are within this factor of the wanted ones will do. */
  adequate: 1.6,
  /** Beyond so many, the data's kinks get no nodes of their own, and then not their jumps either. */
  mostBreaks: [2000, 32, 10],
  /** The levels up to the third cost about this many times a pilot run on that one. */
  ladderCost: [6, 4, 3],
  /** A guess at a pilot run's cost, until there has been one. */
  firstSecondsPerPoint: 3e-6,
  mostCells: 50_000,
  /** The widest base cell, over the width of a front that was found pinned. */
  frontCells: 2,
  fourier: { deviation: 0.15, firstCells: [24, 24, 12], leastCells: 8, mostCells: [1024, 256, 48] },
};

export interface Survey {
  method: SpaceMethod;
  /** The coarsest level. */
  base: Partition[];
  /** By unknown, as foretold before the run. */
  spreads: Float64Array;
  growth: GrowthProfile;
  /** By output time, then by unknown. */
  scales: number[][];
  /** Whether some jump or kink of the data lies off the nodes, so that convergence is uneven. */
  hasLooseBreaks: boolean;
}

interface Sighting extends Pick<Survey, "spreads" | "growth" | "scales"> {
  /** By axis. */
  spans: Span[][];
  frontWidth: number;
  points: number;
  seconds: number;
}

/** The sizes that transform fastest: 2^n and 3 2^n. */
export function fourierSize(least: number): number {
  const power = 2 ** Math.ceil(Math.log2(least));
  return 0.75 * power >= least ? 0.75 * power : power;
}

export function foresightOf({ spreads, growth }: Pick<Survey, "spreads" | "growth">): Foresight {
  return {
    spreads,
    growthAt: (t) => growth.rateAt(t),
    // What has died down still matters if it is to grow again.
    floorAt: (t) => SHARE_OF_RUN * Math.exp(-growth.efoldsAfter(t)),
  };
}

export class Pilot {
  private readonly dimension: number;
  private readonly breaks: number[][];
  private method: SpaceMethod;
  /** Cells are this many times narrower than the data and the last sighting ask, after runs that failed. */
  private caution = 1;
  private frontWidth = Number.POSITIVE_INFINITY;
  /** Work grows as this power of the points: more than 1 where a front needs steps for each cell that it crosses. */
  private workPower = 1;

  constructor(
    private readonly integrator: Integrator,
    private readonly failures: Failures,
  ) {
    const { problem, method, quantities } = integrator.study;
    this.dimension = problem.axes.length - 1;
    this.method = method ?? (suitsFourier(problem) ? "fourier" : "finite-difference");
    this.breaks = spaceFeaturesOf(problem).map(({ breaks }, a) => {
      const all = [
        ...breaks,
        ...breaksAlong(
          quantities.map(({ of }) => of),
          problem.axes[a],
        ),
      ];
      const fitting = [all, all.filter(({ isJump }) => isJump)].find(
        ({ length }) => length <= POLICY.mostBreaks[this.dimension],
      );
      return [...new Set(fitting?.map(({ at }) => at))].sort((x, y) => x - y);
    });
  }

  /** Throws SolveFailure or BudgetSpent. */
  survey(): Survey {
    const { budget, study } = this.integrator;
    let last: Sighting | undefined;
    let base = this.gridFor(last);
    for (let pass = 0; pass < POLICY.passes[this.dimension]; ) {
      const used = base;
      try {
        const sighting = this.fly(used);
        // A front that stands still is cured by crowding at it. One that is found pinned again wants to move.
        if (last && last.frontWidth < Number.POSITIVE_INFINITY)
          this.frontWidth = Math.min(this.frontWidth, sighting.frontWidth);
        if (last && sighting.points > POLICY.adequate * last.points) {
          const power = Math.log(sighting.seconds / last.seconds) / Math.log(sighting.points / last.points);
          this.workPower = Math.max(1, Math.min(power, 1 + 1 / (this.dimension + 1)));
        }
        last = sighting;
        pass++;
      } catch (error) {
        this.failures.note(error);
        this.caution *= 2;
        base = this.gridFor(last);
        continue;
      }
      const { method } = this;
      const { spans, frontWidth } = last;
      base = this.gridFor(last);
      const isAdequate =
        method === this.method &&
        (frontWidth === Number.POSITIVE_INFINITY ||
          (this.frontWidth <= frontWidth * POLICY.adequate && pass > 2)) &&
        study.problem.axes.every((axis, a) => shortfallOf(axis, used[a], spans[a]) <= POLICY.adequate);
      const next = this.secondsOn(this.flown(base), last);
      if (isAdequate || budget.spent + next > POLICY.share * budget.total) break;
    }
    const { spreads, growth, scales } = last as Sighting;
    const hasLooseBreaks = spaceFeaturesOf(study.problem).some(
      ({ breaks, hasUnalignedJump }, a) => hasUnalignedJump || breaks.length > this.breaks[a].length,
    );
    return { method: this.method, base, spreads, growth, scales, hasLooseBreaks };
  }

  /** Finite differences are flown on the base grid halved, so that each base cell has a node inside. */
  private flown(base: Partition[]): Partition[] {
    return this.method === "fourier" ? base : base.map((partition) => subdivided(partition, 2));
  }

  private fly(base: Partition[]): Sighting {
    const { integrator, method } = this;
    const { study } = integrator;
    const { problem } = study;
    const partitions = this.flown(base);
    const growth = new GrowthProfile();
    let spreads: Float64Array;
    return integrator.run({
      method,
      partitions,
      tolerance: POLICY.tolerance[this.dimension] / this.caution ** 3,
      withNorms: false,
      foresee(stepper) {
        ({ spreads } = foretell(study, stepper));
        return foresightOf({ spreads, growth });
      },
      watch: (stepper, scales) => {
        const curvature = new CurvatureMonitor(study, stepper, scales.values);
        const fronts = new FrontWatch(problem, stepper, (i) => scales.spread(i));
        return {
          observers: [
            curvature,
            fronts,
            ...(mayGrow(problem) ? [new GrowthMonitor(problem, stepper, scales.values, growth)] : []),
          ],
          finish: (run, seconds) => ({
            spreads,
            growth,
            scales: scalesOf(study, run.solution()),
            spans: curvature.spans(
              method === "fourier" ? POLICY.fourier.deviation : POLICY.deviation[this.dimension],
            ),
            frontWidth: fronts.width,
            points: integrator.pointsOf(partitions),
            seconds,
          }),
        };
      },
    });
  }

  private gridFor(sighting: Sighting | undefined): Partition[] {
    const { study } = this.integrator;
    const spans = spaceFeaturesOf(study.problem).map((features, a) => [
      ...features.spans,
      ...(sighting?.spans[a] ?? []),
    ]);
    if (this.method === "fourier") {
      const { firstCells, leastCells, mostCells } = POLICY.fourier;
      const cells = study.problem.axes.map(({ ends: [low, high] }, a) => {
        const narrowest = spans[a].reduce(
          (least, { spacing }) => Math.min(least, spacing),
          POLICY.frontCells * this.frontWidth,
        );
        return fourierSize(
          this.caution *
            Math.max(sighting ? leastCells : firstCells[this.dimension], (high - low) / narrowest),
        );
      });
      const most = mostCells[this.dimension];
      if (study.method || cells.every((count) => count <= most))
        return cells.map((count) => Math.min(count, most));
      // What is this sharp is better met by crowding nodes at it.
      this.method = "finite-difference";
    }
    // The grid is thinned until three levels on it can be afforded.
    for (let thinning = 1; ; thinning *= 1.3) {
      const base = this.differenceGrid(spans, !!sighting, thinning);
      if (
        base &&
        (this.canAfford(base, sighting) ||
          base.every(
            (partition, a) =>
              cellCount(partition) <= this.breaks[a].length + 2 * POLICY.firstCells[this.dimension],
          ))
      )
        return base;
    }
  }

  private differenceGrid(spans: Span[][], isSighted: boolean, thinning: number): Partition[] | undefined {
    const { dimension, caution, frontWidth } = this;
    const cells = (isSighted ? POLICY.leastCells : POLICY.firstCells)[dimension];
    const base = this.integrator.study.problem.axes.map((axis, a) =>
      partitionFor(
        axis,
        {
          breaks: this.breaks[a],
          spans: spans[a].map((span) => ({ ...span, spacing: (thinning * span.spacing) / caution })),
          widest: Math.min(
            (axis.ends[1] - axis.ends[0]) / cells,
            (thinning * Math.min((axis.ends[1] - axis.ends[0]) / cells, POLICY.frontCells * frontWidth)) /
              caution,
          ),
          grading: POLICY.grading[dimension],
        },
        POLICY.mostCells,
      ),
    );
    return base.every((partition) => partition !== undefined) ? base : undefined;
  }

  private canAfford(base: Partition[], sighting: Sighting | undefined): boolean {
    const { integrator } = this;
    const third = base.map((partition) => subdivided(partition, 4));
    const seconds = POLICY.ladderCost[this.dimension] * this.secondsOn(third, sighting);
    return seconds <= integrator.budget.left && !integrator.limitPassed(integrator.pointsOf(third));
  }

  /** The work of a pilot run on a grid. */
  private secondsOn(partitions: Partition[], sighting: Sighting | undefined): number {
    const points = this.integrator.pointsOf(partitions);
    if (sighting) return sighting.seconds * (points / sighting.points) ** this.workPower;
    return POLICY.firstSecondsPerPoint * this.integrator.study.problem.unknowns.length * points;
  }
}
