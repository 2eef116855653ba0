// A problem for people to read: in their own names, and with pi as pi.
import { stateOf } from "../expr/symbols.js";
import { latex } from "../expr/text/latex.js";
import { print, printedSize } from "../expr/text/print.js";
import { type Expr, sub, sym } from "../expr/tree.js";
import { substitute } from "../expr/walk.js";
import { applyTo } from "../solver/problem.js";
import type { Warning } from "./errors.js";
import { EQUATION_CONTEXT } from "./form/system.js";
import { EXACT, FunctionReader } from "./initial.js";
import { NO_LIMITS } from "./limits.js";
import type { Study } from "./study.js";
import { Reader } from "./text/reader.js";

export interface Typeset {
  /** In a system, one for each equation in the order given, parted by "; ". */
  forcing: string | null;
  latex: { equation: string; exact: string | null; forcing: string | null };
  warnings: Warning[];
}

const MAX_PRINTED_NODES = 50_000;
const MAX_TYPESET_LENGTH = 5000;

function stacked(lines: string[]): string {
  return lines.length > 1 ? `\\begin{gathered}${lines.join(" \\\\ ")}\\end{gathered}` : lines[0];
}

/** What must be added to each right side, unless one is too long to write out. */
function forcings(balances: Expr[], exact: Expr[], reader: Reader): string[] | undefined {
  const names = Object.fromEntries([
    ["t", sym(reader.time)],
    ...reader.declared.axes.map(({ symbol, name }) => [symbol, sym(name)]),
  ]);
  const trees = balances.map((balance) =>
    substitute(applyTo(reader.calculus.piecewise(balance), exact), names),
  );
  return trees.every((tree) => printedSize(tree) <= MAX_PRINTED_NODES) ? trees.map(print) : undefined;
}

export function typeset({ spec, problem }: Study): Typeset {
  const reader = new Reader(spec.problem, NO_LIMITS, sym("pi"));
  const readings = reader.equations.map((statement) => reader.read(statement, EQUATION_CONTEXT));
  const stated = new FunctionReader(reader, EXACT, problem.axes, []).read(spec.problem.exact);
  const isSystem = readings.length > 1;
  const exactLines = stated.flatMap((own, i) =>
    own?.syntax
      ? `${isSystem ? `${latex({ kind: "name", name: reader.unknowns[i], column: 1 })} = ` : ""}${latex(own.syntax)}`
      : [],
  );
  const isManufactured = spec.problem.manufacture === "continuous";
  const exact = stated.map((own, i) =>
    own && !stateOf(own.tree).length ? own.tree : (problem.unknowns[i].exact as Expr),
  );
  const texts = isManufactured
    ? forcings(
        readings.map(({ sides: [left, right] }) => sub(left, right)),
        exact,
        reader,
      )
    : undefined;
  const forcing = texts?.join("; ") ?? null;
  const isTypeset =
    texts && (forcing as string).length <= MAX_TYPESET_LENGTH && !/Infinity|NaN/.test(forcing as string);
  const tooLong = {
    code: "forcing-not-printed",
    pointer: EXACT,
    message: "The derived forcing is too long to write out.",
  };
  return {
    forcing,
    latex: {
      equation: stacked(readings.map(({ syntax }) => syntax.map(latex).join(" = "))),
      exact: exactLines.length ? stacked(exactLines) : null,
      forcing: isTypeset
        ? stacked(texts.map((text) => latex(reader.parse({ text, pointer: EXACT })[0])))
        : null,
    },
    warnings: isManufactured && !texts ? [tooLong] : [],
  };
}
