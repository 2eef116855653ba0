import { canonicalName, type Names } from "./names.js";

/** A derivative written as a fraction: ∂²T/∂x², dC_A/dt, ∂(u*c)/∂x, or the bare d/dx. */
export interface Fraction {
  /** Where the text between the d and the line begins and ends. */
  numerator: [from: number, to: number];
  by: string[];
  /** The order that the numerator states. */
  order: number;
  end: number;
}

const ORDER = String.raw`(?:\^\{([1-6])\}|\^?([1-6])|([²³⁴⁶]))?`;
const HEAD = new RegExp(String.raw`[d∂]${ORDER}\s*`, "y");
const DIFFERENTIAL = /\s*([d∂])\s*([\p{L}\d_]+)/uy;
const POWER = new RegExp(ORDER, "y");
const NAME = /\p{L}[\p{L}\d]*(?:_(?:\{[\p{L}\d]+\}|[\p{L}\d]+))*/uy;
const LINE = /\s*\/\s*(\()?/y;
const CLOSE = /\s*\)/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function orderIn([, braced, plain, raised]: RegExpExecArray): number {
  return Number((braced ?? plain ?? raised ?? "1").normalize("NFKC"));
}

/** Just past the bracket that closes the one at `at`, or `at` if none opens there. */
function pastBrackets(text: string, at: number): number {
  for (let i = at, depth = 0; "([".includes(text[at]) && i < text.length; i++) {
    depth += +"([".includes(text[i]) - +")]".includes(text[i]);
    if (!depth) return i + 1;
  }
  return at;
}

/** One ∂x or dx² of a denominator. After ∂ any name will do, so that a wrong one is refused by name. */
function differentialAt(text: string, at: number, names: Names): { by: string[]; end: number } | undefined {
  const found = matchAt(DIFFERENTIAL, text, at);
  if (!found) return undefined;
  const [whole, sign, word] = found;
  const variables = [...names.variables, ..."txyzn"];
  const isVariable = (length: number): boolean =>
    variables.includes(canonicalName(word.slice(0, length))) && /^([1-6]?(d|$))/.test(word.slice(length));
  let length = Math.min(word.length, 64);
  while (length && !isVariable(length)) length--;
  if (!length && sign === "d") return undefined;
  const variable = word.slice(0, length || undefined);
  const end = at + whole.length - word.length + variable.length;
  const power = matchAt(POWER, text, end) as RegExpExecArray;
  return { by: new Array(orderIn(power)).fill(canonicalName(variable)), end: end + power[0].length };
}

export function fractionAt(text: string, at: number, names: Names): Fraction | undefined {
  const head = matchAt(HEAD, text, at);
  if (!head) return undefined;
  const from = at + head[0].length;
  const to = pastBrackets(text, from + (matchAt(NAME, text, from)?.[0].length ?? 0));
  const line = matchAt(LINE, text, to);
  if (!line) return undefined;
  const [order, below] = [orderIn(head), to + line[0].length];
  const isDeclared = (start: number): boolean =>
    !!names.roleOf(canonicalName(matchAt(NAME, text, start)?.[0] ?? ""));
  // Where d or dC is a parameter and so is dt, this is their quotient.
  if (isDeclared(at) && isDeclared(below)) return undefined;
  const by: string[] = [];
  let end = below;
  while (by.length < order) {
    const differential = differentialAt(text, end, names);
    if (!differential) break;
    by.push(...differential.by);
    end = differential.end;
  }
  const close = line[1] ? matchAt(CLOSE, text, end)?.[0].length : 0;
  return by.length && close !== undefined
    ? { numerator: [from, to], by, order, end: end + close }
    : undefined;
}
