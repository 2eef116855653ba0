import { createRequire } from "node:module";
import { printParseErrorCode, visit } from "jsonc-parser";
import type * as Yaml from "yaml";
import { UnreadableSpec } from "./errors.js";

const MAX_NESTING = 50;

function utf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length / 4 }, (_, i) =>
    String.fromCodePoint(view.getUint32(4 * i, littleEndian)),
  ).join("");
}

/** By its byte-order mark, by the zero bytes that wide encodings put in ASCII, or by the declared charset. */
function decodeText(bytes: Uint8Array, contentType: string): string {
  const [a, b, c, d] = bytes;
  const little = (a === 0xff && b === 0xfe) || (a > 0 && b === 0);
  const big = (a === 0xfe && b === 0xff) || a === 0;
  const declared = a === 0xef && b === 0xbb ? undefined : /charset="?([\w-]+)/i.exec(contentType)?.[1];
  const encoding = little ? "utf-16le" : big ? "utf-16be" : (declared ?? "utf-8");
  try {
    if ((little && c === 0 && d === 0) || (a === 0 && b === 0)) return utf32(bytes, little);
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new UnreadableSpec(
      `The spec is not valid ${encoding} text. Save it as UTF-8, or name its charset in the Content-Type.`,
    );
  }
}

function parseJson(text: string): unknown {
  const open: (unknown[] | Record<string, unknown>)[] = [[]];
  let key = "";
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
  const begin = (value: unknown[] | Record<string, unknown>, line: number, column: number): undefined => {
    put(value);
    if (open.push(value) > MAX_NESTING) unreadable("it is nested too deeply", line, column);
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line, column) => begin({}, line, column),
      onArrayBegin: (_offset, _length, line, column) => begin([], line, column),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onLiteralValue: put,
      onObjectProperty: (name, _offset, _length, line, column) => {
        // JSON.parse would keep the second and lose the first without a word.
        if (Object.hasOwn(open[open.length - 1], name))
          unreadable(`the key ${JSON.stringify(name)} is repeated`, line, column);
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

function parseYaml(text: string): unknown {
  // Loaded when needed: most specs are JSON, and a thread should start quickly.
  const yaml: typeof Yaml = createRequire(import.meta.url)("yaml");
  try {
    // Every scalar stays text until the schema says what it is, so a label "1.10" keeps its 0.
    return yaml.parse(text, { schema: "failsafe", customTags: ["null"], merge: true, logLevel: "error" });
  } catch (error) {
    const cause = (error as Error).message.split("\n")[0].replace(/:$/, "");
    const hint = text.includes("\n") ? "" : " If curl sent it, use --data-binary: -d drops line breaks.";
    throw new UnreadableSpec(`The spec is not valid JSON or YAML: ${cause}.${hint}`);
  }
}

/** The data in a spec file or request body: JSON or YAML, whatever it was declared to be. */
export function decodeSpec(bytes: Uint8Array, contentType = ""): unknown {
  let text = decodeText(bytes, contentType)
    .replace(/^\uFEFF+/, "")
    .replace(/\r\n?/g, "\n")
    .replace(/^[ \u00A0]+/gm, (indent) => " ".repeat(indent.length));
  while (text.endsWith("\0") || text.endsWith("\x1a")) text = text.slice(0, -1);
  // Copied from Markdown with its fence.
  if (text.startsWith("```")) text = text.replace(/^```.*$/gm, "");
  if (!text.trim()) throw new UnreadableSpec("The spec is empty.");
  // A word processor's quotes, where there are no others.
  if (!text.includes('"')) text = text.replace(/[“”„]/g, '"');
  const start = text.trimStart();
  const isJson = /^[{[/]/.test(start) && !/^\{\s*('|\w+: )/.test(start);
  const data = isJson ? parseJson(text) : parseYaml(text);
  if (!isJson && (typeof data !== "object" || data === null)) {
    throw new UnreadableSpec(
      'The spec is not a JSON object or a YAML mapping. It should look like {"problem": {...}}.',
    );
  }
  return data;
}
