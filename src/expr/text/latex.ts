import { GREEK } from "./names.js";
import type { Syntax } from "./syntax.js";
import { functionName } from "./vocabulary.js";

const GREEK_NAMES = new Set(GREEK.values());
const INFIX: Record<string, string> = {
  "<": "<",
  ">": ">",
  "<=": "\\le",
  ">=": "\\ge",
  and: "\\text{ and }",
  or: "\\text{ or }",
};

const ARITIES = new Map(Object.entries({ dot: 2, if: 3 }));

/** A name holds only letters, digits and underscores, so none can reach LaTeX as a command. */
function name(text: string): string {
  const [stem, ...rest] = text.replace(/^(\p{L}+)(\d+)$/u, "$1_$2").split("_");
  const index = rest.join("_");
  const letters = (word: string): string =>
    GREEK_NAMES.has(word)
      ? `\\${word}`
      : /^(\w|\d+)$/.test(word)
        ? word
        : `\\text{${word.replaceAll("_", "\\_")}}`;
  return index ? `${letters(stem)}_{${letters(index)}}` : letters(stem);
}

function subscript(by: string[]): string {
  return by.map(name).join(by.every((variable) => variable.length === 1) ? "" : " ");
}

function brackets(text: string): string {
  return `\\left(${text}\\right)`;
}

function isCompound(node: Syntax): boolean {
  if (node.kind === "number") return node.value < 0 || `${node.value}`.includes("e");
  return node.kind === "sum" || (node.kind === "call" && Object.hasOwn(INFIX, node.name));
}

function factor(node: Syntax): string {
  return isCompound(node) && node.kind !== "number" ? brackets(latex(node)) : latex(node);
}

function operand(node: Syntax): string {
  const simple =
    ["name", "derivative", "operator"].includes(node.kind) || (node.kind === "number" && !isCompound(node));
  return simple ? latex(node) : brackets(latex(node));
}

function factors(nodes: Syntax[]): string {
  const texts = nodes.map(factor);
  return texts.map((text, i) => (i ? (/^\d/.test(text) ? " \\cdot " : "\\,") : "") + text).join("");
}

function call(callee: string, args: Syntax[]): string {
  const [a, b, c] = args;
  // A table or a parameter may have a function's name, and other arguments.
  if (args.length < (ARITIES.get(callee) ?? 1))
    return `${name(callee)}${brackets(args.map(latex).join(", "))}`;
  if (Object.hasOwn(INFIX, callee)) {
    const joins = callee === "and" || callee === "or";
    const side = (arg: Syntax): string =>
      (joins && !(arg.kind === "call" && arg.name === "or")) || arg.kind === "sum" ? latex(arg) : factor(arg);
    return args.map(side).join(` ${INFIX[callee]} `);
  }
  switch (callee) {
    case "sqrt":
      return `\\sqrt{${latex(a)}}`;
    case "exp":
      return `\\mathrm{e}^{${latex(a)}}`;
    case "abs":
      return `\\left|${latex(a)}\\right|`;
    case "Δ":
    case "laplace":
      return `\\Delta ${operand(a)}`;
    case "grad":
      return `\\nabla ${operand(a)}`;
    case "div":
      return `\\nabla\\cdot${brackets(latex(a))}`;
    case "dot":
      return `${factor(a)}\\cdot ${factor(b)}`;
    case "if":
      return brackets(
        `\\begin{cases}${latex(b)} & ${latex(a)}\\\\ ${latex(c)} & \\text{otherwise}\\end{cases}`,
      );
    default:
      return `${functionName(callee) ? `\\operatorname{${callee}}` : name(callee)}${brackets(args.map(latex).join(", "))}`;
  }
}

/** LaTeX for an expression that has been lowered without error. */
export function latex(node: Syntax): string {
  switch (node.kind) {
    case "number":
      return `${node.value}`.replace(/e\+?(-?\d+)/, "\\times 10^{$1}");
    case "name":
      return name(node.name);
    case "sum":
      return node.terms
        .map((term, i) => (term.negative ? " - " : i ? " + " : "") + factor(term.node))
        .join("")
        .trim();
    case "product": {
      const [above, below] = [false, true].map((divides) =>
        node.factors.filter((f) => f.divides === divides).map((f) => f.node),
      );
      const side = (nodes: Syntax[]): string => (nodes.length > 1 ? factors(nodes) : latex(nodes[0]));
      return below.length ? `\\frac{${side(above)}}{${side(below)}}` : factors(above);
    }
    case "power":
      return `{${operand(node.base)}}^{${latex(node.exponent)}}`;
    case "derivative": {
      const { operand: inner, by } = node;
      const bare = inner.kind === "name" && latex(inner);
      return `${bare && !bare.includes("_") ? bare : brackets(latex(inner))}_{${subscript(by)}}`;
    }
    case "list":
      return `\\left[${node.items.map(latex).join(", ")}\\right]`;
    case "at":
      return (
        latex(node.operand) +
        brackets(
          node.args
            .map((arg) => (arg.variable ? `${name(arg.variable)} = ` : "") + latex(arg.node))
            .join(", "),
        )
      );
    case "operator":
      return node.name ? (node.name === "grad" ? "\\nabla" : "\\Delta") : `\\partial_{${subscript(node.by)}}`;
    case "apply":
      return `${node.operator.kind === "power" ? latex(node.operator) : brackets(latex(node.operator))} ${operand(node.operand)}`;
    case "call":
      return call(node.name, node.args);
  }
}
