import { lower, type Scope } from "../expr/text/lower.js";
import { canonicalName } from "../expr/text/names.js";
import { ExpressionTooDeep, parse } from "../expr/text/parser.js";
import { ExpressionError, type Syntax } from "../expr/text/syntax.js";
import { type Expr, ExpressionTooLarge, num, sym, withinBudget } from "../expr/tree.js";
import type { Flux } from "../expr/unknown.js";
import { nodesOf } from "../expr/walk.js";
import { pointerTo, refuse, SpecError } from "./errors.js";
import { type Limits, pastLimit } from "./limits.js";
import { AXES, type Axis, type Spec } from "./schema.js";

/** Which variables a piece of text may have. */
export interface Context {
  what: string;
  variables: readonly string[];
  /** What u may be differentiated by. Absent where u has no place. */
  derivatives?: readonly string[];
}

export interface Reading {
  syntax: Syntax[];
  sides: Expr[];
  fluxes: Flux[];
  /** The tree of a part of `syntax`. */
  lower(part: Syntax): Expr;
}

const CONSTANT: Context = { what: "A constant", variables: [] };
/** Building a tree joins each node several times over before it is simplified. */
const LINKS_PER_NODE = 25;

/** Reads the expressions of one problem, and turns each fault into a refusal at its field and column. */
export class Reader {
  readonly axes: Axis[];
  private readonly used = new Set<string>();
  private readonly parameters = new Map<string, { key: string; given: number | string; value?: number }>();
  private readonly resolving = new Set<string>();

  /** `pi` may be a symbol, for text that people will read. */
  constructor(
    problem: Spec["problem"],
    readonly limits: Limits,
    private readonly pi: Expr = num(Math.PI),
  ) {
    this.axes = AXES.filter((axis) => problem.domain[axis]);
    if (problem.domain.z && !problem.domain.y)
      refuse("/problem/domain/y", "A domain with z needs y too. Two dimensions are x and y.");
    for (const [key, given] of Object.entries(problem.parameters ?? {})) {
      const name = canonicalName(key.trim());
      const pointer = pointerTo(["problem", "parameters", key]);
      if (!/^\p{L}[\p{L}\d]*(_[\p{L}\d]+)*$/u.test(name))
        refuse(pointer, "A parameter's name is a letter, then letters, digits and single underscores.");
      if (
        ["t", "u", "pi", "Δ", "if", "and", "or", ...this.axes].includes(name) ||
        /^u_[txyzn]+$/.test(name)
      ) {
        refuse(pointer, `"${key}" already has a meaning. Give the parameter another name.`);
      }
      if (this.parameters.has(name))
        refuse(pointer, `"${key}" and "${this.parameters.get(name)?.key}" are the same name.`);
      this.parameters.set(name, { key, given });
    }
    for (const name of this.parameters.keys()) this.parameter(name);
  }

  unusedParameters(): string[] {
    return [...this.parameters].filter(([name]) => !this.used.has(name)).map(([, { key }]) => key);
  }

  constant(given: number | string, pointer: string): number {
    if (typeof given === "number") return given;
    const { value } = this.expression(given, pointer, CONSTANT, num(Math.PI));
    return Number.isFinite(value) ? value : refuse(pointer, `This comes to ${value}, not a finite number.`);
  }

  expression(given: number | string, pointer: string, context: Context, pi = this.pi): Expr {
    const { sides, syntax } = this.read(`${given}`, pointer, context, pi);
    if (sides.length === 1) return sides[0];
    throw new SpecError([
      { pointer, detail: 'Give the expression alone, with no "=".', column: syntax[1].column },
    ]);
  }

  read(text: string, pointer: string, context: Context, pi = this.pi): Reading {
    const { limits } = this;
    if (text.length > limits.expressionLength)
      refuse(pointer, pastLimit(limits, "expressionLength", `The expression has ${text.length} characters`));
    const variables = [...context.variables, ...(context.derivatives ? ["u"] : [])];
    const names = [...variables, "pi", "e"];
    const scope: Scope = {
      names: () => [...names, ...this.parameters.keys()],
      value: (name) => {
        this.used.add(name);
        if (this.parameters.has(name)) return num(this.parameter(name));
        return variables.includes(name)
          ? sym(name)
          : name === "pi"
            ? pi
            : name === "e"
              ? num(Math.E)
              : undefined;
      },
      axes: context.variables.length ? this.axes : [],
      variables: context.derivatives ?? context.variables,
      fluxes: [],
      excuse: (name) => this.excuse(name, context),
    };
    return this.guard(pointer, () => {
      const isValue = (name: string): boolean => names.includes(name) || this.parameters.has(name);
      const syntax = parse(text, { isValue, maxDepth: limits.expressionDepth });
      return {
        syntax,
        sides: syntax.map((side) => lower(side, scope)),
        fluxes: scope.fluxes,
        lower: (part) => lower(part, scope),
      };
    });
  }

  /** Runs symbolic work on the text at `pointer`, within the limit on its growth. */
  guard<T>(pointer: string, work: () => T): T {
    const { limits } = this;
    try {
      return withinBudget(LINKS_PER_NODE * limits.expressionNodes, work);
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

  private parameter(name: string): number {
    const parameter = this.parameters.get(name) as { key: string; given: number | string; value?: number };
    if (parameter.value === undefined) {
      const pointer = pointerTo(["problem", "parameters", parameter.key]);
      if (this.resolving.has(name)) refuse(pointer, `"${parameter.key}" is defined by way of itself.`);
      if (this.resolving.add(name).size > 20)
        refuse(pointer, "Parameters refer to later ones more than 20 deep. List each after those it uses.");
      parameter.value = this.constant(parameter.given, pointer);
      this.resolving.delete(name);
    }
    return parameter.value;
  }

  private excuse(name: string, context: Context): string | undefined {
    const variable = name.replace(/^_/, "");
    if (context === CONSTANT && /^[txyzu]$/.test(variable)) {
      return `A constant cannot depend on ${variable}. Write what varies in the equation itself.`;
    }
    if (/^[yz]$/.test(variable) && !this.axes.includes(variable as Axis))
      return `There is no ${variable}: add it to problem.domain.`;
    if (name === "_n") return "u_n, the outward derivative, belongs in a boundary condition.";
    if (/^_[txyz]$/.test(name)) return `${context.what} cannot have a derivative by ${variable}.`;
    return name === "u" ? `${context.what} cannot depend on u.` : undefined;
  }
}
