// What to say of a name that nothing declares.
import { NO_INTEGRALS } from "./lexer.js";
import { nearest } from "./names.js";
import type { Scope } from "./scope.js";
import { ExpressionError } from "./syntax.js";
import { FUNCTIONS, SPECIAL_FUNCTIONS } from "./vocabulary.js";

const OUT_OF_REACH: [RegExp, string][] = [
  [/^(piecewise|cases|switch)$/i, "Write pieces as if(x < 1, a, if(x < 2, b, c))."],
  [/^(int|integral|integrate|quad|trapz|sum|mean|average|avg|conv|convolve)$/i, NO_INTEGRALS],
  [
    /^(rand|randn|random|uniform|normal)$/i,
    "For random data write noise(length, seed): one smooth field between -1 and 1, the same on every grid.",
  ],
  [
    /^(delta|dirac|diracdelta)$/i,
    "A Dirac delta has no value on a grid. Write a narrow pulse, such as exp(-(x/w)^2)/(w*sqrt(pi)).",
  ],
  [/^(delay|lag)$/i, "Delay equations are not solved: an unknown can only be taken at the present time."],
];

/** The text that `name` is most likely a slip for: u_xx for uxx, D*u for Du, or a name spelled much like it. */
export function likelyMeant(
  name: string,
  known: string[],
  unknowns: readonly string[],
  variables: readonly string[],
): string | undefined {
  const derivatives = unknowns.flatMap((u) => variables.flatMap((v) => [`${u}_${v}`, `${u}_${v}${v}`]));
  const all = [...known, ...derivatives];
  const first = known.find((head) => name.startsWith(head) && all.includes(name.slice(head.length)));
  return (
    derivatives.find((derivative) => derivative.replace(/_(?!.*_)/, "") === name) ??
    (first && `${first}*${name.slice(first.length)}`) ??
    nearest(name, [...all, ...(name.length > 2 ? FUNCTIONS.keys() : [])])
  );
}

export function refuseName(name: string, column: number, scope: Scope): never {
  const near = likelyMeant(name, scope.names(), scope.unknowns, [scope.time, ...scope.axes]);
  const advice = `${near ? `Did you mean "${near}"? ` : ""}${scope.undeclared}`;
  const infinite =
    /^inf(inity|ty)?$/i.test(name) &&
    "Nothing here can be infinite. For an unbounded domain, take one so wide that the solution does not feel its ends.";
  throw new ExpressionError(scope.excuse(name) ?? (infinite || `Unknown name "${name}". ${advice}`), column);
}

export function refuseFunction(name: string, column: number, scope: Scope): never {
  const reason = OUT_OF_REACH.find(([pattern]) => pattern.test(name))?.[1];
  if (reason) throw new ExpressionError(reason, column);
  const near = nearest(name, [...FUNCTIONS.keys(), ...SPECIAL_FUNCTIONS]);
  if (!near || scope.excuse(name) || nearest(name, scope.names())) refuseName(name, column, scope);
  throw new ExpressionError(`Unknown function "${name}". Did you mean "${near}"?`, column);
}
