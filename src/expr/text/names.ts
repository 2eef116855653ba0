import { distance } from "fastest-levenshtein";

const SPELLINGS =
  "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho " +
  "σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";

/** Each Greek letter's name, as LaTeX spells it. */
export const GREEK: ReadonlyMap<string, string> = new Map(
  SPELLINGS.split(" ").map((entry) => [entry[0], entry.slice(1)]),
);

/** One spelling for the ways a name can be typed: µ, μ and mu are the same parameter. */
export function canonicalName(name: string): string {
  return [...name.normalize("NFKC")]
    .map((letter) => GREEK.get(letter) ?? letter)
    .join("")
    .replace(/(?<=.)∞/, "inf");
}

/** The known name that `name` is most likely a slip for, if any is close. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  const typed = name.slice(0, 100).toLowerCase();
  let best: string | undefined;
  let least = Math.max(1, Math.ceil(typed.length / 3)) + 0.75;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const swapped = [...typed].sort().join("") === [...lower].sort().join("");
    const shortened =
      Math.min(typed.length, lower.length) >= 3 && (typed.startsWith(lower) || lower.startsWith(typed));
    const edits = Math.min(distance(typed, lower), swapped ? 0.9 : 9, shortened ? 1.5 : 9);
    // Any two single letters are one edit apart, which says nothing.
    if (edits < least && edits < Math.min(typed.length, lower.length)) [best, least] = [candidate, edits];
  }
  return best;
}

/** What a name stands for. A table is a function, and so is a parameter declared with arguments. */
export type Role = "variable" | "unknown" | "parameter" | "builtin" | "function";

/** What the reader of a text knows of its names. */
export interface Names {
  roleOf(name: string): Role | undefined;
  /** What a derivative may be taken by. */
  variables: readonly string[];
}

/** Well past the orders that are solved, so that a refusal can name the order. */
const HIGHEST_ORDER = 8;

/** The variables that a subscript such as xx or thetar lists, if it lists nothing else. */
export function variablesIn(
  subscript: string,
  variables: readonly string[],
  most = HIGHEST_ORDER,
): string[] | undefined {
  if (!subscript) return [];
  for (const variable of most ? variables.toSorted((a, b) => b.length - a.length) : []) {
    const rest =
      subscript.startsWith(variable) && variablesIn(subscript.slice(variable.length), variables, most - 1);
    if (rest) return [variable, ...rest];
  }
  return undefined;
}

/** c_A_xx is the second derivative of c_A. A declared name wins, so k_x can be a parameter. */
export function splitSubscripts(name: string, { roleOf, variables }: Names): { stem: string; by: string[] } {
  let [stem, by]: [string, string[]] = [name, []];
  while (!roleOf(stem) && stem.includes("_")) {
    const cut = stem.lastIndexOf("_");
    const more = variablesIn(stem.slice(cut + 1), variables);
    if (!more) break;
    [stem, by] = [stem.slice(0, cut), [...more, ...by]];
  }
  return { stem, by };
}
