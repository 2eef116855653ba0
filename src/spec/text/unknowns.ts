// Which names are the unknowns: those that are not declared and have a derivative taken, or stand alone on one
// side of an equation. There are as many as equations, so that a misspelt parameter is still refused as one.
import { canonicalName } from "../../expr/text/names.js";
import { likelyMeant } from "../../expr/text/slips.js";
import { contains, partsOf, type Syntax } from "../../expr/text/syntax.js";
import { DIFFERENTIAL_FUNCTIONS, functionName } from "../../expr/text/vocabulary.js";
import { refuse, SpecError } from "../errors.js";
import type { Declarations } from "./declarations.js";

/** Why a name may be an unknown, the best reason first. */
enum Evidence {
  TimeDerivative,
  SecondDerivative,
  FirstDerivative,
  Alone,
  UnderTimeDerivative,
  UnderDerivative,
  Mentioned,
}

interface Mention {
  name: string;
  evidence: Evidence;
  equation: number;
  column: number;
  /** Such as k_x. */
  written: string;
}

export interface ParsedEquation {
  sides: Syntax[];
  pointer: string;
}

export interface Vocabulary {
  declared: Declarations;
  time: string;
  /** The syntax of a parameter's formulas. */
  formulasOf(name: string): Syntax[];
}

/** The derivatives that stand over a part of an expression. */
interface Over {
  order: number;
  inTime: boolean;
  /** Whether the part is all that they are taken of. */
  directly: boolean;
  written?: string;
}

function evidenceOf({ order, inTime, directly }: Over): Evidence {
  if (!order) return directly ? Evidence.Alone : Evidence.Mentioned;
  if (!directly) return inTime ? Evidence.UnderTimeDerivative : Evidence.UnderDerivative;
  return inTime ? Evidence.TimeDerivative : order > 1 ? Evidence.SecondDerivative : Evidence.FirstDerivative;
}

function mentionsIn(
  sides: Syntax[],
  equation: number,
  { declared, time, formulasOf }: Vocabulary,
): Mention[] {
  const mentions: Mention[] = [];
  const entered = new Set<string>();
  const note = (name: string, column: number, over: Over, formals: readonly string[]): void => {
    const parameter = declared.parameters.get(name);
    const visit = `${name} ${evidenceOf(over)}`;
    if (parameter && !entered.has(visit)) {
      entered.add(visit);
      queue.push(
        ...formulasOf(name).map(
          (node) => () => walk(node, { ...over, directly: false }, parameter.formals ?? [], column),
        ),
      );
    }
    const isFree = !parameter && !declared.tables.has(name) && !formals.includes(name) && name !== time;
    const isConstant = (name === "pi" || name === "e") && !(over.directly && over.order);
    if (isFree && !isConstant && !declared.axes.some((axis) => axis.name === name))
      mentions.push({ name, evidence: evidenceOf(over), equation, column, written: over.written ?? name });
  };
  const walk = (node: Syntax, over: Over, formals: readonly string[], from?: number): void => {
    const under = (order: number, inTime = false, written?: string): Over => ({
      order: over.order + order,
      inTime: over.inTime || inTime,
      directly: true,
      written,
    });
    const inside = (part: Syntax, inner: Over = { ...over, directly: false }): void =>
      walk(part, inner, formals, from);
    if (node.kind === "name") note(node.name, from ?? node.column, over, formals);
    else if (node.kind === "derivative") {
      const { operand, by, subscript } = node;
      inside(
        operand,
        under(
          by.length,
          by.includes(time),
          subscript && operand.kind === "name" ? `${operand.name}_${by.join("")}` : undefined,
        ),
      );
    } else if (node.kind === "apply") {
      inside(node.operator);
      inside(
        node.operand,
        under(
          2,
          contains(node.operator, (part) => part.kind === "operator" && part.by.includes(time)),
        ),
      );
    } else if (
      node.kind === "call" &&
      node.args.length &&
      (node.name === "Δ" || DIFFERENTIAL_FUNCTIONS.includes(node.name))
    ) {
      const [operand, ...rest] = node.args;
      const inTime = rest.some((arg) => arg.kind === "name" && arg.name === time);
      const inner = under(/grad|div|diff/.test(node.name) ? 1 : 2, inTime);
      inside(
        operand,
        node.name === "Δ" && operand.kind === "name" ? { ...inner, written: `Δ${operand.name}` } : inner,
      );
    } else {
      // In u(x, t) and u(1 - u), a name that is not declared is parsed as a function.
      if (
        node.kind === "call" &&
        /^\p{L}/u.test(node.name) &&
        (!functionName(node.name) || declared.parameters.has(node.name))
      )
        note(node.name, from ?? node.column, over, formals);
      for (const [i, part] of partsOf(node).entries())
        inside(part, node.kind === "at" && !i ? over : undefined);
    }
  };
  const queue = sides.map((side) => () => walk(side, { order: 0, inTime: false, directly: true }, []));
  for (const step of queue) step();
  return mentions;
}

