// Which of a spec's conditions go to which face.
import { stateOf } from "../../expr/symbols.js";
import { canonicalName, nearest } from "../../expr/text/names.js";
import { ExpressionError } from "../../expr/text/syntax.js";
import { type Expr, sub } from "../../expr/tree.js";
import type { DomainAxis } from "../../solver/problem.js";
import { pointerTo, refuse } from "../errors.js";
import type { ProblemSpec } from "../schema.js";
import type { Reader } from "../text/reader.js";
import type { Statement } from "../text/statements.js";
import { type Keyword, keywordOf, refuseIfMisspelt } from "./keywords.js";

export const BOUNDARY = "/problem/boundary";

interface Stated {
  pointer: string;
  /** Whether it was given for several faces at once. */
  isBlanket: boolean;
}

export interface Condition extends Stated {
  /** The left side less the right, with derivatives written out. */
  residual: Expr;
  /** With no "=", the right side is what the exact solution makes of the left. */
  takesExact: boolean;
}

export interface StatedKeyword extends Stated {
  keyword: Keyword;
  /** Without one, it covers every unknown that has no other condition. */
  unknown: number | undefined;
}

export interface StatedFace {
  name: string;
  pointer: string;
  conditions: Condition[];
  keywords: StatedKeyword[];
}

type Texts = string | string[];

/** Conditions for one key of the map, and perhaps for one unknown. */
interface Entry {
  key: string;
  unknown?: number;
  texts: Texts;
  pointer: string;
}

const SIDES = ["min", "max"];
/** "T = 100 at x = 0" and "T|_{x=0} = 100". */
const PLACES = [/\s(?:at|on|@)\s+([\p{L}\d_]+)\s*=([^=]+)$/u, /\|_?[{(]?([\p{L}\d_]+) ?= ?([^\s=})]+)[})]?/u];

/** "u(0, t) = u(1, t) = 0" is two conditions. Blanks keep the columns. */
function unchained(statement: Statement): Statement[] {
  const { text, pointer } = statement;
  const sides = text.split("=");
  if (sides.length !== 3 || !sides.slice(0, 2).every((side) => /^[^()]+\([^()]*,[^()]*\)\s*$/.test(side)))
    return [statement];
  const [first, second, value] = sides;
  const blank = (side: string): string => " ".repeat([...side].length + 1);
  return [`${first}${blank(second)}=${value}`, `${blank(first)}${second}=${value}`].map((one) => ({
    text: one,
    pointer,
  }));
}

const isTexts = (value: unknown): value is Texts => typeof value === "string" || Array.isArray(value);

function entriesOf(boundary: ProblemSpec["boundary"] = {}, { declared, unknowns }: Reader): Entry[] {
  if (isTexts(boundary)) return [{ key: "default", texts: boundary, pointer: BOUNDARY }];
  const faces = [...declared.axes.flatMap(({ name }) => [`${name}min`, `${name}max`, name]), "default"];
  const plain = (key: string): string => canonicalName(key.trim());
  const faceKey = (key: string, pointer: string): string => {
    const face = [plain(key), plain(key).replace(/[_ -](?=min$|max$)/, "")].find((name) =>
      faces.includes(name),
    );
    if (face) return face;
    const axis = /^(.)(min|max)?$/.exec(key)?.[1];
    const near = !axis && nearest(key, faces);
    return refuse(
      pointer,
      `${axis ? `The domain has no ${axis} axis.` : `Unknown key ${JSON.stringify(key.slice(0, 60))}.`} ${near ? `Did you mean "${near}"?` : `The keys here are ${faces.join(", ")}.`}`,
    );
  };
  const unknownOf = (key: string, pointer: string): number =>
    unknowns.includes(plain(key))
      ? unknowns.indexOf(plain(key))
      : refuse(
          pointer,
          `A face takes a condition such as "${unknowns[0]} = 0", a list of them, or a map by unknown: ${unknowns.join(", ")}.`,
        );
  return Object.entries(boundary).flatMap(([key, value]): Entry[] => {
    const pointer = BOUNDARY + pointerTo([key]);
    const unknown = faces.includes(plain(key)) ? -1 : unknowns.indexOf(plain(key));
    const outer = unknown < 0 ? { key: faceKey(key, pointer) } : { key: "default", unknown };
    if (isTexts(value)) return [{ ...outer, texts: value, pointer }];
    return Object.entries(value).map(([inner, texts]) => {
      const at = pointer + pointerTo([inner]);
      return {
        ...outer,
        ...(unknown < 0 ? { unknown: unknownOf(inner, at) } : { key: faceKey(inner, at) }),
        texts,
        pointer: at,
      };
    });
  });
}

class FaceReader {
  private readonly axis: DomainAxis;

  constructor(
    private readonly reader: Reader,
    private readonly axes: readonly DomainAxis[],
    private readonly a: number,
    private readonly side: number,
  ) {
    this.axis = axes[a];
  }

  /** For each unknown, and for those with no entry of their own, the most specific key is the one that counts. */
  read(entries: Entry[]): StatedFace {
    const { name } = this.reader.declared.axes[this.a];
    const keys = [name + SIDES[this.side], name, "default"];
    const applying = entries.filter(({ key }) => keys.includes(key));
    const isOverridden = (entry: Entry): boolean =>
      applying.some(
        (other) => other.unknown === entry.unknown && keys.indexOf(other.key) < keys.indexOf(entry.key),
      );
    const chosen = applying.filter((entry) => !isOverridden(entry));
    const face: StatedFace = {
      name: this.axis.name + SIDES[this.side],
      pointer: chosen[0]?.pointer ?? BOUNDARY,
      conditions: [],
      keywords: [],
    };
    for (const entry of chosen) this.add(entry, entry.key !== keys[0], face);
    return face;
  }

