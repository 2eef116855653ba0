import { derivative } from "../../expr/derivative.js";
import type { Box } from "../../expr/kernel/variables.js";
import { isData, stateIds, stateOf } from "../../expr/symbols.js";
import { add, call, type Expr, neg } from "../../expr/tree.js";
import { expandedTerms, substitute } from "../../expr/walk.js";
import { isAffine } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { refuse } from "../errors.js";
import type { ResolvedFace } from "../faces/face.js";
import { treesOf } from "../form/terms.js";
import { EXACT } from "../initial.js";
import type { Study } from "../study.js";
import type { Extreme, Inspector } from "./inspector.js";

/** Products of a few such numbers are still finite. */
const LARGEST = 1e120;
const USUAL_CAUSES = "Look for a division by zero, or a log or root out of its domain.";

function requireFinite(
  { value, where }: Extreme,
  pointer: string,
  what: string,
  advice = USUAL_CAUSES,
): void {
  if (!Number.isFinite(value)) refuse(pointer, `${what} not finite${where}. ${advice}`);
  if (value > LARGEST)
    refuse(pointer, `${what} too large to compute with${where}: ${short(value)}. Rescale the problem.`);
}

/** Refuses data that are not finite at the nodes where the solver takes them. */
class FiniteCheck {
  private readonly times: number[];

  constructor(
    private readonly study: Study,
    private readonly inspector: Inspector,
  ) {
    // Only the trapezoidal rule takes data at t = 0.
    this.times = [
      ...inspector.times,
      ...(study.schemes.some(({ start }) => start === "trapezoidal") ? [0] : []),
    ];
  }

  unknown(i: number): void {
    const { inspector, study } = this;
    const { exact, initial, name } = study.problem.unknowns[i];
    const whose = study.reader.unknowns.length > 1 ? ` of ${name}` : "";
    const pointer = study.initialPointers[i] ?? EXACT;
    if (exact) requireFinite(inspector.magnitude(exact), EXACT, `The exact solution${whose} is`);
    if (!pointer.startsWith(EXACT))
      requireFinite(inspector.magnitude(initial), pointer, `The initial data${whose} are`);
    else
      requireFinite(
        inspector.magnitude(initial),
        EXACT,
        `At t = 0 the exact solution${whose} is`,
        "Give its limit there as problem.initial.",
      );
  }

  equation(i: number): void {
    const { problem, system } = this.study;
    const { equation, pointer } = system.equations[i];
    const box = this.inspector.nodes.freeBox(i);
    this.data(equation.source, pointer, "The source is", box);
    for (const e of treesOf(equation))
      if (e !== equation.source) this.terms(e, pointer, "A coefficient is", box);
    const { source } = problem.equations[i];
    if (source !== equation.source) this.data(source, EXACT, "The manufactured forcing is", box);
    const { exact } = problem.unknowns[i];
    if (exact && problem.discreteForcing)
      this.data(derivative(exact, "t"), EXACT, "The time derivative of the exact solution is", box);
  }

  face({ name, conditions }: ResolvedFace): void {
    const { inspector, times } = this;
    for (const { residual, pivot, isValue, pointer } of conditions) {
      this.terms(residual, pointer, `The condition on ${name} is`);
      if (
        !isAffine(residual) ||
        stateOf(residual).some(({ unknown }, _, [first]) => unknown !== first.unknown)
      )
        continue;
      if ([pivot, neg(pivot)].some((e) => inspector.largest(e, undefined, times).value < 0)) continue;
      const u = this.study.system.names[stateOf(residual)[0].unknown];
      const { where } = inspector.largest(neg(call("abs", pivot)), undefined, times);
      refuse(
        pointer,
        `On ${name}, the coefficient of ${isValue ? u : "the derivative"} vanishes${where}. A face must keep one kind of condition: write it as "${u} = ..." or "${u}_n = ...".`,
      );
    }
  }

  private data(e: Expr, pointer: string, what: string, box?: Box): void {
    const extreme = this.inspector.magnitude(e, box, this.times);
    requireFinite(
      extreme,
      pointer,
      what,
      extreme.t === 0 ? 'A "backward-euler" start takes no data at t = 0.' : USUAL_CAUSES,
    );
  }

  /** Linear terms are looked at for all time. The others are known only on the initial data. */
  private terms(e: Expr, pointer: string, what: string, box?: Box): void {
    const terms = isData(e) ? [e] : expandedTerms(e, stateIds(e));
    const linear = terms.filter(isAffine);
    const ones = (ids: string[]): Record<string, number> => Object.fromEntries(ids.map((id) => [id, 1]));
    for (const term of linear) this.data(substitute(term, ones(stateIds(term))), pointer, what, box);
    // With a gradient in it, only the grid's own differences would tell.
    const local = add(
      ...terms.filter((term) => !linear.includes(term) && stateOf(term).every(({ by }) => !by)),
    );
    const guessed = stateOf(local).find(({ unknown }) => !this.study.initialPointers[unknown]);
    requireFinite(
      this.inspector.magnitude(this.inspector.onInitialData(local), box, this.times.slice(-1)),
      pointer,
      "On the initial data, a term is",
      guessed && `Give a first guess for ${this.study.system.names[guessed.unknown]} in problem.initial.`,
    );
  }
}

export function checkFinite(study: Study, inspector: Inspector): void {
  const check = new FiniteCheck(study, inspector);
  for (const i of study.problem.unknowns.keys()) check.unknown(i);
  for (const i of study.problem.equations.keys()) check.equation(i);
  for (const face of study.faces.flatMap((pair) => pair ?? [])) check.face(face);
}
