import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import { UnreadableSpec } from "../errors.js";
import { MOST_KEYS, MOST_NESTING, tooDeep, tooMany } from "./bounds.js";
import { INVISIBLE_MARK, ODD_SPACE, withPlainSpaces } from "./spaces.js";

/** Words, signs, spaces and line breaks. The parser keeps some hundreds of bytes for each. */
const MOST_TOKENS = 600_000;
/** Each alias is looked up among all anchors and aliases before it. */
const MOST_ALIASES = 1000;
/** What aliases may add to the text's own length, in characters and values. */
const MOST_COPIED = 1_000_000;

const OPTIONS = {
  // Every scalar stays text until the schema says what it is, so a label "1.10" keeps its 0.
  schema: "failsafe",
  customTags: ["null"],
  merge: true,
  stringKeys: true,
  // Its own check takes time in the square of the keys.
  uniqueKeys: false,
  logLevel: "error",
} satisfies Parameters<typeof Yaml.parse>[2];

/** The lexer puts these before a scalar or a document, and after a broken flow. They stand for no text. */
const MARKERS = new Set(["\x02", "\x18", "\x1f"]);

let library: typeof Yaml | undefined;

/** Loaded when needed: most specs are JSON, and a thread should start quickly. */
function yaml(): typeof Yaml {
  library ??= createRequire(import.meta.url)("yaml") as typeof Yaml;
  return library;
}

/** Lexing is ten times quicker than parsing, so limits are checked here. */
function lex(text: string): string[] {
  const lexemes: string[] = [];
  let [tokens, keys, aliases, depth] = [0, 0, 0, 0];
  for (const lexeme of new (yaml().Lexer)().lex(text)) {
    const isText = lexemes.at(-1) === "\x1f";
    lexemes.push(lexeme);
    if (MARKERS.has(lexeme)) continue;
    if (++tokens > MOST_TOKENS) {
      tooMany("YAML tokens", MOST_TOKENS, " Send it as JSON, or give long tables as CSV text.");
    }
    if (isText) continue;
    if (lexeme === ":" && ++keys > MOST_KEYS) tooMany("keys", MOST_KEYS);
    if ("*&".includes(lexeme[0]) && ++aliases > MOST_ALIASES) tooMany("anchors and aliases", MOST_ALIASES);
    if ("[{".includes(lexeme[0]) && ++depth > MOST_NESTING) tooDeep();
    if ("]}".includes(lexeme[0])) depth--;
  }
  return lexemes;
}

/** Quoted text and blocks of text are the user's own, and stay as they are. */
function mendSpaces(text: string): string {
  if (!ODD_SPACE.test(text)) return text;
  let at = 0;
  let inBlock = false;
  const lexemes = lex(withPlainSpaces(text));
  const mended = lexemes.map((lexeme, i) => {
    if (MARKERS.has(lexeme)) return "";
    while (INVISIBLE_MARK.test(text[at] ?? "")) at++;
    const from = at;
    for (let left = lexeme.length; left > 0; at++) if (!INVISIBLE_MARK.test(text[at] ?? "")) left--;
    const isText = lexemes[i - 1] === "\x1f";
    const isOwn = isText ? inBlock : /^["']/.test(lexeme);
    inBlock = !isText && (inBlock || /^[|>]/.test(lexeme));
    return isOwn ? text.slice(from, at) : lexeme;
  });
  return mended.join("");
}

/** Stops at the first fault, where the library would go on to collect a million. */
function compose(text: string): Yaml.Document.Parsed {
  const { Composer, Parser, isScalar, visit } = yaml();
  let fault: Error | undefined;
  const stop = (what: string, offset = 0): never => {
    const before = text.slice(0, offset);
    fault ??= new Error(
      `${what} at line ${before.split("\n").length}, column ${offset - before.lastIndexOf("\n")}`,
    );
    throw fault;
  };
  const parser = new Parser();
  const tokens: Yaml.CST.Token[] = [];
  let documents = 0;
  const take = (token: Yaml.CST.Token): void => {
    if (token.type === "error") stop(token.message.split(/: "|\n/)[0], token.offset);
    if (token.type === "document" && ++documents > 1) stop("A second document starts", token.offset);
    tokens.push(token);
  };
  for (const lexeme of lex(text)) {
    for (const token of parser.next(lexeme)) take(token);
    if (parser.stack.length > MOST_NESTING + 2) tooDeep();
  }
  for (const token of parser.end()) take(token);

  type Source = number | number[] | { offset: number };
  const onError = (source: Source, _code: string, message: string, isWarning?: boolean): void => {
    const [place] = [source].flat();
    if (!isWarning) stop(message, typeof place === "number" ? place : place.offset);
  };
  const composer: Yaml.Composer = Object.assign(new Composer(OPTIONS) as never, { onError });
  const [document] = composer.compose(tokens, true, text.length);
  visit(document, {
    Map(_key, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value) && key.value !== "<<") stop("Map keys must be unique", key.range?.[0]);
        seen.add(key.value);
      }
    },
  });
  return document;
}

/** An alias costs nothing here, but every later reader walks it as a copy. It may even hold itself. */
function checkCopies(data: unknown, allowed: number): void {
  let size = 0;
  const walk = (value: unknown, depth: number): void => {
    size += typeof value === "string" ? value.length || 1 : 1;
    if (size > allowed) tooMany("characters copied by aliases", MOST_COPIED);
    if (typeof value !== "object" || value === null) return;
    if (depth > MOST_NESTING) tooDeep();
    for (const item of Object.values(value)) walk(item, depth + 1);
  };
  walk(data, 1);
}

export function parseYaml(text: string): unknown {
  try {
    const data: unknown = compose(mendSpaces(text)).toJS();
    checkCopies(data, text.length + MOST_COPIED);
    return data;
  } catch (error) {
    if (error instanceof UnreadableSpec) throw error;
    const hint = text.includes("\n") ? "" : " If curl sent it, use --data-binary: -d drops line breaks.";
    throw new UnreadableSpec(
      `The spec is not valid JSON or YAML: ${(error as Error).message.slice(0, 300)}.${hint}`,
    );
  }
}
