import { parseJson } from "./decode/json.js";
import { ODD_INDENT, withPlainSpaces } from "./decode/spaces.js";
import { parseYaml } from "./decode/yaml.js";
import { UnreadableSpec } from "./errors.js";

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

/** The data in a spec file or request body: JSON or YAML, whatever it was declared to be. */
export function decodeSpec(bytes: Uint8Array, contentType = ""): unknown {
  let text = decodeText(bytes, contentType)
    .replace(/\r\n?/g, "\n")
    .replace(ODD_INDENT, (indent) => (/[^ ]/.test(indent) ? withPlainSpaces(indent) : indent));
  while (text.endsWith("\0") || text.endsWith("\x1a")) text = text.slice(0, -1);
  // Copied from Markdown with its fence.
  if (text.startsWith("```")) text = text.replace(/^```.*$/gm, "");
  if (!text.trim()) throw new UnreadableSpec("The spec is empty.");
  // A word processor's quotes, where there are no others.
  if (!text.includes('"')) text = text.replace(/[“”„]/g, '"');
  const start = withPlainSpaces(text.trimStart().slice(0, 1000)).trimStart();
  const isJson = /^[{[/]/.test(start) && !/^\{\s*('|\w+: )/.test(start);
  const data = isJson ? parseJson(text) : parseYaml(text);
  if (!isJson && (typeof data !== "object" || data === null)) {
    throw new UnreadableSpec(
      'The spec is not a JSON object or a YAML mapping. It should look like {"problem": {...}}.',
    );
  }
  return data;
}
