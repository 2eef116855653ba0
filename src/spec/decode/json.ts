import { printParseErrorCode, visit } from "jsonc-parser";
import { UnreadableSpec } from "../errors.js";
import { MOST_KEYS, MOST_NESTING, tooDeep, tooMany } from "./bounds.js";
import { ODD_SPACE, withPlainSpaces } from "./spaces.js";

/** What is in quotes is the user's own text, and stays as it is. */
function mendSpaces(text: string): string {
  if (!ODD_SPACE.test(text)) return text;
  const pieces = /("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[^"/]+/g;
  return text.replace(pieces, (piece, quoted) => quoted ?? withPlainSpaces(piece));
}

export function parseJson(text: string): unknown {
  const open: (unknown[] | Record<string, unknown>)[] = [[]];
  let key = "";
  let keys = 0;
  const unreadable = (what: string, line: number, column: number): never => {
    throw new UnreadableSpec(
      `The spec is not valid JSON: ${what} at line ${line + 1}, column ${column + 1}.`,
    );
  };
  const put = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (value: unknown[] | Record<string, unknown>): undefined => {
    put(value);
    if (open.push(value) > MOST_NESTING + 1) tooDeep();
  };
  visit(
    mendSpaces(text),
    {
      onObjectBegin: () => begin({}),
      onArrayBegin: () => begin([]),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onLiteralValue: put,
      onObjectProperty: (name, _offset, _length, line, column) => {
        // JSON.parse would keep the second and lose the first without a word.
        if (Object.hasOwn(open[open.length - 1], name))
          unreadable(`the key ${JSON.stringify(name)} is repeated`, line, column);
        if (++keys > MOST_KEYS) tooMany("keys", MOST_KEYS);
        key = name;
      },
      onError: (code, _offset, _length, line, column) =>
        unreadable(
          printParseErrorCode(code)
            .replace(/\B[A-Z]/g, " $&")
            .toLowerCase(),
          line,
          column,
        ),
    },
    { allowTrailingComma: true },
  );
  return (open[0] as unknown[])[0];
}
