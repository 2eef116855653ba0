import { derivative } from "../expr/derivative.js";
import { type Expr, ZERO } from "../expr/tree.js";
import { unknownsOf } from "../expr/unknown.js";
import { substitute } from "../expr/walk.js";
import { type DomainAxis, drivingTerms, type Problem } from "../solver/problem.js";
import { readFaces, type StatedFace, statedFaces } from "./boundary.js";
import { EQUATION, Equation } from "./equation.js";
import { refuse } from "./errors.js";
import type { Reader } from "./reader.js";
import type { Spec } from "./schema.js";

export const EXACT = "/problem/exact";
export const INITIAL = "/problem/initial";

/** A problem, with what is needed to point back at its text. */
export interface StatedProblem {
  problem: Problem;
  equation: Equation;
  faces: [StatedFace, StatedFace][];
  /** The source before any forcing is manufactured. */
  ownSource: Expr;
}

/** Lengths and times must leave room to square a step or a cell. */
function requireScale(size: number, pointer: string): void {
  if (size < 1e-60 || size > 1e60)
    refuse(pointer, "This is too far from 1 to compute with. Rescale it to between 1e-60 and 1e60.");
}

export function readFunction(reader: Reader, given: string | number, pointer: string): Expr {
  const what = pointer === EXACT ? "The exact solution" : "The initial data";
  return reader.expression(given, pointer, { what, variables: ["t", ...reader.axes] });
}

export function readProblem(spec: Spec["problem"], reader: Reader): StatedProblem {
  const endTime = reader.constant(spec.endTime, "/problem/endTime");
  if (endTime <= 0) refuse("/problem/endTime", "Time runs from 0, so the end time must be positive.");
  requireScale(endTime, "/problem/endTime");
  const box = reader.axes.map((name): DomainAxis => {
    const pointer = `/problem/domain/${name}`;
    const [low, high] = (spec.domain[name] as (number | string)[]).map((end, i) =>
      reader.constant(end, `${pointer}/${i}`),
    );
    if (low >= high) refuse(pointer, `The interval is empty: ${low} must be less than ${high}.`);
    requireScale(high - low, pointer);
    return { name, ends: [low, high] };
  });

  const equation = new Equation(spec.equation, reader);
  const exact = spec.exact === undefined ? undefined : readFunction(reader, spec.exact, EXACT);
  if (spec.manufacture && !exact)
    refuse("/problem/manufacture", "There is no problem.exact to manufacture a forcing for.");
  const given = spec.initial === undefined ? exact : readFunction(reader, spec.initial, INITIAL);
  if (!given) refuse(INITIAL, "Give the initial data, or problem.exact to take them from.");

  const own = reader.guard(EQUATION, () => {
    const parts = equation.parts(box, endTime, ZERO);
    reader.requireSize(...unknownsOf(parts.reaction).map((name) => derivative(parts.reaction, name)));
    return parts;
  });
  const faces = statedFaces(spec.boundary, reader.axes);
  const axes = box.map((axis, a) => ({ ...axis, faces: readFaces(reader, axis, faces[a], exact) }));
  return reader.guard(exact ? EXACT : EQUATION, () => {
    const forcing = exact ? equation.forcingFor(exact) : ZERO;
    const parts = spec.manufacture === "continuous" ? equation.parts(box, endTime, forcing) : own;
    const initial = substitute(given, { t: 0 });
    const problem = {
      ...parts,
      axes,
      endTime,
      initial,
      exact,
      discreteForcing: spec.manufacture === "discrete",
    };
    reader.requireSize(forcing, initial, ...drivingTerms(problem));
    return { problem, equation, faces, ownSource: own.source };
  });
}
