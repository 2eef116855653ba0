import { Noise } from "../../expr/data/noise.js";
import type { Lookup } from "../../expr/lookup.js";
import { state, stateOf } from "../../expr/symbols.js";
import { variablesIn } from "../../expr/text/names.js";
import type { Scope, Value } from "../../expr/text/scope.js";
import { ExpressionError } from "../../expr/text/syntax.js";
import { type Expr, lookUp, mul, num, sym, uses } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { Calculus } from "./calculus.js";
import type { Declarations, Parameter } from "./declarations.js";

/** What a piece of text is, and what it may have. */
export interface Context {
  what: string;
  may: "be constant" | "vary" | "have unknowns";
  /** Why it may not depend on time, if there is more to say than that. */
  notInTime?: string;
  /** What else a name that nothing declares may be. */
  undeclared?: string;
  /** On a face, what the n of u_n is. */
  normal?: { symbol: string; sign: number };
  /** Takes the variables that u(0, t) or u(x, 0) fixes, by symbol. Without it they are refused. */
  place?(fixed: Map<string, number>, column: number): void;
  /** The arguments of the parameter that the text defines. */
  formals?: readonly string[];
}

/** What one problem's texts share. */
export interface Definitions {
  readonly declared: Declarations;
  readonly calculus: Calculus;
  readonly unknowns: readonly string[];
  readonly time: string;
  parameter(name: string): Value;
  table(name: string): Lookup;
  ends(axis: number): readonly [number, number];
  warn(code: string, pointer: string, message: string): void;
}

/** With no length given, a random field has about so many features along the longest axis. */
const NOISE_FEATURES = 32;

const entriesOf = (value: Value): Expr[] => [value].flat(2);

function mapValue(value: Value, map: (e: Expr) => Expr): Value {
  return Array.isArray(value) ? (value.map((entry) => mapValue(entry, map)) as Value) : map(value);
}

/** The names of one text. */
export class TextScope implements Scope {
  readonly axes: string[];
  readonly unknowns: readonly string[];
  readonly time: string;
  readonly undeclared: string;

  constructor(
    private readonly definitions: Definitions,
    private readonly context: Context,
    private readonly pointer: string,
    private readonly pi: Expr,
  ) {
    this.axes = definitions.declared.axes.map(({ name }) => name);
    this.unknowns = definitions.unknowns;
    this.time = definitions.time;
    this.undeclared = `If it is a constant or a formula, give it in problem.parameters.${context.undeclared ?? ""}`;
  }

  names(): string[] {
    const { parameters, tables } = this.definitions.declared;
    return [this.time, ...this.axes, ...this.unknowns, "pi", "e", ...parameters.keys(), ...tables.keys()];
  }

  value(name: string, column: number): Value | undefined {
    const { parameters, tables } = this.definitions.declared;
    if (this.context.formals?.includes(name)) return this.formal(name);
    if (tables.has(name))
      throw new ExpressionError(
        `${name} is a table. Say what it is read at, as in ${name}(${this.time}).`,
        column,
      );
    const parameter = parameters.get(name);
    if (!parameter) {
      const variable = this.variable(name);
      const { normal } = this.context;
      if (name === "n" && normal && !variable)
        return this.definitions.declared.axes.map(({ symbol }) =>
          num(symbol === normal.symbol ? normal.sign : 0),
        );
      return variable
        ? this.allowed(variable, column)
        : name === "pi"
          ? this.pi
          : name === "e"
            ? num(Math.E)
            : undefined;
    }
    if (parameter.formals?.some((formal) => !this.variable(formal)))
      throw new ExpressionError(`${name} takes arguments: write ${parameter.key}.`, column);
    return this.allowed(this.definitions.parameter(name), column, name);
  }

  call(name: string, args: () => Expr[], column: number): Value | undefined {
    const { parameters, tables } = this.definitions.declared;
    const parameter = parameters.get(name);
    if (parameter?.formals)
      return this.allowed(this.applied(parameter, parameter.formals, args(), column), column, name);
    if (tables.has(name)) {
      const values = args();
      if (values.length !== 1)
        throw new ExpressionError(`The table ${name} takes 1 argument, not ${values.length}.`, column);
      return lookUp(this.definitions.table(name), values[0]);
    }
    const value = this.value(name, column);
    // In a domain's end, the t of s(t) says more than the s does.
    if (!value && this.context.notInTime) args();
    if (!value) return undefined;
    // k(T) is k itself, where k is a formula in T.
    const listed = args();
    const expanded = entriesOf(value).map((e) => this.definitions.calculus.expand(e));
    const isListed = (e: Expr): boolean =>
      uses(
        e,
        listed.map(({ id }) => id),
      );
    if (parameter && listed.every(({ op }) => op === "symbol") && expanded.some(isListed)) return value;
    const why = this.isFormula(name)
      ? `is a formula in other variables. To call it with any, name the parameter "${name}(s)"`
      : "is not a function";
    throw new ExpressionError(`${name}(...) is ambiguous: ${name} ${why}. Use * for a product.`, column);
  }

  isFormula(name: string): boolean {
    return (
      this.definitions.declared.parameters.has(name) &&
      entriesOf(this.definitions.parameter(name)).some((e) => e.symbols.size > 0)
    );
  }

