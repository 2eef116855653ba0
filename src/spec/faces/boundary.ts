import { derivative } from "../../expr/derivative.js";
import { stateId } from "../../expr/symbols.js";
import { type Expr, uses } from "../../expr/tree.js";
import { refuse } from "../errors.js";
import { withDriftInFlux } from "../form/drift.js";
import type { RadialForm } from "../form/radial.js";
import type { Sampler } from "../form/sampler.js";
import { treesOf } from "../form/terms.js";
import type { Reader } from "../text/reader.js";
import { isSymmetry, type Setting } from "./conditions.js";
import { type ResolvedFace, resolveFace } from "./face.js";
import { type FaceSite, onFace } from "./needs.js";
import type { StatedFace } from "./stated.js";

export type FacePair<T> = [T, T] | undefined;

/** A slope of the exact solution above this share of its size over the radius is not rounding. */
const LEVEL = 1e-8;

/**
 * Whether the face at a radius of 0 lets an equation be taken as radial. Below a power of 1 any condition is
 * well posed there. From 1 on only symmetry is, but r*u_t = (r*u_r)_r is finite as written and can be solved so.
 */
export function admitsRadialForm(
  { power, common }: RadialForm,
  face: StatedFace | undefined,
  site: FaceSite,
  { reader, sampler, exact }: { reader: Reader; sampler: Sampler; exact: (Expr | undefined)[] },
): boolean {
  const { axis } = site;
  if (!face) return false;
  if (axis.ends[0] > 0 || axis.power || (power >= 1 && common <= 0)) return true;
  const isSmooth = (e: Expr): boolean => {
    const size = Math.max(...sampler.values(e).map(Math.abs));
    const [slopes, curvatures] = [1, 2].map((order) =>
      sampler.values(onFace(derivative(e, ...axis.symbol.repeat(order)), site)),
    );
    return (
      slopes.every((slope) => Math.abs(slope) * axis.ends[1] <= LEVEL * size) &&
      curvatures.every(Number.isFinite)
    );
  };
  if (exact.some((e) => e && !isSmooth(e))) return false;
  const pins = [
    ...face.conditions.filter((condition) => !isSymmetry(condition, site)),
    ...face.keywords.filter(({ keyword }) => keyword === "dirichlet" && !exact[0]),
  ].filter(({ isBlanket }) => power < 1 || !isBlanket);
  if (pins.length && power >= 1)
    reader.warn(
      "condition-at-centre",
      pins[0].pointer,
      `${face.name} is the centre of a cylinder or sphere, where only symmetry is well posed. The effect of this condition fades as the grid is refined.`,
    );
  return !pins.length;
}

/** Moves drift into the flux of each equation that a keyword closes. It says whether any moved. */
function stopDrift(faces: FacePair<ResolvedFace>[], { system, axes, reader }: Setting): boolean {
  let moved = false;
  for (const [a, axis] of axes.entries()) {
    for (const [i, stated] of system.equations.entries()) {
      const closed = faces[a]?.filter(({ insulated }) => insulated.includes(i)) ?? [];
      if (!closed.length) continue;
      const face = { pointer: closed[0].pointer, name: closed.map(({ name }) => name).join(" and ") };
      const { equation, isLeftOut } = reader.guard(stated.pointer, () =>
        withDriftInFlux(stated.equation, i, axis, a),
      );
      const [u, across] = [system.names[i], `${system.names[i]}_${axis.name}`];
      if (isLeftOut)
        reader.warn(
          "drift-at-closed-face",
          face.pointer,
          `On ${face.name} only the flux under the divergence is stopped. The term in ${across} is not a divergence, so it still carries ${u} through the face. To stop it too, write it as (v*${u})_${axis.name}.`,
        );
      if (equation === stated.equation) continue;
      reader.warn(
        "drift-at-closed-face",
        face.pointer,
        `On ${face.name} the whole flux of ${u} is 0, the drift in ${across} included, so nothing leaves. If the drift should carry ${u} out, write "${across} = 0".`,
      );
      stated.equation = equation;
      moved = true;
    }
  }
  return moved;
}

/** Refuses an elliptic unknown that only its derivatives speak of. */
function requirePinned(faces: FacePair<ResolvedFace>[], { system }: Setting): void {
  const constraints = [
    ...system.equations.flatMap(({ equation }) =>
      equation.storage.length ? equation.storage.map(({ amount }) => amount) : treesOf(equation),
    ),
    ...faces
      .flatMap((pair) => pair ?? [])
      .flatMap(({ conditions }) => conditions.map(({ residual }) => residual)),
  ];
  for (const [i, { pointer }] of system.equations.entries()) {
    const u = system.names[i];
    if (constraints.some((e) => uses(e, [stateId(i)]))) continue;
    refuse(
      pointer,
      `${u} is fixed only up to a constant: its equation and its faces have only derivatives of it. Give its value on one face, or add a small term in ${u} itself to its equation.`,
    );
  }
}

/** By axis. It may move drift into the fluxes of the system's equations. */
export function resolveBoundary(stated: FacePair<StatedFace>[], setting: Setting): FacePair<ResolvedFace>[] {
  const resolveAll = (): FacePair<ResolvedFace>[] =>
    setting.axes.map(
      (axis, a) =>
        stated[a]?.map((face, side) =>
          resolveFace(face, { axis, a, side }, setting),
        ) as FacePair<ResolvedFace>,
    );
  const first = resolveAll();
  const faces = stopDrift(first, setting) ? resolveAll() : first;
  requirePinned(faces, setting);
  return faces;
}