  private add({ texts, pointer, unknown }: Entry, isBlanket: boolean, face: StatedFace): void {
    const { reader } = this;
    const statements = reader.statements(texts, pointer, (text) => !!keywordOf(text)).flatMap(unchained);
    const keywords = statements.map(({ text }) => keywordOf(text));
    // Two keywords in a list go to the unknowns in turn.
    const inTurn = unknown === undefined && new Set(keywords.filter(Boolean)).size > 1;
    if (inTurn && statements.length !== reader.unknowns.length)
      refuse(
        pointer,
        `It is not clear which unknown each keyword is for. Give a map by unknown, such as {"${reader.unknowns[0]}": "no-flux"}.`,
      );
    for (const [i, statement] of statements.entries()) {
      const keyword = keywords[i];
      if (keyword)
        face.keywords.push({ keyword, unknown: inTurn ? i : unknown, pointer: statement.pointer, isBlanket });
      else face.conditions.push(...this.condition(statement, isBlanket, face.name));
    }
  }

  /** Nothing, if it was given for several faces and is plainly another's. */
  private condition({ text, pointer }: Statement, isBlanket: boolean, name: string): Condition[] {
    const { reader, axis, side } = this;
    refuseIfMisspelt(text, pointer, reader.unknowns);
    const named = new Set<string>();
    const place = (fixed: Map<string, number>, column: number): void => {
      named.add(this.faceAt(fixed, column));
      if (named.size > 1)
        throw new ExpressionError(
          'A condition holds on one face. To join the two ends of an axis, write "periodic".',
          column,
        );
    };
    const suffix = PLACES.map((pattern) => pattern.exec(text)).find(Boolean);
    if (suffix) {
      const symbol =
        this.axes[reader.declared.axes.findIndex((other) => other.name === canonicalName(suffix[1]))]?.symbol;
      reader.guard(pointer, () =>
        place(new Map([[symbol, reader.constant(suffix[2], pointer)]]), suffix.index + 1),
      );
    }
    const [left, right] = reader.read(
      { text: suffix ? text.replace(suffix[0], " ".repeat(suffix[0].length)) : text, pointer },
      {
        what: "A boundary condition",
        may: "have unknowns",
        normal: { symbol: axis.symbol, sign: side ? 1 : -1 },
        place,
      },
    ).sides;
    if (named.size && !named.has(name))
      return isBlanket ? [] : refuse(pointer, `This names the face ${[...named]}, but is given for ${name}.`);
    const residual = reader.guard(pointer, () => reader.calculus.expand(sub(left, right ?? 0)));
    const variables = stateOf(residual);
    const [u] = reader.unknowns;
    if (!variables.length)
      refuse(
        pointer,
        `The condition on ${name} has no unknown in it. Write an equation such as "${u} = 0" or "${u}_n = 0".`,
      );
    const isAlong =
      variables.some(({ by }) => by && by !== "t") && !variables.some(({ by }) => by.includes(axis.symbol));
    if (isAlong && !isBlanket)
      refuse(
        pointer,
        `The condition on ${name} has a derivative along the face, but not the one across it, ${u}_${axis.name} or ${u}_n.`,
      );
    return isAlong ? [] : [{ residual, takesExact: !right, pointer, isBlanket: isBlanket && !named.size }];
  }

  private faceAt(fixed: Map<string, number>, column: number): string {
    const [[symbol, value]] = fixed;
    const axis = this.axes.find((other) => other.symbol === symbol);
    const side =
      axis?.ends.findIndex((end) => Math.abs(end - value) <= 1e-9 * (axis.ends[1] - axis.ends[0])) ?? -1;
    if (axis && side >= 0 && fixed.size === 1) return axis.name + SIDES[side];
    const ends = this.axes.map(({ name, ends: [low, high] }) => `${name} = ${low} or ${high}`).join("; ");
    throw new ExpressionError(
      `This is ambiguous: it names no face. The faces are at ${ends}. For a product, write the *.`,
      column,
    );
  }
}

/** By axis: the conditions at its two ends, or none if it is periodic. */
export function statedFaces(
  boundary: ProblemSpec["boundary"],
  axes: readonly DomainAxis[],
  reader: Reader,
): ([StatedFace, StatedFace] | undefined)[] {
  const entries = entriesOf(boundary, reader);
  return axes.map((axis, a) => {
    const [low, high] = [0, 1].map((side) => new FaceReader(reader, axes, a, side).read(entries));
    const [periodic] = [low, high].filter(({ keywords }) =>
      keywords.some(({ keyword }) => keyword === "periodic"),
    );
    if (!periodic) return [low, high];
    if (axis.power) refuse(periodic.pointer, `${axis.name} is a radius, which cannot be periodic.`);
    const other = [low, high].find(
      ({ keywords, conditions }) =>
        !keywords.length || conditions.length || keywords.some(({ keyword }) => keyword !== "periodic"),
    );
    if (other)
      refuse(
        periodic.pointer,
        `${periodic.name} is periodic but ${other === periodic ? "has another condition too" : `${other.name} is not`}. An axis is periodic on both sides and for every unknown, or not at all.`,
      );
    return undefined;
  });
}
