import { canonicalName } from "../expr/text/names.js";
import { refuse } from "./errors.js";
import type { Accuracy, FullSpec, MeshSpec, SchemeSpec, SpaceSpec, Spec } from "./schema.js";

/** Four levels, which is what a verdict takes with no exact solution. */
const STEPS = [40, 80, 160, 320];
/** By dimension: the finest grid of a study that refines space, and the one grid of any other. */
const FINEST_CELLS = [320, 128, 40];
const ONLY_CELLS = [200, 64, 24];
const FOURIER_CELLS = [128, 64, 32];

/** By dimension. */
const RELATIVE_ACCURACY = [1e-4, 1e-3, 1e-3];
const MAX_SECONDS = 20;
/** Past this an error is the rounding of the arithmetic. */
const FINEST_ACCURACY = 1e-12;

/** Data that come with no exact solution are seldom smooth at t = 0. */
const FOR_ROUGH_STARTS = { mesh: { kind: "graded", exponent: 3 }, start: "backward-euler" } as const;

function fullMesh(mesh: MeshSpec = { kind: "uniform" }): MeshSpec {
  if (mesh.kind === "random") return { seed: 1, maxRatio: 2, ...mesh };
  if (mesh.kind === "custom") return { refinements: 0, ...mesh };
  return mesh.kind === "adaptive" ? { tolerance: 1e-6, maxRatio: 2, ...mesh } : mesh;
}

function fullSchemes(given: Partial<SchemeSpec>[]): SchemeSpec[] {
  const taken = new Set(given.map((scheme) => scheme.name));
  return given.map((scheme, i) => {
    const mesh = fullMesh(scheme.mesh);
    const start = scheme.start ?? (mesh.kind === "adaptive" ? "backward-euler" : "trapezoidal");
    const plain = `${mesh.kind === "uniform" ? "CSBDF2" : "VSBDF2"}-${start === "trapezoidal" ? "TF" : "BE"}`;
    const name = scheme.name ?? (taken.has(plain) ? `${plain} (${i + 1})` : plain);
    taken.add(name);
    return { name, mesh, start };
  });
}

export function takesSteps({ mesh }: SchemeSpec): boolean {
  return mesh.kind !== "custom" && mesh.kind !== "adaptive";
}

function listIn(cells: SpaceSpec["cells"]): number[] | undefined {
  const lists = typeof cells === "object" && !Array.isArray(cells) ? Object.values(cells) : [cells];
  return lists.find((counts): counts is number[] => Array.isArray(counts) && counts.length > 1);
}

/** 0, 1 or 2. A domain with more axes or none is refused later. */
function dimensionIndex({ problem }: Spec): number {
  return Math.max(0, Math.min(Object.keys(problem.domain).length - 1, 2));
}

function timeLevels({ mesh }: SchemeSpec, steps: number[]): number {
  if (mesh.kind === "custom") return 1 + (mesh.refinements ?? 0);
  return mesh.kind === "adaptive" ? [mesh.tolerance].flat().length : steps.length;
}

/** The cells between the user's nodes are halved from level to level, and so are those of the other axes. */
function cellsAroundNodes(spec: Spec, steps: number[], schemes: SchemeSpec[]): SpaceSpec["cells"] {
  const length =
    schemes.map((scheme) => timeLevels(scheme, steps)).find((count) => count > 1) ?? STEPS.length;
  const nodes = Object.entries(spec.space?.nodes ?? {});
  const levels = (axis: string): number[] => {
    const given = nodes.find(([key]) => canonicalName(key.trim()) === canonicalName(axis.trim()))?.[1];
    const coarsest = given ? given.length - 1 : FINEST_CELLS[dimensionIndex(spec)] / 2 ** (STEPS.length - 1);
    return Array.from({ length }, (_, level) => coarsest * 2 ** level);
  };
  return Object.fromEntries(Object.keys(spec.problem.domain).map((axis) => [axis, levels(axis)]));
}

/** Space is refined with time unless that would show nothing, so that neither error hides the other. */
function defaultCells(spec: Spec, steps: number[], schemes: SchemeSpec[]): SpaceSpec["cells"] {
  const dimension = dimensionIndex(spec);
  if (spec.space?.method === "fourier") return FOURIER_CELLS[dimension];
  if (namesNodes(spec)) return cellsAroundNodes(spec, steps, schemes);
  const most = steps.reduce((a, b) => Math.max(a, b), 0);
  const cells = steps.map((count) => Math.round((FINEST_CELLS[dimension] * count) / most));
  const refines = steps.length > 1 && schemes.every(takesSteps) && spec.problem.manufacture !== "discrete";
  if (!refines) return ONLY_CELLS[dimension];
  if (cells.every((count) => count >= 4) && new Set(cells).size === cells.length) return cells;
  // More levels in time must not cost the answer its grid. With an exact solution, the error is seen anyway.
  return (spec.problem.exact === undefined ? FINEST_CELLS : ONLY_CELLS)[dimension];
}

function namesNodes({ space }: Spec): boolean {
  return Object.keys(space?.nodes ?? {}).length > 0;
}

/** A spec asks for an answer if it says so, or if it names neither levels nor anything to judge them by. */
function fullAccuracy(spec: Spec): Accuracy | undefined {
  const { accuracy, problem, space, time, expect } = spec;
  const isStudy =
    [problem.exact, expect?.order, space?.cells, time].some((key) => key !== undefined) || namesNodes(spec);
  if (accuracy === undefined && isStudy) return undefined;
  const given: Partial<Accuracy> = typeof accuracy === "number" ? { relative: accuracy } : { ...accuracy };
  const { absolute = 0, relative = absolute ? 0 : RELATIVE_ACCURACY[dimensionIndex(spec)] } = given;
  if (!absolute && relative < FINEST_ACCURACY)
    refuse("/accuracy/relative", `Ask for at least ${FINEST_ACCURACY}, or give an absolute accuracy too.`);
  return { relative, absolute, maxSeconds: given.maxSeconds ?? MAX_SECONDS };
}

export function withDefaults(spec: Spec): FullSpec {
  const { webhook, accuracy: _, space = {}, time, ...rest } = spec;
  const common = { ...rest, ...(webhook && { webhook: { url: webhook.url } }) };
  const schemes = fullSchemes(
    time?.schemes ?? [spec.problem.exact === undefined && !time ? FOR_ROUGH_STARTS : {}],
  );
  const accuracy = fullAccuracy(spec);
  if (accuracy) return { ...common, accuracy, space, ...(time && { time: { ...time, schemes } }) };
  const cellLevels = listIn(space.cells);
  const proportional = cellLevels?.map((cells) => Math.round((STEPS[0] * cells) / Math.min(...cellLevels)));
  const steps = time?.steps ?? (schemes.some(takesSteps) ? (proportional ?? STEPS) : undefined);
  return {
    ...common,
    space: {
      method: "finite-difference",
      ...space,
      cells: space.cells ?? defaultCells(spec, [steps ?? []].flat(), schemes),
    },
    time: { ...(steps && { steps }), schemes },
  };
}
