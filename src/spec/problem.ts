import { derivative } from "../expr/derivative.js";
import { stateIds } from "../expr/symbols.js";
import { type Expr, finiteOr, ZERO } from "../expr/tree.js";
import { substitute } from "../expr/walk.js";
import { applyTo, type DomainAxis, drivingTerms, type Equation, type Problem } from "../solver/problem.js";
import { withEndLimits } from "./end-limits.js";
import { refuse } from "./errors.js";
import { admitsRadialForm, type FacePair, resolveBoundary } from "./faces/boundary.js";
import type { ResolvedFace } from "./faces/face.js";
import { statedFaces } from "./faces/stated.js";
import { residualOf } from "./form/residual.js";
import { Sampler } from "./form/sampler.js";
import { readSystem, type System } from "./form/system.js";
import { treesOf } from "./form/terms.js";
import { completed, EXACT, FunctionReader, INITIAL, type StatedFunction } from "./initial.js";
import type { ProblemSpec } from "./schema.js";
import { EQUATION, type Reader } from "./text/reader.js";

/** A problem, with what is needed to point back at its text. */
export interface StatedProblem {
  problem: Problem;
  /** Its equations have no manufactured forcing. */
  system: System;
  /** By axis. */
  faces: FacePair<ResolvedFace>[];
  /** By unknown: the field that its initial data come from, if any does. */
  initialPointers: (string | undefined)[];
}

type Stated = (StatedFunction | undefined)[];

/** Lengths and times must leave room to square a step or a cell. */
function requireScale(size: number, pointer: string): void {
  if (size < 1e-60 || size > 1e60)
    refuse(pointer, "This is too far from 1 to compute with. Rescale it to between 1e-60 and 1e60.");
}

function readAxes(reader: Reader): DomainAxis[] {
  return reader.declared.axes.map(({ key, symbol, power, pointer }, a) => {
    const ends = reader.ends(a);
    requireScale(ends[1] - ends[0], pointer);
    if (power && ends[0] < 0) refuse(pointer, `${key} is a radius, so it starts at 0 or above.`);
    return { name: key, symbol, ends, power };
  });
}

function exactSolution(stated: Stated, system: System, axes: DomainAxis[]): Expr[] | undefined {
  if (!stated.some(Boolean)) return undefined;
  return completed(stated, system, axes, "The exact solution").map(
    (e, i) => e ?? refuse(EXACT, `Give the exact solution for ${system.names[i]} too.`),
  );
}

/** An unknown that no time derivative is the equation for starts from a guess, which the solver makes consistent. */
function initialData(stated: Stated, exact: Expr[] | undefined, system: System, axes: DomainAxis[]): Expr[] {
  const given = system.names.map((_, i) => stated[i] ?? (exact && { tree: exact[i], pointer: EXACT }));
  return completed(given, system, axes, "The initial data").map((e, i) => {
    if (!system.equations[i].equation.storage.length && !given[i])
      return e ? finiteOr(substitute(e, { t: 0 }), 0) : ZERO;
    const whose = system.names.length - system.hidden.length > 1 ? ` for ${system.names[i]}` : "";
    return substitute(
      e ?? refuse(INITIAL, `Give the initial data${whose}, or problem.exact to take them from.`),
      { t: 0 },
    );
  });
}

function withForcing(equation: Equation, exact: Expr[], axes: DomainAxis[]): Equation {
  const unforced = { ...equation, source: ZERO };
  return { ...equation, source: applyTo(residualOf(unforced, axes), exact) };
}

export function readProblem(spec: ProblemSpec, reader: Reader): StatedProblem {
  const endTime = reader.constant(spec.endTime, "/problem/endTime");
  if (endTime <= 0) refuse("/problem/endTime", "Time runs from 0, so the end time must be positive.");
  requireScale(endTime, "/problem/endTime");
  const box = readAxes(reader);
  const stated = statedFaces(spec.boundary, box, reader);
  const isPeriodic = stated.map((faces) => !faces);
  const atEnds = (e: Expr): Expr => withEndLimits(e, box, endTime);
  const filled = (functions: Stated): Stated =>
    functions.map((one) => one && { ...one, tree: atEnds(one.tree) });
  const typedExact = new FunctionReader(reader, EXACT, box, isPeriodic).read(spec.exact);
  // A forcing would take the limits of the derivatives too.
  const statedExact = spec.manufacture === "continuous" ? typedExact : filled(typedExact);
  const statedInitial = filled(new FunctionReader(reader, INITIAL, box, isPeriodic).read(spec.initial));
  if (spec.manufacture && !statedExact.some(Boolean))
    refuse("/problem/manufacture", "There is no problem.exact to manufacture a forcing for.");
  const starts = statedInitial.map((initial, i) => initial ?? statedExact[i]);
  const sampler = new Sampler(
    box,
    endTime,
    starts.map((start) => start?.tree),
  );

  const system = readSystem(reader, box, sampler, (form, a) =>
    admitsRadialForm(
      form,
      stated[a]?.[0],
      { axis: box[a], a, side: 0 },
      { reader, sampler, exact: statedExact.map((e) => e?.tree) },
    ),
  );
  for (const { equation, pointer } of system.equations) {
    equation.source = atEnds(equation.source);
    // The Jacobian is the largest tree that the solver makes of an equation.
    reader.guard(pointer, () =>
      reader.requireSize(...treesOf(equation).flatMap((e) => stateIds(e).map((id) => derivative(e, id)))),
    );
  }
  const exact = reader.guard(EXACT, () => exactSolution(statedExact, system, box));
  const initial = reader.guard(INITIAL, () => initialData(statedInitial, exact, system, box));
  const faces = resolveBoundary(stated, { reader, system, axes: box, sampler, exact });

  return reader.guard(exact ? EXACT : EQUATION, () => {
    const shown = reader.unknowns.length;
    const problem: Problem = {
      axes: box.map((axis, a) => ({ ...axis, faces: faces[a] && [faces[a][0].face, faces[a][1].face] })),
      endTime,
      unknowns: system.names.map((name, i) => ({
        name,
        hidden: i >= shown,
        initial: initial[i],
        exact: exact?.[i],
      })),
      equations: system.equations.map(({ equation }, i) =>
        exact && i < shown && spec.manufacture === "continuous"
          ? withForcing(equation, exact, box)
          : equation,
      ),
      discreteForcing: spec.manufacture === "discrete",
    };
    reader.requireSize(...initial, ...drivingTerms(problem));
    return { problem, system, faces, initialPointers: system.names.map((_, i) => starts[i]?.pointer) };
  });
}
