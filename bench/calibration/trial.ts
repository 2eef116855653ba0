import type { Field } from "../../src/norms/series.js";
import type { RunOutput } from "../../src/study/record.js";
import type { Answer } from "../../src/study/result.js";
import type { runStudy } from "../../src/study/run.js";

interface Known {
  t: number;
  value: number;
  uncertainty: number;
}

/** A spec, and what its answer should be. */
export interface KnownProblem {
  name: string;
  family: string;
  spec: Record<string, unknown>;
  /** Of a trap. An honest verdict need not be a pass. */
  must?: "pass" | "honest";
  truth: (Known & { at: Record<string, number>; unknown: string; scale?: number })[];
  quantities?: (Known & { name: string })[];
  field?: {
    /** On a tensor grid, with the first axis the slow index. */
    values: (unknown: string, t: number, axes: Float64Array[]) => Float64Array;
    uncertainty: (unknown: string) => number;
    /** Of the radius, which is the first axis. */
    power: number;
  };
}

export interface Trial {
  name: string;
  family: string;
  spec: unknown;
  /** The verdict, or "error". */
  status: string;
  reasons: string[];
  /** The largest error, less the truth's uncertainty, over its bar. Above 1 a bar misses. */
  miss: number;
  missAt: string;
  /** The largest bar over the accuracy asked for. 0 where none was asked for. */
  width: number;
  /** A pass whose bars hold and are within the accuracy. */
  isAnswered: boolean;
  isAcceptable: boolean;
  cells: string;
  steps: number;
  /** Of the processor. */
  seconds: number;
}

/** A listed scale is rounded, so the answer's own may exceed it by this factor. */
const SCALE_SLACK = 1.1;
/** Stands for infinity, which JSON lacks. */
const BEYOND = 1e99;

interface Comparison {
  what: string;
  distance: number;
  bar: number | null | undefined;
  scale?: number;
}

const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-9 * Math.abs(b);

function rootMeanSquare(field: Field, values: Float64Array, truth: Float64Array, power: number): number {
  const weights = Object.values(field.axes).reduce(
    (outer: number[], nodes, a) => {
      const own = Array.from(nodes, (at, i) => {
        const [below, above] = [nodes[i - 1] ?? at, nodes[i + 1] ?? at].map((other) => (at + other) / 2);
        const n = a ? 1 : power + 1;
        return above ** n - below ** n;
      });
      return outer.flatMap((weight) => own.map((share) => weight * share));
    },
    [1],
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return Math.sqrt(weights.reduce((sum, weight, i) => sum + weight * (values[i] - truth[i]) ** 2, 0) / total);
}

function compareFields({ field: known }: KnownProblem, answer: Answer, outputs: RunOutput[]): Comparison[] {
  const fields = outputs.findLast(({ scheme, fields }) => scheme === answer.scheme && fields.length)?.fields;
  return answer.fields.map(({ t, unknown, error, scale }) => {
    const [what, field] = [`field ${unknown} at t = ${t}`, fields?.find((other) => isClose(other.t, t))];
    if (!known || !field) return { what, distance: known ? Number.NaN : 0, bar: error, scale };
    const values = [field.values, ...(field.others ?? [])][field.unknowns?.indexOf(unknown) ?? 0];
    const truth = known.values(unknown, t, Object.values(field.axes));
    const distance = rootMeanSquare(field, values, truth, known.power) - known.uncertainty(unknown);
    return { what, distance, bar: error, scale };
  });
}

function compare(problem: KnownProblem, answer: Answer, outputs: RunOutput[]): Comparison[] {
  const against = (
    known: Known,
    found?: { value: number; error: number | null },
  ): Omit<Comparison, "what"> => ({
    distance: Math.abs((found?.value ?? Number.NaN) - known.value) - known.uncertainty,
    bar: found?.error,
  });
  const probes = problem.truth.map((row) => {
    const isOwn = ({ t, unknown }: { t: number; unknown: string }): boolean =>
      isClose(t, row.t) && unknown === row.unknown;
    const place = Object.entries(row.at);
    const found = answer.probes.find(
      (probe) => isOwn(probe) && place.every(([a, x]) => isClose(probe.at[a], x)),
    );
    const scale = Math.min(answer.fields.find(isOwn)?.scale ?? 0, SCALE_SLACK * (row.scale ?? Infinity));
    return {
      what: `${row.unknown} at ${Object.values(row.at)}, t = ${row.t}`,
      ...against(row, found),
      scale,
    };
  });
  const quantities = (problem.quantities ?? []).map((row) => {
    const found = answer.quantities.find(({ t, name }) => isClose(t, row.t) && name === row.name);
    return { what: `${row.name} at t = ${row.t}`, ...against(row, found) };
  });
  return [...probes, ...quantities, ...compareFields(problem, answer, outputs)];
}

function ratio(above: number, below: number | null | undefined): number {
  if (above <= 0) return 0;
  return below && above / below < BEYOND ? above / below : BEYOND;
}

type Outcome = Pick<Trial, "status" | "reasons" | "miss" | "missAt" | "width" | "cells" | "steps">;

function assess(problem: KnownProblem, { result, outputs }: ReturnType<typeof runStudy>): Outcome {
  const { answer, verdict, schemes } = result;
  if (!answer) throw new Error("The result has no answer.");
  const finest = schemes[answer.scheme].runs.at(-1);
  const outcome = {
    status: verdict.status,
    reasons: verdict.reasons.map(({ code }) => code),
    miss: 0,
    missAt: "",
    width: 0,
    cells: Object.values(finest?.cells ?? {}).join("x"),
    steps: finest?.steps ?? 0,
  };
  for (const { what, distance, bar, scale } of compare(problem, answer, outputs)) {
    // With no bar and no pass, nothing is claimed.
    const miss = bar === null && verdict.status !== "pass" ? 0 : ratio(distance, bar);
    if (miss > outcome.miss) Object.assign(outcome, { miss, missAt: what });
    if (!answer.accuracy || scale === undefined) continue;
    const target = Math.max(answer.accuracy.absolute, answer.accuracy.relative * scale);
    outcome.width = Math.max(outcome.width, ratio(bar ?? Infinity, target));
  }
  return outcome;
}

/** Solves a problem, and holds the answer against the truth. */
export function runTrial(problem: KnownProblem, solve: typeof runStudy): Trial {
  const { name, family, spec, must } = problem;
  const started = process.cpuUsage();
  const elapsed = (): number => Object.values(process.cpuUsage(started)).reduce((a, b) => a + b) / 1e6;
  let outcome: Outcome;
  let seconds: number;
  try {
    const study = solve(spec);
    seconds = elapsed();
    outcome = assess(problem, study);
  } catch (error) {
    seconds = elapsed();
    outcome = {
      status: "error",
      reasons: [String(error)],
      miss: 0,
      missAt: "",
      width: 0,
      cells: "",
      steps: 0,
    };
  }
  const isAnswered = outcome.status === "pass" && outcome.miss <= 1 && outcome.width <= 1;
  const isAcceptable = isAnswered || (must === "honest" && outcome.status !== "pass");
  return { name, family, spec, ...outcome, isAnswered, isAcceptable, seconds };
}
