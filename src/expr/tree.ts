import type { Lookup } from "./lookup.js";
import { type PrimitiveName, primitive } from "./primitives.js";

/**
 * A simplified expression. Equal subtrees are shared and have one `id`, so a derivative is a small graph
 * and not an exponential tree. A product's number, if it has one, is its first argument.
 */
export interface Expr {
  readonly op: "number" | "symbol" | "sum" | "product" | "lookup" | PrimitiveName;
  readonly args: readonly Expr[];
  /** Of a number. */
  readonly value: number;
  /** Of a lookup: the data that it reads at its arguments. */
  readonly lookup: Lookup | undefined;
  /** A symbol's name. */
  readonly id: string;
  /**
   * Hashes of the structure, without its numbers and with them. Terms are ordered by these, so rounding
   * does not depend on what was built before, and other parameter values give the same compiled loop.
   */
  readonly shape: number;
  readonly hash: number;
  readonly symbols: ReadonlySet<string>;
}

export type Operand = Expr | number;

export class ExpressionTooLarge extends Error {}

const NO_SYMBOLS: ReadonlySet<string> = new Set();
const SHARED_NODES = 100_000;
/** Every node made so far: numbers by value, symbols by name, the rest by hash. */
const leaves = new Map<number | string, Expr>();
const branches = new Map<number, Expr[]>();
const seeds = new Map<string, number>();
let serial = 0;
let budget = Number.POSITIVE_INFINITY;

/** Bounds the tables of shared nodes. Call it between problems: trees from before no longer match new ones. */
export function forgetSharedNodes(): void {
  if (leaves.size + branches.size <= SHARED_NODES) return;
  leaves.clear();
  branches.clear();
}

/** Runs `work`, and throws ExpressionTooLarge once it has joined more than `links` subtrees. */
export function withinBudget<T>(links: number, work: () => T): T {
  if (budget < Number.POSITIVE_INFINITY) return work();
  budget = links;
  try {
    return work();
  } finally {
    budget = Number.POSITIVE_INFINITY;
  }
}

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return (mixed ^ (mixed >>> 15)) & 0x3fffffff;
}

