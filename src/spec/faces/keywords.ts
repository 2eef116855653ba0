import { nearest } from "../../expr/text/names.js";
import { refuse } from "../errors.js";

export type Keyword = "periodic" | "dirichlet" | "neumann" | "no-flux";

const SPELLINGS: Record<Keyword, string[]> = {
  periodic: [],
  dirichlet: [],
  neumann: ["zero-gradient", "symmetry", "symmetric", "outflow"],
  "no-flux": ["insulated", "zero-flux", "adiabatic", "impermeable", "reflecting"],
};

const squashed = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_‐–−-]/g, "");

const KEYWORDS = new Map(
  (Object.keys(SPELLINGS) as Keyword[]).flatMap((keyword) =>
    [keyword, ...SPELLINGS[keyword]].map((word): [string, Keyword] => [squashed(word), keyword]),
  ),
);

export function keywordOf(text: string): Keyword | undefined {
  return KEYWORDS.get(squashed(text));
}

/** Refuses a bare word that is neither a keyword nor an unknown. */
export function refuseIfMisspelt(text: string, pointer: string, unknowns: readonly string[]): void {
  const word = text.trim();
  if (
    !/^[a-z]{2,}([ -]?[a-z]{2,})+$/i.test(word) ||
    word.split(/[ -]/).some((part) => unknowns.includes(part))
  )
    return;
  const near = nearest(word, Object.entries(SPELLINGS).flat(2));
  const [u] = unknowns;
  const advice = near
    ? `Did you mean "${near}"?`
    : `Write "periodic", "dirichlet", "neumann", "no-flux", or an equation such as "${u}_n + 2*${u} = 0".`;
  refuse(pointer, `Unknown condition "${word.slice(0, 40)}". ${advice}`);
}
