import { type Expr, factorsOf, is, neg, pow, splitCoefficient, splitPower } from "../tree.js";
import { memoised } from "../walk.js";

const INFIX: Partial<Record<Expr["op"], string>> = { less: "<", atMost: "<=", and: "and", or: "or" };

/** How many nodes `e` has once its shared subtrees are written out: no end of them, if it has data with no text. */
export function printedSize(root: Expr): number {
  return memoised<number>((e, size) => {
    const own = e.lookup ? (e.lookup.text([])?.length ?? Number.POSITIVE_INFINITY) : 1;
    return e.args.reduce((total, arg) => total + size(arg), own);
  })(root);
}

function bracketed(e: Expr): string {
  const atomic =
    e.op === "number" ? e.value >= 0 : !(["sum", "product", "pow"].includes(e.op) || INFIX[e.op]);
  return atomic || splitPower(e)[1] === 0.5 ? print(e) : `(${print(e)})`;
}

function factor(e: Expr): string {
  return e.op === "pow" && splitPower(e)[1] > 0 ? print(e) : bracketed(e);
}

/** Plain names first, as a person would write them: 2*pi^2*x*sin(x). */
function factorList(factors: Expr[]): string[] {
  const isName = (e: Expr): number => +(splitPower(e)[0].op === "symbol");
  const texts = factors.map((e) => ({ rank: isName(e), text: factor(e) }));
  return texts.sort((a, b) => b.rank - a.rank || (a.text < b.text ? -1 : 1)).map(({ text }) => text);
}

function product(e: Expr): string {
  const [rest, coefficient] = splitCoefficient(e);
  const factors = factorsOf(rest);
  const above = factorList(factors.filter((f) => splitPower(f)[1] > 0));
  const below = factorList(factors.filter((f) => splitPower(f)[1] < 0).map((f) => pow(f, -1)));
  const size = Math.abs(coefficient);
  const tidy = (value: number): string => `${Number(value.toPrecision(15))}`;
  // x/3, not 0.3333333333333333*x.
  const divisor =
    tidy(size).length > 8
      ? Array.from({ length: 360 }, (_, i) => i + 1).find((n) => Math.round(size * n) / n === size)
      : 1;
  const multiplier = divisor && divisor > 1 ? Math.round(size * divisor) : size;
  if (multiplier !== 1 || !above.length) above.unshift(tidy(multiplier));
  if (divisor && divisor > 1) below.unshift(`${divisor}`);
  const denominator = below.length > 1 ? `/(${below.join("*")})` : below.map((text) => `/${text}`).join("");
  return `${coefficient < 0 ? "-" : ""}${above.join("*")}${denominator}`;
}

function sum(e: Expr): string {
  const terms = e.args.map((term) => {
    const negative = splitCoefficient(term)[1] < 0;
    const size = negative ? neg(term) : term;
    return { negative, text: INFIX[size.op] ? bracketed(size) : print(size) };
  });
  terms.sort((a, b) => +a.negative - +b.negative || a.text.length - b.text.length);
  const signed = terms.map(
    ({ negative, text }, i) => (i ? (negative ? " - " : " + ") : negative ? "-" : "") + text,
  );
  return signed.join("");
}

/** Text that reads back as the same expression. */
export function print(e: Expr): string {
  const [a, b] = e.args;
  switch (e.op) {
    case "number":
      return `${e.value}`;
    case "symbol":
      return e.id;
    case "sum":
      return sum(e);
    case "product":
      return product(e);
    case "pow":
      if (splitPower(e)[1] < 0) return product(e);
      return is(b, 0.5) ? `sqrt(${print(a)})` : `${bracketed(a)}^${bracketed(b)}`;
    case "lookup":
      return e.lookup?.text(e.args.map(print)) ?? "";
    default: {
      const infix = INFIX[e.op];
      if (!infix) return `${e.op}(${e.args.map(print).join(", ")})`;
      return e.args.map((arg) => (INFIX[arg.op] ? bracketed(arg) : print(arg))).join(` ${infix} `);
    }
  }
}