function hashText(text: string): number {
  let hash = 1;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

function leaf(key: number | string): Expr {
  const isNumber = typeof key === "number";
  const id = isNumber ? `#${key}` : key;
  const hash = hashText(id);
  const e: Expr = isNumber
    ? { op: "number", args: [], value: key + 0, lookup: undefined, id, shape: 0, hash, symbols: NO_SYMBOLS }
    : { op: "symbol", args: [], value: 0, lookup: undefined, id, shape: hash, hash, symbols: new Set([key]) };
  leaves.set(key, e);
  return e;
}

export function num(value: number): Expr {
  return leaves.get(value) ?? leaf(value);
}

export function sym(name: string): Expr {
  return leaves.get(name) ?? leaf(name);
}

export const ZERO = num(0);
export const ONE = num(1);

function wrap(operand: Operand): Expr {
  return typeof operand === "number" ? num(operand) : operand;
}

export function is(e: Expr, value: number): boolean {
  return e.op === "number" && e.value === value;
}

export function uses(e: Expr, names: Iterable<string>): boolean {
  for (const name of names) if (e.symbols.has(name)) return true;
  return false;
}

function node(op: Expr["op"], args: readonly Expr[], lookup?: Lookup): Expr {
  budget -= args.length;
  if (budget < 0) throw new ExpressionTooLarge();
  let seed = seeds.get(op);
  if (seed === undefined) {
    seed = hashText(op);
    seeds.set(op, seed);
  }
  let hash = lookup ? hashText(lookup.key) : seed;
  for (const arg of args) hash = mix(hash, arg.hash);
  const alike = branches.get(hash);
  for (const known of alike ?? []) {
    if (
      known.op === op &&
      known.lookup?.key === lookup?.key &&
      known.args.length === args.length &&
      known.args.every((arg, i) => arg.id === args[i].id)
    )
      return known;
  }
  let symbols = NO_SYMBOLS;
  let shape = seed;
  for (const arg of args) {
    shape = mix(shape, arg.shape);
    for (const name of arg.symbols) {
      if (symbols.has(name)) continue;
      symbols = symbols.size ? new Set([...symbols, ...arg.symbols]) : arg.symbols;
      break;
    }
  }
  const e: Expr = { op, args, value: 0, lookup, id: `%${serial++}`, shape, hash, symbols };
  if (alike) alike.push(e);
  else branches.set(hash, [e]);
  return e;
}

function byHash(a: Expr, b: Expr): number {
  return a.shape - b.shape || a.hash - b.hash;
}

export function termsOf(e: Expr): readonly Expr[] {
  return e.op === "sum" ? e.args : [e];
}

export function factorsOf(e: Expr): readonly Expr[] {
  return e.op === "product" ? e.args : [e];
}

/** `e` as a part free of numbers, and the number that it is multiplied by. */
export function splitCoefficient(e: Expr): [Expr, number] {
  if (e.op === "number") return [ONE, e.value];
  if (e.op !== "product" || e.args[0].op !== "number") return [e, 1];
  return [e.args.length === 2 ? e.args[1] : node("product", e.args.slice(1)), e.args[0].value];
}

/** `e` as a base to a numeric power. */
export function splitPower(e: Expr): [Expr, number] {
  return e.op === "pow" && e.args[1].op === "number" ? [e.args[0], e.args[1].value] : [e, 1];
}

/** Adds up the amounts of equal parts. */
function collected(parts: [Expr, number][]): [Expr, number][] {
  if (parts.length < 2) return parts;
  const kept: [Expr, number][] = [];
  for (const part of parts.sort((a, b) => byHash(a[0], b[0]))) {
    const last = kept[kept.length - 1];
    if (last?.[0].id === part[0].id) last[1] += part[1];
    else kept.push(part);
  }
  return kept;
}

export function add(...operands: Operand[]): Expr {
  const parts: [Expr, number][] = [];
  for (const operand of operands)
    for (const term of termsOf(wrap(operand))) parts.push(splitCoefficient(term));
  const terms: Expr[] = [];
  for (const [rest, coefficient] of collected(parts)) {
    if (coefficient !== 0) terms.push(...termsOf(coefficient === 1 ? rest : mul(coefficient, rest)));
  }
  return terms.length > 1 ? node("sum", terms) : (terms[0] ?? ZERO);
}

export function mul(...operands: Operand[]): Expr {
  let coefficient = 1;
  const parts: [Expr, number][] = [];
  for (const operand of operands) {
    if (typeof operand === "number") coefficient *= operand;
    else {
      for (const factor of factorsOf(operand)) {
        if (factor.op === "number") coefficient *= factor.value;
        else parts.push(splitPower(factor));
      }
    }
  }
  if (coefficient === 0) return ZERO;
  const factors: Expr[] = [];
  for (const [base, exponent] of collected(parts))
    if (exponent !== 0) factors.push(exponent === 1 ? base : pow(base, exponent));
  // sqrt(2x) sqrt(2x) has become a product again.
  if (factors.some((factor) => factor.op === "product")) return mul(coefficient, ...factors);
  if (factors.length === 0) return num(coefficient);
  if (factors.length === 1 && coefficient === 1) return factors[0];
  if (factors.length === 1 && coefficient === -1 && factors[0].op === "sum") {
    return add(...factors[0].args.map(neg));
  }
  if (coefficient !== 1) factors.unshift(num(coefficient));
  return node("product", factors);
}

export function pow(baseOperand: Operand, exponentOperand: Operand): Expr {
  const base = wrap(baseOperand);
  const exponent = wrap(exponentOperand);
  if (base.op === "number" && base.value > 0 && (exponent.op !== "number" || base.value === Math.E)) {
    return call("exp", mul(Math.log(base.value), exponent));
  }
  if (exponent.op === "number") {
    const n = exponent.value;
    if (n === 0) return ONE;
    if (n === 1) return base;
    if (base.op === "number") return num(base.value ** n);
    // Only whole powers may move inside: (x^2)^(1/2) is not x.
    if (Number.isInteger(n)) {
      if (base.op === "product") return mul(...base.args.map((factor) => pow(factor, n)));
      const [inner, m] = splitPower(base);
      if (m !== 1) return pow(inner, m * n);
    }
  }
  return node("pow", [base, exponent]);
}

export function call(name: PrimitiveName, ...operands: Operand[]): Expr {
  const args = operands.map(wrap);
  const [a, b, c] = args;
  if (name === "pow") return pow(a, b);
  if (args.every((arg) => arg.op === "number")) {
    const value = primitive(name)(a.value, b?.value, c?.value);
    // sin(pi) is 0, so that boundary data which vanish are seen to vanish.
    const vanishes = (name === "sin" || name === "cos") && Math.abs(value) < 4e-16 * Math.abs(a.value);
    return num(vanishes ? 0 : value);
  }
  if (name === "if") {
    if (a.op === "number") return a.value !== 0 ? b : c;
    if (b.id === c.id) return b;
  }
  if ((name === "and" || name === "or") && (a.op === "number" || b.op === "number")) {
    const [known, other] = a.op === "number" ? [a, b] : [b, a];
    return (known.value !== 0) === (name === "and") ? other : known;
  }
  return node(name, args);
}

export function lookUp(lookup: Lookup, ...operands: Operand[]): Expr {
  const args = operands.map(wrap);
  if (args.some((arg) => arg.op !== "number")) return node("lookup", args, lookup);
  return num(lookup.at(args[0].value, args[1]?.value, args[2]?.value));
}

export function neg(a: Operand): Expr {
  return mul(-1, a);
}

export function sub(a: Operand, b: Operand): Expr {
  return add(a, neg(b));
}

export function div(a: Operand, b: Operand): Expr {
  // A quotient of numbers is rounded once, so that 3/10 is the 0.3 that a grid node has.
  const [top, bottom] = [wrap(a), wrap(b)];
  return top.op === "number" && bottom.op === "number"
    ? num(top.value / bottom.value)
    : mul(top, pow(bottom, -1));
}

export function square(a: Operand): Expr {
  return pow(a, 2);
}

export function finiteOr(e: Expr, fallback: Operand): Expr {
  return call("if", call("atMost", call("abs", e), Number.MAX_VALUE), e, fallback);
}
