import { derivative } from "../../expr/derivative.js";
import { state, stateOf } from "../../expr/symbols.js";
import { add, call, type Expr, finiteOr, sub } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { applyTo, type DomainAxis, exactSolution } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { refuse } from "../errors.js";
import type { ResolvedFace } from "../faces/face.js";
import { type FaceSite, onFace } from "../faces/needs.js";
import { residualTerms } from "../form/residual.js";
import { fluxAlong } from "../form/terms.js";
import { EXACT, INITIAL } from "../initial.js";
import type { Study } from "../study.js";
import type { Inspector } from "./inspector.js";

/** A mismatch above this share of the terms' size is no rounding error. */
const MISMATCH = 1e-8;

export function jumpAcross(e: Expr, { symbol, ends }: DomainAxis): Expr {
  return sub(substitute(e, { [symbol]: ends[1] }), substitute(e, { [symbol]: ends[0] }));
}

/** Refuses an exact solution that does not solve the problem, since errors against it would mean nothing. */
class ExactCheck {
  constructor(
    private readonly study: Study,
    private readonly inspector: Inspector,
    private readonly exact: Expr[],
  ) {}

  equation(i: number): void {
    const { problem, reader } = this.study;
    const terms = residualTerms(problem.equations[i], problem.axes).map((term) => applyTo(term, this.exact));
    // On a face the formula may be a limit, whose derivatives are not known.
    const { value, where } = this.inspector.magnitude(
      finiteOr(add(...terms), 0),
      this.inspector.nodes.inside,
    );
    const scale = value && this.size(add(...terms.map((term) => call("abs", term))));
    if (value <= MISMATCH * scale) return;
    const which = reader.unknowns.length > 1 ? ` for ${problem.unknowns[i].name}` : "";
    refuse(
      EXACT,
      `The exact solution does not satisfy the equation${which}: the residual is ${short(value)}${where}, against terms of size ${short(scale)}. Correct it, or set "manufacture": "continuous" to add the forcing that makes it a solution.`,
    );
  }

  face({ name, pointer, conditions, face, insulated }: ResolvedFace, site: FaceSite): void {
    const { equations } = this.study.problem;
    const isCentre = (i: number): boolean =>
      face.closed[i] && !insulated.includes(i) && face.slopes[i] !== undefined;
    const closed = equations.flatMap((equation, i) =>
      isCentre(i) ? state(i, site.axis.symbol) : face.closed[i] ? fluxAlong(equation, site.a) : [],
    );
    for (const condition of [...conditions, ...closed.map((residual) => ({ residual, pointer }))]) {
      const { residual } = condition;
      const at = (e: Expr): Expr => onFace(applyTo(e, this.exact), site);
      const { value, where } = this.inspector.magnitude(at(residual));
      const reach = ({ id, unknown, by }: ReturnType<typeof stateOf>[number]): number =>
        this.size(at(derivative(residual, id))) * this.scaleOf(unknown, by, site.axis);
      if (!value || value <= MISMATCH * stateOf(residual).reduce((sum, variable) => sum + reach(variable), 0))
        continue;
      refuse(
        condition.pointer,
        `The exact solution does not satisfy the boundary condition on ${name}: the residual is ${short(value)}${where}. Correct one of them, or leave out the "=" and its right side to take the data from exact. "manufacture" adds only a forcing.`,
      );
    }
  }

  periodic(i: number, axis: DomainAxis): void {
    for (const by of ["", axis.symbol]) {
      const { value, where } = this.inspector.magnitude(jumpAcross(derivative(this.exact[i], ...by), axis));
      if (!value || value <= MISMATCH * this.scaleOf(i, by, axis)) continue;
      refuse(
        EXACT,
        `The exact solution does not satisfy the periodic boundary condition in ${axis.name}: the ${by ? "slope" : "value"} of ${this.study.system.names[i]} leaves a residual of ${short(value)} between the two ends${where}.`,
      );
    }
  }

  start(i: number): void {
    const { initial, name } = this.study.problem.unknowns[i];
    const { value, where } = this.inspector.magnitude(
      finiteOr(sub(initial, substitute(this.exact[i], { t: 0 })), 0),
    );
    if (!value || value <= MISMATCH * Math.max(this.size(this.exact[i]), this.size(initial))) return;
    refuse(
      this.study.initialPointers[i] ?? INITIAL,
      `The initial data of ${name} differ from the exact solution at t = 0, by ${short(value)}${where}. Leave them out to take them from exact.`,
    );
  }

  private size(e: Expr): number {
    return this.inspector.magnitude(finiteOr(e, 0)).value;
  }

  /** How large an unknown or its derivative is anywhere, for a face where it may happen to vanish. */
  private scaleOf(unknown: number, by: string, { ends }: DomainAxis): number {
    const height = this.size(this.exact[unknown]);
    return by ? this.size(derivative(this.exact[unknown], ...by)) + height / (ends[1] - ends[0]) : height;
  }
}

export function checkExact(study: Study, inspector: Inspector): void {
  const { problem, spec, faces, reader } = study;
  const exact = exactSolution(problem);
  if (!exact) return;
  const check = new ExactCheck(study, inspector, exact);
  const shown = [...reader.unknowns.keys()];
  if (!spec.problem.manufacture) for (const i of shown) check.equation(i);
  for (const [a, axis] of problem.axes.entries()) {
    for (const [side, face] of (faces[a] ?? []).entries()) check.face(face, { axis, a, side });
    if (!axis.faces) for (const i of shown) check.periodic(i, axis);
  }
  for (const i of shown) if (problem.equations[i].storage.length) check.start(i);
}
