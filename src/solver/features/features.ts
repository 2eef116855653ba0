import type { Expr } from "../../expr/tree.js";
import type { DomainAxis, Problem } from "../problem.js";
import type { AxisFeatures, Break, TimeEvent, Unsampled } from "./types.js";

export type { AxisFeatures, Break, Span, TimeEvent } from "./types.js";

export declare function eventsOf(problem: Problem): TimeEvent[];
export declare function breaksAlong(expressions: readonly Expr[], axis: DomainAxis): Break[];
export declare function spaceFeaturesOf(problem: Problem): AxisFeatures[];
export declare function unsampled(problem: Problem, edgesByAxis: readonly Float64Array[]): (Unsampled & { axis: number }) | undefined;