function refuseSurplus(
  names: string[],
  surplus: Mention,
  equations: ParsedEquation[],
  { declared, time }: Vocabulary,
): never {
  const { name, written, equation, column } = surplus;
  const others = names.filter((other) => other !== name);
  const variables = [time, ...declared.axes.map((axis) => axis.name)];
  const near = likelyMeant(
    written,
    [...declared.parameters.keys(), ...others, ...variables],
    others,
    variables,
  );
  const count = `${equations.length} equation${equations.length > 1 ? "s" : ""}`;
  const detail = `Unknown name "${written}". ${near ? `Did you mean "${near}"? ` : ""}As it stands there are more unknowns (${names.slice(0, 30).join(", ")}) than equations: ${names.length} against ${count}. Add an equation for ${name}, or if ${written} is a constant or a formula, give it in problem.parameters.`;
  throw new SpecError([{ pointer: equations[equation].pointer, detail, column }]);
}

/** In the order of the equations that they belong to. `named` are the keys of the initial data, which settle ties. */
export function findUnknowns(
  equations: ParsedEquation[],
  named: readonly string[],
  vocabulary: Vocabulary,
): string[] {
  const mentions = equations.flatMap(({ sides }, i) => mentionsIn(sides, i, vocabulary));
  const isNamed = ({ name }: Mention): number => +named.some((key) => canonicalName(key.trim()) === name);
  mentions.sort((a, b) => a.evidence - b.evidence || isNamed(b) - isNamed(a));
  const best = [...new Map(mentions.toReversed().map((mention) => [mention.name, mention])).values()].sort(
    (a, b) => mentions.indexOf(a) - mentions.indexOf(b),
  );
  const differentiated = best.filter(({ evidence }) => evidence < Evidence.Alone);
  if (differentiated.length > equations.length) {
    // Of u_t = Du_xx, it is Du that is in doubt; of (H(u))_t = k_x*u_xx, it is k.
    refuseSurplus(
      differentiated.map(({ name }) => name),
      differentiated[equations.length],
      equations,
      vocabulary,
    );
  }
  // A name that is merely mentioned counts only where it is the one way to make up the number.
  const likely = best.filter((mention) => mention.evidence < Evidence.Mentioned || isNamed(mention));
  const chosen = (best.length === equations.length && likely.length ? best : likely)
    .slice(0, equations.length)
    .map(({ name }) => name);
  if (chosen.length < equations.length) {
    const { pointer } = equations[equations.length - 1];
    const has = chosen.length
      ? `more equations (${equations.length}) than unknowns (${chosen.join(", ")})`
      : "no unknown";
    refuse(
      pointer,
      `The problem has ${has}. An unknown is a name that has a derivative taken, as in "u_t = u_xx", or stands alone on one side, and that is not declared as a parameter or an axis.`,
    );
  }
  const owners: string[] = [];
  const rank = ({ evidence }: Mention): number =>
    evidence === Evidence.UnderTimeDerivative ? 0.5 : evidence === Evidence.Alone ? 0.75 : evidence;
  for (const { name, equation } of mentions.toSorted((a, b) => rank(a) - rank(b)))
    if (chosen.includes(name) && !owners.includes(name)) owners[equation] ??= name;
  const left = chosen.filter((name) => !owners.includes(name));
  return equations.map((_, i) => owners[i] ?? (left.shift() as string));
}
