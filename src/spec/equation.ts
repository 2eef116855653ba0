import { derivative } from "../expr/derivative.js";
import { scalarFunction } from "../expr/evaluate.js";
import type { Syntax } from "../expr/text/syntax.js";
import { add, type Expr, is, mul, neg, ONE, sub } from "../expr/tree.js";
import { applyTo, unknownsOf } from "../expr/unknown.js";
import { expandedTerms, jumpsOf, substitute } from "../expr/walk.js";
import type { DomainAxis, Problem } from "../solver/problem.js";
import { refuse, SpecError } from "./errors.js";
import type { Reader, Reading } from "./reader.js";

export const EQUATION = "/problem/equation";

export type EquationParts = Pick<Problem, "capacity" | "diffusion" | "mixed" | "reaction" | "source">;

/** Whether `e` is a multiple of the symbol plus something without it, the multiple being free of u. */
export function isLinearIn(e: Expr, name: string): boolean {
  return !unknownsOf(derivative(e, name)).length && !jumpsOf(e, [name]).length;
}

const isPrincipal = (name: string): boolean => name === "u_t" || name.length > 3;

/** The equation that a spec states. */
export class Equation {
  readonly reading: Reading;
  /** The left side less the right. */
  private readonly balance: Expr;

  constructor(
    text: string,
    private readonly reader: Reader,
  ) {
    const variables = ["t", ...reader.axes];
    this.reading = reader.read(text, EQUATION, { what: "The equation", variables, derivatives: variables });
    const [left, right] = this.reading.sides;
    if (!right) refuse(EQUATION, 'An equation has two sides, as in "u_t = u_xx".');
    this.balance = sub(left, right);
  }

  /** What must be added to the right side for `solution` to solve the equation. */
  forcingFor(solution: Expr): Expr {
    return applyTo(this.balance, solution, this.reading.fluxes);
  }

  /** Each term with `solution` put in. They give the scale that a residual is small against. */
  termsFor(solution: Expr): Expr[] {
    return expandedTerms(this.balance, unknownsOf(this.balance)).map((term) =>
      applyTo(term, solution, this.reading.fluxes),
    );
  }

  /** In the solver's form, with a positive capacity. */
  parts(axes: DomainAxis[], endTime: number, forcing: Expr): EquationParts {
    const principal = unknownsOf(this.balance).filter(isPrincipal).sort();
    for (const name of principal) if (!isLinearIn(this.balance, name)) this.refuseQuasilinear(name);
    const capacity = derivative(this.balance, "u_t");
    if (is(capacity, 0))
      refuse(EQUATION, "The equation has no u_t. Only equations that evolve in time are solved.");
    const inside = axes.map(({ ends }) => 0.382 * ends[0] + 0.618 * ends[1]);
    const sign =
      scalarFunction(capacity, ["t", ...this.reader.axes])(0.618 * endTime, ...inside) < 0 ? -1 : 1;

    const axisOf = (letter: string): number => axes.findIndex((axis) => axis.name === letter);
    const parts: Pick<Problem, "diffusion" | "mixed"> = { diffusion: [], mixed: [] };
    for (const name of principal.filter((other) => other !== "u_t")) {
      const coefficient = mul(-sign, derivative(this.balance, name));
      const flux = this.reading.fluxes.find((candidate) => candidate.name === name);
      const [a, b] = flux ? [axisOf(flux.axis), axisOf(flux.axis)] : [axisOf(name[2]), axisOf(name[3])];
      if (a === b)
        parts.diffusion.push({ axis: a, multiplier: coefficient, conductivity: flux?.conductivity ?? ONE });
      else parts.mixed.push({ axes: [a, b], coefficient });
    }
    const rest = neg(substitute(this.balance, Object.fromEntries(principal.map((name) => [name, 0]))));
    const terms = expandedTerms(rest, unknownsOf(rest)).map((term) => mul(sign, term));
    return {
      ...parts,
      capacity: mul(sign, capacity),
      reaction: add(...terms.filter((term) => unknownsOf(term).length)),
      source: add(mul(sign, forcing), ...terms.filter((term) => !unknownsOf(term).length)),
    };
  }

  private refuseQuasilinear(name: string): never {
    const terms = this.reading.syntax.flatMap((side): Syntax[] =>
      side.kind === "sum" ? side.terms.map((term) => term.node) : [side],
    );
    const culprit = terms.find((term) => {
      const e = this.reading.lower(term);
      return unknownsOf(e).some((other) => isPrincipal(other) && !isLinearIn(e, other));
    });
    const what = name.startsWith("u_flux") ? "the diffusion term" : name;
    const detail = `The equation is quasilinear: it is not linear in ${what}, or the coefficient depends on u. The coefficients of u_t and of second derivatives may depend only on space and time.`;
    throw new SpecError([{ pointer: EQUATION, detail, column: culprit?.column }]);
  }
}
