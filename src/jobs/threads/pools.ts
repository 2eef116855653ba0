import type { PlanHandlers } from "./plan.js";
import { ThreadPool, threadFile } from "./pool.js";
import type { RenderHandlers } from "./render.js";
import type { SolveHandlers } from "./solve.js";

// Three pools, so that checking a spec waits neither for a solve nor for a large plot.
export type Planners = ThreadPool<PlanHandlers>;
export type Solvers = ThreadPool<SolveHandlers>;
export type Renderers = ThreadPool<RenderHandlers>;

/** Grids and stored bytes lie outside the heap, and are bounded by a spec's limits. */
export const HEAP_MB = { plan: 512, solve: 2048, render: 2048 };

/** One thread more than an owner may take, so that another never waits for it. */
const SHARED = { size: 3, ofOneOwner: 2 };

export const startPlanners = (): Planners =>
  new ThreadPool(threadFile("plan"), { ...SHARED, warm: 1, heapMb: HEAP_MB.plan });
export const startSolvers = (size: number): Solvers =>
  new ThreadPool(threadFile("solve"), { size, warm: size, heapMb: HEAP_MB.solve });
export const startRenderers = (): Renderers =>
  new ThreadPool(threadFile("render"), { ...SHARED, heapMb: HEAP_MB.render });