  derivative(e: Expr, variable: string, column: number): Expr {
    const { calculus } = this.definitions;
    const { normal } = this.context;
    this.requireDifferentiable(e, column);
    if (variable === this.time || this.axes.includes(variable))
      return calculus.derivative(e, (this.variable(variable) as Expr).id, column);
    if (normal && variable === "n") return mul(normal.sign, calculus.derivative(e, normal.symbol, column));
    throw new ExpressionError(this.noSuchVariable(variable), column);
  }

  divergence(flux: Expr, axis: number, column: number): Expr {
    const { symbol, power } = this.definitions.declared.axes[axis];
    this.requireDifferentiable(flux, column);
    return this.definitions.calculus.divergence(flux, symbol, power, column);
  }

  /** With no seed, each field of a spec has its own. */
  noise(length: number | undefined, seed: number | undefined, column: number): Expr {
    const coordinates = this.axes.map((name) => this.value(name, column) as Expr);
    const spans = this.axes.map((_, a) => this.definitions.ends(a));
    const size = length ?? Math.max(...spans.map(([low, high]) => high - low)) / NOISE_FEATURES;
    if (
      !spans.every(([low, high]) => size > 1e-6 * (high - low)) ||
      (seed !== undefined && seed !== (seed | 0))
    )
      throw new ExpressionError(
        "noise(length, seed) takes the size of its features, at least a millionth of the domain's, and a whole number below 2^31.",
        column,
      );
    const axes = spans.map(([start, end]) => {
      const period = Math.max(1, Math.round((end - start) / size));
      return { start, period, spacing: (end - start) / period };
    });
    const own = [...this.pointer].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) % 1_000_003, 0);
    return lookUp(new Noise(axes, size, seed ?? own), ...coordinates);
  }

  place(fixed: Map<string, Expr>, column: number): void {
    if (!fixed.size) return;
    if (!this.context.place || [...fixed.values()].some(({ op }) => op !== "number")) {
      throw new ExpressionError(
        "This is ambiguous. An unknown's value at another place or time is a nonlocal term, which is not solved. Write the name alone for its value here, or use * for a product.",
        column,
      );
    }
    this.context.place(
      new Map([...fixed].map(([name, { value }]) => [(this.variable(name) as Expr).id, value])),
      column,
    );
  }

  excuse(name: string): string | undefined {
    if (/^[xyz]$/.test(name))
      return `${this.noSuchVariable(name)} If it is a constant, give it in problem.parameters.`;
    const unknown = this.unknowns.find((stem) => name.startsWith(`${stem}_`));
    const by = unknown && variablesIn(name.slice(unknown.length + 1), [...this.axes, ..."txyzrn"]);
    const absent = (by || []).find(
      (variable) => !this.variable(variable) || this.unknowns.includes(variable),
    );
    return absent
      ? `${this.noSuchVariable(absent)} If ${name} is a constant, give it in problem.parameters.`
      : undefined;
  }

  warn(message: string): void {
    this.definitions.warn("ambiguous-text", this.pointer, message);
  }

  private noSuchVariable(name: string): string {
    return name === "n"
      ? "The outward derivative, by n, belongs in a boundary condition."
      : `There is no ${name}: the axes in problem.domain are ${this.axes.join(", ")}, and time is ${this.time}.`;
  }

  private variable(name: string): Expr | undefined {
    const [axis, unknown] = [this.axes.indexOf(name), this.unknowns.indexOf(name)];
    if (axis >= 0) return sym(this.definitions.declared.axes[axis].symbol);
    return unknown >= 0 ? state(unknown) : name === this.time ? sym("t") : undefined;
  }

  private formal(name: string): Expr {
    return this.variable(name) ?? sym(`'${name}`);
  }

  private requireDifferentiable(e: Expr, column: number): void {
    if ([...e.symbols].some((id) => id.startsWith("'")))
      throw new ExpressionError(
        "A parameter cannot differentiate its own argument. Write the derivative in the equation.",
        column,
      );
  }

  private applied({ name }: Parameter, formals: string[], args: Expr[], column: number): Value {
    if (args.length !== formals.length)
      throw new ExpressionError(
        `${name} takes ${formals.length} argument${formals.length > 1 ? "s" : ""}, not ${args.length}.`,
        column,
      );
    const { calculus } = this.definitions;
    const changed = formals
      .map((formal, i): [string, Expr] => [this.formal(formal).id, args[i]])
      .filter(([id, arg]) => id !== arg.id);
    return mapValue(this.definitions.parameter(name), (e) => {
      if (changed.some(([id]) => id[0] !== "'") && (calculus.orderOf(e) || calculus.hasTimeDerivative(e)))
        throw new ExpressionError(
          `${name} has a derivative in it, so it takes only its own arguments.`,
          column,
        );
      return substitute(e, Object.fromEntries(changed));
    });
  }

  /** `value`, if this text may have all that it depends on. */
  private allowed(value: Value, column: number, through?: string): Value {
    const { what, may, notInTime } = this.context;
    const { calculus } = this.definitions;
    for (const e of may === "have unknowns" ? [] : entriesOf(value)) {
      const unknown = calculus.hasUnknown(e) && this.unknowns[stateOf(calculus.expand(e))[0]?.unknown ?? 0];
      const variable =
        may === "be constant" &&
        [this.time, ...this.axes].find((name) => uses(e, [(this.variable(name) as Expr).id]));
      const name = unknown || variable;
      if (!name) continue;
      const moves = notInTime && (unknown || variable === this.time);
      throw new ExpressionError(
        moves ? notInTime : `${what} cannot depend on ${name}${through ? `, as ${through} does` : ""}.`,
        column,
      );
    }
    return value;
  }
}
