// What to change in a study whose levels the user named, as a JSON merge patch to its spec.
import { isPiecewise } from "../../expr/walk.js";
import { drivingTerms } from "../../solver/problem.js";
import type { MeshSpec, SchemeSpec } from "../../spec/schema.js";
import type { Finding } from "../record.js";
import type { Advice } from "../result.js";
import { type Evidence, hasExact, last } from "./evidence.js";

type Adviser = (evidence: Evidence) => Advice | undefined;
type Counts = number | number[];

/** Two orders take this many levels: with an exact solution, and with none. */
const LEVELS_NEEDED = { exact: 3, estimated: 4 };
/** Tolerances of successive adaptive levels lie this far apart, so that the scatter of their meshes does not show. */
const TOLERANCE_STEP = 30;

function withMeshes({ study }: Evidence, change: (scheme: SchemeSpec) => Partial<SchemeSpec>): SchemeSpec[] {
  return (study.spec.time?.schemes ?? []).map((scheme) => ({ ...scheme, ...change(scheme) }));
}

function mapCells({ study }: Evidence, change: (counts: Counts) => Counts): unknown {
  const { cells } = study.spec.space;
  if (typeof cells !== "object" || Array.isArray(cells)) return change(cells as Counts);
  return Object.fromEntries(Object.entries(cells).map(([axis, counts]) => [axis, change(counts as Counts)]));
}

const isList = (counts: Counts | undefined): counts is number[] => Array.isArray(counts) && counts.length > 1;

const finerLevels: Adviser = (evidence) => {
  const { study, scheme, refines } = evidence;
  const more = Math.max(1, LEVELS_NEEDED[hasExact(evidence) ? "exact" : "estimated"] - scheme.levels.length);
  const extended = (counts: Counts, factor = 2): number[] => {
    const sorted = [counts].flat().sort((a, b) => (factor > 1 ? a - b : b - a));
    return [
      ...sorted,
      ...Array.from({ length: more }, (_, i) => Number((last(sorted) * factor ** (i + 1)).toPrecision(12))),
    ];
  };
  const inTime = refines !== "space";
  const inSpace = refines === "nothing" && !study.problem.discreteForcing && study.method !== "fourier";
  const finerMesh = (mesh: MeshSpec): MeshSpec => {
    if (mesh.kind === "custom") return { ...mesh, refinements: (mesh.refinements ?? 0) + more };
    return mesh.kind === "adaptive"
      ? { ...mesh, tolerance: extended(mesh.tolerance as Counts, 1 / TOLERANCE_STEP) }
      : mesh;
  };
  const steps = study.spec.time?.steps;
  return {
    description: more > 1 ? `Add ${more} finer levels.` : "Add a finer level.",
    patch: {
      space: {
        cells: mapCells(evidence, (counts) => (isList(counts) || inSpace ? extended(counts) : counts)),
      },
      ...(inTime && {
        time: {
          ...(steps && { steps: extended(steps) }),
          schemes: withMeshes(evidence, ({ mesh }) => ({ mesh: finerMesh(mesh) })),
        },
      }),
    },
  };
};

/** One count becomes a list that grows from it as the refined counts do. */
function alongside({ ratios }: Evidence, counts: Counts): Counts {
  let count = [counts].flat()[0];
  return isList(counts) ? counts : ratios.map((ratio) => (count = Math.ceil(count * ratio)));
}

const refineSpaceToo: Adviser = (evidence) => ({
  description: "Refine every axis together with time.",
  patch: { space: { cells: mapCells(evidence, (counts) => alongside(evidence, counts)) } },
});

const refineTimeToo: Adviser = (evidence) => {
  const steps = evidence.study.spec.time?.steps;
  return steps
    ? {
        description: "Refine time together with space.",
        patch: { time: { steps: alongside(evidence, steps) } },
      }
    : askForAccuracy(evidence);
};

const askForAccuracy: Adviser = ({ study: { problem } }) => ({
  description: "Ask for an accuracy in place of levels.",
  patch: { accuracy: problem.axes.length > 1 ? 1e-3 : 1e-4, time: null, space: null },
});

const gradedMesh: Adviser = (evidence) => ({
  description: "Use a graded mesh of exponent 2.",
  patch: {
    time: {
      schemes: withMeshes(evidence, ({ mesh }) =>
        mesh.kind === "custom" || mesh.kind === "adaptive" ? {} : { mesh: { kind: "graded", exponent: 2 } },
      ),
    },
  },
});

const coarserLevels: Adviser = ({ study, refines }) => {
  const steps = study.spec.time?.steps;
  if (refines !== "time" || !isList(steps) || Math.min(...steps) < 8) return undefined;
  const first = Math.ceil(Math.min(...steps) / 4);
  return {
    description: "Take coarser levels.",
    patch: { time: { steps: steps.map((_, j) => first * 2 ** j) } },
  };
};

const judgeAtTheEnd: Adviser = (evidence) => {
  const { norms } = evidence.study.spec.expect ?? {};
  if (evidence.atOutputs || norms?.every((norm) => norm.startsWith("final")))
    return hasExact(evidence) ? finerLevels(evidence) : askForAccuracy(evidence);
  return { description: "Judge the end time alone.", patch: { expect: { norms: ["finalH", "finalV"] } } };
};

const forRoughData: Adviser = (evidence) =>
  drivingTerms(evidence.study.problem).some((e) => isPiecewise(e, ["t"]))
    ? askForAccuracy(evidence)
    : judgeAtTheEnd(evidence);

const smallerError: Adviser = (evidence) =>
  (hasExact(evidence) && evidence.refines === "both" ? finerLevels : askForAccuracy)(evidence);

const ADVISERS: Record<string, Adviser> = {
  "too-few-levels": finerLevels,
  "orders-climbing": finerLevels,
  "orders-unsettled": finerLevels,
  "not-resolved": (evidence) =>
    (hasExact(evidence) || evidence.study.spec.expect ? finerLevels : askForAccuracy)(evidence),
  "outside-theory": finerLevels,
  stiff: finerLevels,
  "space-error-floor": refineSpaceToo,
  "time-error-floor": refineTimeToo,
  "round-off-floor": coarserLevels,
  "mesh-does-not-refine": gradedMesh,
  "order-reduction": gradedMesh,
  "not-smooth": forRoughData,
  "smoothness-unknown": judgeAtTheEnd,
  "norm-not-available": judgeAtTheEnd,
  "max-error-missed": smallerError,
  "max-error-not-shown": smallerError,
  ...Object.fromEntries(
    [
      "nothing-to-compare",
      "unresolved-data",
      "front-pinned",
      "error-not-measured",
      "time-error-material",
      "space-error-material",
      "growth-damped",
      "levels-miss-alike",
    ].map((code) => [code, askForAccuracy]),
  ),
};

export function withAdvice(finding: Finding, evidence: Evidence): Finding {
  const advice = ADVISERS[finding.code]?.(evidence);
  return advice ? { ...finding, message: `${finding.message} ${advice.description}`, advice } : finding;
}
