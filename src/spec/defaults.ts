import { AXES, type FullSpec, type MeshSpec, type SchemeSpec, type Spec } from "./schema.js";

/** Four levels, which is what a verdict takes with no exact solution. */
const STEPS = [40, 80, 160, 320];
/** By dimension: the finest grid of a study that refines space, and the one grid of any other. */
const FINEST_CELLS = [320, 128, 40];
const ONLY_CELLS = [200, 64, 24];
const FOURIER_CELLS = [128, 64, 32];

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

function listIn(cells: FullSpec["space"]["cells"] | undefined): number[] | undefined {
  const lists = typeof cells === "object" && !Array.isArray(cells) ? Object.values(cells) : [cells];
  return lists.find((counts): counts is number[] => Array.isArray(counts) && counts.length > 1);
}

/** Space is refined with time unless that would show nothing, so that neither error hides the other. */
function defaultCells(spec: Spec, steps: number[], schemes: SchemeSpec[]): number | number[] {
  const dimension = AXES.filter((axis) => spec.problem.domain[axis]).length - 1;
  if (spec.space?.method === "fourier") return FOURIER_CELLS[dimension];
  const most = Math.max(...steps);
  const cells = steps.map((count) => Math.round((FINEST_CELLS[dimension] * count) / most));
  const refines = steps.length > 1 && schemes.every(takesSteps) && spec.problem.manufacture !== "discrete";
  const enough = Math.min(...cells) >= 4 && new Set(cells).size === cells.length;
  return refines && enough ? cells : ONLY_CELLS[dimension];
}

export function withDefaults(spec: Spec): FullSpec {
  const unknown = spec.problem.exact === undefined;
  const schemes = fullSchemes(spec.time?.schemes ?? [unknown && !spec.time ? FOR_ROUGH_STARTS : {}]);
  const cellLevels = listIn(spec.space?.cells);
  const proportional = cellLevels?.map((cells) => Math.round((STEPS[0] * cells) / Math.min(...cellLevels)));
  const steps = spec.time?.steps ?? (schemes.some(takesSteps) ? (proportional ?? STEPS) : undefined);
  const { webhook, ...rest } = spec;
  return {
    ...rest,
    space: {
      method: spec.space?.method ?? "finite-difference",
      cells: spec.space?.cells ?? defaultCells(spec, [steps ?? []].flat(), schemes),
    },
    time: { ...(steps && { steps }), schemes },
    ...(webhook && { webhook: { url: webhook.url } }),
  };
}
