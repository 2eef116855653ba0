import type { PlanHandlers } from "./plan.js";
import { ThreadPool, threadFile } from "./pool.js";
import type { RenderHandlers } from "./render.js";
import type { SolveHandlers } from "./solve.js";

// Three pools, so that checking a spec waits neither for a solve nor for a large plot.
export type Planners = ThreadPool<PlanHandlers>;
export type Solvers = ThreadPool<SolveHandlers>;
export type Renderers = ThreadPool<RenderHandlers>;

export const startPlanners = (): Planners => new ThreadPool(threadFile("plan"), 2, 1);
export const startSolvers = (size: number): Solvers => new ThreadPool(threadFile("solve"), size, size);
export const startRenderers = (): Renderers => new ThreadPool(threadFile("render"), 2);
