// Text that is copied from a web page or a PDF holds spaces that JSON and YAML do not know.

const WIDE = "\u00A0\u1680\u2000-\u200A\u202F\u205F\u3000\v\f";
const BREAKS = "\u0085\u2028\u2029";
/** Not the two joiners, which belong to words in some scripts. */
const INVISIBLE = "\u00AD\u180E\u200B\u200E\u200F\u202A-\u202E\u2060\u2066-\u2069\uFEFF";

export const ODD_SPACE = new RegExp(`[${WIDE}${BREAKS}${INVISIBLE}]`);
export const INVISIBLE_MARK = new RegExp(`[${INVISIBLE}]`);
export const ODD_INDENT = new RegExp(`(?<=^|\n)[ ${WIDE}${INVISIBLE}]+`, "g");

const PLAIN_FORMS: [RegExp, string][] = [
  [new RegExp(`[${WIDE}]`, "g"), " "],
  [new RegExp(`[${BREAKS}]`, "g"), "\n"],
  [new RegExp(`[${INVISIBLE}]`, "g"), ""],
];

export function withPlainSpaces(text: string): string {
  return PLAIN_FORMS.reduce((plain, [odd, form]) => plain.replace(odd, form), text);
}
