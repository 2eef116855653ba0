import type { Heap } from "../../../expr/heap.js";
import { Graph } from "./graph.js";
import type { Preconditioner, StencilMatrix } from "./matrix.js";
import { Pairing } from "./pairing.js";
import { StencilGraph } from "./stencil-graph.js";

/** The worst condition number that an aggregate may cause, while coarsening keeps up its pace. */
const QUALITY = 8;
const SLOW_COARSENING = 0.6;
/** The coarse levels are rebuilt when the finest one's relative changes add up to this. */
const DRIFT = 0.4;
/** A level is visited twice only while that keeps its work under this share of the work above it. */
const WORK_DECAY = 0.8;

/** A coarse level, with the vectors of its two Krylov steps. */
class CoarseLevel extends Graph {
  twice = false;
  readonly b: Float64Array;
  readonly x: number;
  readonly image: number;
  readonly second: number;
  readonly secondImage: number;

  constructor(heap: Heap, nodes: number, edges: number) {
    super(heap, nodes, edges);
    this.b = heap.floats(nodes);
    this.x = heap.floats(nodes).byteOffset;
    this.image = heap.floats(nodes).byteOffset;
    this.second = heap.floats(nodes).byteOffset;
    this.secondImage = heap.floats(nodes).byteOffset;
  }
}

/**
 * Algebraic multigrid by aggregation, with Gauss-Seidel sweeps and Notay and Vassilevski's K-cycle. It follows
 * the matrix wherever its strong couplings lead, so it copes with what defeats coarsening by whole axes:
 * anisotropy that turns, islands and channels of high contrast, and strong advection.
 */
export class Aggregation implements Preconditioner {
  private readonly finest: StencilGraph;
  private readonly pairing: Pairing;
  private readonly b: Float64Array;
  /** The first `depth` are in use; all are kept for their storage. */
  private readonly levels: CoarseLevel[] = [];
  private depth = 0;
  private loadedShift = Number.NaN;
  private drift = Number.POSITIVE_INFINITY;

  constructor(
    private readonly heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {
    this.finest = new StencilGraph(heap, matrix);
    this.pairing = new Pairing(heap, this.finest, matrix.stencil.symmetriser !== undefined);
    this.b = heap.floats(matrix.lattice.length);
  }

  update(): void {
    this.loadedShift = Number.NaN;
  }

  reset(): void {
    this.update();
    this.drift = Number.POSITIVE_INFINITY;
  }

  prepare(): void {
    if (this.matrix.shift === this.loadedShift) return;
    this.loadedShift = this.matrix.shift;
    this.drift += this.finest.load();
    if (!(this.drift <= DRIFT)) this.build();
  }

  apply(r: Float64Array, out: Float64Array): void {
    const { b, finest } = this;
    const { scales } = finest;
    for (let p = 0; p < b.length; p++) b[p] = scales[p] * r[p];
    this.cycle(finest, 0, b.byteOffset, out.byteOffset);
  }

  private build(): void {
    const { levels, pairing, finest } = this;
    const { coarse } = pairing;
    let fine: Graph = finest;
    let quality = QUALITY;
    let allowance = finest.edges + finest.nodes;
    this.drift = 0;
    for (this.depth = 0; ; this.depth++) {
      pairing.coarsen(fine, quality);
      // Only values that are not finite keep nodes apart at any quality.
      if (coarse.nodes === 0 || quality > 1e6) break;
      if (coarse.nodes > SLOW_COARSENING * fine.nodes) quality *= 2;
      if (!levels[this.depth]?.canHold(coarse)) {
        levels[this.depth] = new CoarseLevel(this.heap, withSlack(coarse.nodes), withSlack(coarse.edges));
      }
      const level = levels[this.depth];
      level.copy(coarse);
      allowance *= WORK_DECAY;
      level.twice = 2 * (level.edges + level.nodes) <= allowance;
      if (level.twice) allowance /= 2;
      fine = level;
    }
  }

  /** Smooths on `graph`, around a correction from the level at `depth`. */
  private cycle(graph: Graph, depth: number, b: number, x: number): void {
    const { kernels } = this.matrix;
    const coarse = depth < this.depth ? this.levels[depth] : undefined;
    coarse?.b.fill(0, 0, coarse.nodes);
    kernels.descend(graph.record, graph.nodes, b, x, coarse?.b.byteOffset ?? 0);
    if (coarse) this.correct(coarse, depth + 1);
    kernels.ascend(graph.record, graph.nodes, b, x, coarse?.x ?? 0);
  }

  /** From a level's b to its x: the Galerkin solution in the span of two cycles. */
  private correct(level: CoarseLevel, depth: number): void {
    const { kernels } = this.matrix;
    const { record, nodes, x, image, second, secondImage } = level;
    const b = level.b.byteOffset;
    this.cycle(level, depth, b, x);
    if (!level.twice) return;
    kernels.applyGraph(record, nodes, x, image);
    const curvature = kernels.dot(nodes, x, image);
    if (!(curvature > 0)) return;
    const step = kernels.dot(nodes, x, b) / curvature;
    kernels.combine(nodes, b, 1, b, -step, image);
    this.cycle(level, depth, b, second);
    kernels.applyGraph(record, nodes, second, secondImage);
    const overlap = kernels.dot(nodes, x, secondImage) / curvature;
    const whole = kernels.dot(nodes, second, secondImage);
    const remaining = whole - overlap * kernels.dot(nodes, second, image);
    const secondStep = remaining > 1e-10 * Math.abs(whole) ? kernels.dot(nodes, second, b) / remaining : 0;
    kernels.combine(nodes, x, step - overlap * secondStep, x, secondStep, second);
  }
}

/** Room to grow, since the heap cannot take back what a rebuild outgrows. */
function withSlack(count: number): number {
  return Math.ceil(1.3 * count) + 16;
}
