import { add, type Expr, mul, neg, termsOf } from "../../expr/tree.js";
import { type DomainAxis, type Equation, expandedDivergence, totalDerivative } from "../../solver/problem.js";
import { radialDivergence } from "../text/calculus.js";

/** The terms of an equation's left side less its right, by the chain rule. At a jump they are those of the piece in force. */
export function residualTerms(
  { storage, divergences, reaction, source }: Equation,
  axes: readonly DomainAxis[],
): Expr[] {
  const spread = divergences.map((term) => {
    const { symbol, ends } = axes[term.axis];
    return mul(
      term.multiplier,
      ends[0] === 0 ? radialDivergence(term.flux, symbol, term.power) : expandedDivergence(term, axes),
    );
  });
  return [
    ...storage.map(({ capacity, amount }) => mul(capacity, totalDerivative(amount, "t"))),
    ...[...spread, reaction, source].flatMap(termsOf).map(neg),
  ];
}

export function residualOf(equation: Equation, axes: readonly DomainAxis[]): Expr {
  return add(...residualTerms(equation, axes));
}
