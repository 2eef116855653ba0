import type { Lookup } from "../../expr/lookup.js";
import { evaluate, lower } from "../../expr/text/lower.js";
import { GREEK, type Names, type Role } from "../../expr/text/names.js";
import { ExpressionTooDeep, parse } from "../../expr/text/parser.js";
import type { Value } from "../../expr/text/scope.js";
import { contains, ExpressionError, type Syntax } from "../../expr/text/syntax.js";
import { type Expr, ExpressionTooLarge, num, withinBudget } from "../../expr/tree.js";
import { nodesOf } from "../../expr/walk.js";
import { refuse, SpecError, type Warning } from "../errors.js";
import { type Limits, pastLimit } from "../limits.js";
import type { ProblemSpec } from "../schema.js";
import { readTable } from "../tables/table.js";
import { Calculus } from "./calculus.js";
import { Declarations, type DeclaredTable, type Parameter } from "./declarations.js";
import { type Context, type Definitions, TextScope } from "./scope.js";
import { type Statement, statementsOf } from "./statements.js";
import { findUnknowns } from "./unknowns.js";

export const EQUATION = "/problem/equation";

export interface Reading {
  syntax: Syntax[];
  sides: Expr[];
}

const CONSTANT: Context = { what: "A constant", may: "be constant" };
const DOMAIN_END: Context = {
  ...CONSTANT,
  notInTime:
    "Moving boundaries are not solved: the domain's ends are constants. Map the moving interval onto a fixed one, or for melting use an enthalpy, (H(T))_t.",
};
/** Building a tree joins each node several times over before it is simplified. */
const LINKS_PER_NODE = 25;
/** These two bound the depth of recursion, and of a tree. */
const DEEPEST_REFERENCE = 20;
const DEEPEST_FORMULA = 30;
const MOST_UNKNOWNS = 64;
const MOST_WARNINGS = 20;
/** Names for time in an equation that has no derivative by t. */
const OTHER_TIMES = /[_∂d{]\\?(tau|τ|time)(?![\p{L}\d])/u;

/** Reads the texts of one problem, and turns each fault into a refusal at its field and column. */
export class Reader implements Definitions {
  readonly declared: Declarations;
  readonly calculus: Calculus;
  readonly equations: Statement[];
  readonly warnings: Warning[] = [];
  readonly unknowns: readonly string[] = [];
  readonly time: string = "t";
  private readonly values = new Map<string, { value: Value; depth: number }>();
  private readonly lookups = new Map<string, Lookup>();
  private readonly used = new Set<string>();
  /** The parameters being read, each with how deep the formulas that it uses are nested. */
  private readonly resolving: { name: string; depth: number }[] = [];

  /** `pi` may be a symbol, for text that people will read. */
  constructor(
    problem: Omit<ProblemSpec, "endTime">,
    readonly limits: Limits,
    private readonly pi: Expr = num(Math.PI),
  ) {
    this.declared = new Declarations(problem);
    this.calculus = new Calculus(this.declared.axes.find(({ power }) => power)?.symbol);
    this.equations = this.statements(problem.equation, EQUATION);
    if (this.equations.length > MOST_UNKNOWNS)
      refuse(EQUATION, `There are ${this.equations.length} equations; the most is ${MOST_UNKNOWNS}.`);
    const other = OTHER_TIMES.exec(this.equations.map(({ text }) => text).join(" "))?.[1];
    const hasT = (node: Syntax): boolean => contains(node, (part) => "by" in part && part.by.includes("t"));
    if (other && !this.roleOf(GREEK.get(other) ?? other)) this.time = GREEK.get(other) ?? other;
    if (this.time !== "t" && this.equations.some((statement) => this.parse(statement, ["t"]).some(hasT)))
      this.time = "t";
    const { initial } = problem;
    this.unknowns = findUnknowns(
      this.equations.map((statement) => ({ sides: this.parse(statement), pointer: statement.pointer })),
      typeof initial === "object" && !Array.isArray(initial) ? Object.keys(initial) : [],
      { declared: this.declared, time: this.time, formulasOf: (name) => this.formulasOf(name) },
    );
    this.warnings.length = 0;
    for (const name of this.declared.parameters.keys()) this.resolve(name);
    for (const name of this.declared.tables.keys()) this.lookUp(name);
  }

  /** An unknown's name as the equations spell it: θ or theta. */
  spelling(unknown: number): string {
    const name = this.unknowns[unknown];
    const lettered = [...GREEK]
      .map(([letter, word]) => name.replace(word, letter))
      .filter((other) => other !== name);
    return (
      lettered.find((other) => this.equations.some(({ text }) => text.normalize("NFKC").includes(other))) ??
      name
    );
  }

  unused(): (Parameter | DeclaredTable)[] {
    const { parameters, tables } = this.declared;
    return [...parameters.values(), ...tables.values()].filter(({ name }) => !this.used.has(name));
  }

  parameter(name: string): Value {
    this.used.add(name);
    return this.resolve(name);
  }

  table(name: string): Lookup {
    this.used.add(name);
    return this.lookUp(name);
  }

  ends(axis: number): [number, number] {
    const { ends, pointer } = this.declared.axes[axis];
    const [low, high] = ends.map((end, i) => this.constant(end, `${pointer}/${i}`, DOMAIN_END));
    return low < high
      ? [low, high]
      : refuse(pointer, `The interval is empty: ${low} must be less than ${high}.`);
  }

  warn(code: string, pointer: string, message: string): void {
    const isNew = !this.warnings.some((other) => other.pointer === pointer && other.message === message);
    if (isNew && this.warnings.length < MOST_WARNINGS) this.warnings.push({ code, pointer, message });
  }

  statements(
    given: string | readonly string[],
    pointer: string,
    isWhole?: (text: string) => boolean,
  ): Statement[] {
    for (const text of [given].flat()) this.requireLength({ text, pointer });
    return statementsOf(given, pointer, isWhole);
  }

  constant(given: number | string, pointer: string, context = CONSTANT): number {
    if (typeof given === "number") return given;
    const { value } = this.expression(given, pointer, context, num(Math.PI));
    return Number.isFinite(value) ? value : refuse(pointer, `This comes to ${value}, not a finite number.`);
  }

  expression(given: number | string, pointer: string, context: Context, pi = this.pi): Expr {
    const syntax = this.alone({ text: `${given}`, pointer }, context);
    return this.guard(pointer, () => lower(syntax, new TextScope(this, context, pointer, pi)));
  }

  read(statement: Statement, context: Context): Reading {
    const syntax = this.parse(statement, context.normal ? ["n"] : []);
    const scope = new TextScope(this, context, statement.pointer, this.pi);
    return { syntax, sides: this.guard(statement.pointer, () => syntax.map((side) => lower(side, scope))) };
  }

  /** Runs symbolic work on the text at `pointer`, within the limit on its growth. */
  guard<T>(pointer: string, work: () => T): T {
    const { limits } = this;
    try {
      return withinBudget(LINKS_PER_NODE * limits.expressionNodes * this.equations.length, work);
    } catch (error) {
      if (error instanceof ExpressionTooLarge)
        refuse(
          pointer,
          pastLimit(limits, "expressionNodes", "The expression grows too large when it is differentiated"),
        );
      if (!(error instanceof ExpressionError)) throw error;
      const detail =
        error instanceof ExpressionTooDeep
          ? pastLimit(limits, "expressionDepth", error.message)
          : error.message;
      throw new SpecError([{ pointer, detail, column: error.column }]);
    }
  }

  /** For use inside `guard`. */
  requireSize(...expressions: Expr[]): void {
    if (nodesOf(...expressions).length > this.limits.expressionNodes) throw new ExpressionTooLarge();
  }

  private requireLength({ text, pointer }: Statement): void {
    if (text.length > this.limits.expressionLength)
      refuse(
        pointer,
        pastLimit(this.limits, "expressionLength", `The expression has ${text.length} characters`),
      );
  }

  private roleOf(name: string): Role | undefined {
    const { axes, parameters, tables } = this.declared;
    const parameter = parameters.get(name);
    if (parameter || tables.has(name)) return parameter && !parameter.formals ? "parameter" : "function";
    if (name === this.time || axes.some((axis) => axis.name === name)) return "variable";
    return this.unknowns.includes(name) ? "unknown" : name === "pi" || name === "e" ? "builtin" : undefined;
  }

  parse(statement: Statement, moreVariables: string[] = [], formals: readonly string[] = []): Syntax[] {
    const { text, pointer } = statement;
    this.requireLength(statement);
    const names: Names = {
      roleOf: (name) =>
        formals.includes(name) && this.roleOf(name) !== "unknown" ? "variable" : this.roleOf(name),
      variables: [this.time, ...this.declared.axes.map(({ name }) => name), ...moreVariables],
    };
    const warn = (message: string): void => this.warn("ambiguous-text", pointer, message);
    return this.guard(pointer, () => parse(text, { names, maxDepth: this.limits.expressionDepth, warn }));
  }

  private alone(statement: Statement, { formals }: Pick<Context, "formals">): Syntax {
    const [syntax, right] = this.parse(statement, [], formals);
    if (!right) return syntax;
    throw new SpecError([
      { pointer: statement.pointer, detail: 'Give the expression alone, with no "=".', column: right.column },
    ]);
  }

  private formulasOf(name: string): Syntax[] {
    const { given, pointer, formals } = this.declared.parameters.get(name) as Parameter;
    return [given]
      .flat(2)
      .flatMap((text) => (typeof text === "string" ? this.alone({ text, pointer }, { formals }) : []));
  }

  private lookUp(name: string): Lookup {
    if (!this.lookups.has(name)) {
      const table = this.declared.tables.get(name) as DeclaredTable;
      this.lookups.set(
        name,
        this.inTurn(table, () => readTable(table, (given, pointer) => this.constant(given, pointer))).value,
      );
    }
    return this.lookups.get(name) as Lookup;
  }

  private resolve(name: string): Value {
    const parameter = this.declared.parameters.get(name) as Parameter;
    const known =
      this.values.get(name) ??
      this.inTurn(parameter, () => this.definition(parameter.given, parameter.pointer, parameter));
    this.values.set(name, known);
    const user = this.resolving.at(-1);
    if (user && [known.value].flat(2).some((e) => e.symbols.size))
      user.depth = Math.max(user.depth, known.depth + 1);
    return known.value;
  }

  /** Reads a definition that may use others, but not itself. */
  private inTurn<T>(
    { name, key, pointer }: Parameter | DeclaredTable,
    read: () => T,
  ): { value: T; depth: number } {
    if (this.resolving.some((other) => other.name === name))
      refuse(pointer, `"${key}" is defined by way of itself.`);
    if (this.resolving.push({ name, depth: 0 }) > DEEPEST_REFERENCE)
      refuse(
        pointer,
        `Parameters refer to later ones more than ${DEEPEST_REFERENCE} deep. List each after those it uses.`,
      );
    const value = read();
    const { depth } = this.resolving.pop() as { depth: number };
    if (depth > DEEPEST_FORMULA)
      refuse(pointer, `Formulas use one another more than ${DEEPEST_FORMULA} deep.`);
    return { value, depth };
  }

  private definition(given: Parameter["given"], pointer: string, parameter: Parameter): Value {
    if (typeof given === "number") return num(given);
    if (Array.isArray(given)) {
      const entries = given.map((entry, i) => this.definition(entry, `${pointer}/${i}`, parameter));
      const length = (entry: Value): number => (Array.isArray(entry) ? entry.length : 0);
      const isRegular = entries.every(
        (entry) => length(entry) === length(entries[0]) && ![entry].flat().some(Array.isArray),
      );
      return entries.length && isRegular
        ? (entries as Value)
        : refuse(
            pointer,
            "A vector is a list of numbers or formulas, and a matrix a list of such rows, all of one length.",
          );
    }
    const context: Context = { what: "A parameter", may: "have unknowns", formals: parameter.formals };
    const syntax = this.alone({ text: given, pointer }, context);
    const value = this.guard(pointer, () =>
      evaluate(syntax, new TextScope(this, context, pointer, num(Math.PI))),
    );
    const infinite = [value].flat(2).find((e) => !Number.isFinite(e.value));
    return infinite ? refuse(pointer, `This comes to ${infinite.value}, not a finite number.`) : value;
  }
}
