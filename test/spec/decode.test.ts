import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parse, stringify } from "yaml";
import { decodeSpec } from "../../src/spec/decode.js";
import { UnreadableSpec } from "../../src/spec/errors.js";

const decode = (text) => decodeSpec(Buffer.from(text));
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

describe("odd spaces", () => {
  const wide = fc.constantFrom(..." \u00A0\u2002\u2003\u2009\u202F\u205F\u3000");
  const invisible = fc.constantFrom("", "", ..."\u200B\u200E\u2060\uFEFF");
  const space = fc.tuple(invisible, wide, invisible).map((parts) => parts.join(""));

  it.for([
    [
      "YAML",
      '# heat\nproblem:\n  equation: u_t = u_xx # it\'s linear\n  domain: { x: [0, "pi"] }\ntime:\n  steps: \n    - 10\n    - 20 \n',
    ],
    ["YAML on one line", "{ problem: { endTime: 1, domain: { x: [0, 1] } } }"],
    ["JSON", ' { "problem" : { "endTime": 1 , /* 5" */ "domain": { "x": [ 0, "pi" ] } } // "\n } '],
  ])("anywhere in %s read as plain ones", ([, clean]) => {
    const property = fc.property(fc.infiniteStream(space), (spaces) => {
      expect(decode(clean.replaceAll(" ", () => spaces.next().value))).toEqual(decode(clean));
    });
    fc.assert(property, { seed: 1 });
  });

  it("stay as they are in quotes and in blocks of text", () => {
    const name = "10\u00A0mm\u200B";
    expect(decode(`{"name":\u00A0"${name}"}`)).toEqual({ name });
    expect(
      decode(`a\u200B:\u00A0"${name}"\nb:\u00A0|\n\u00A0\u00A0${name};1\nc:\u2003'${name}'\nd:\u00A0e`),
    ).toEqual({ a: name, b: `${name};1\n`, c: name, d: "e" });
  });
});

it.for([
  ["60,000 keys of YAML", lines(60_000, (i) => `k${i}: 1`), /40000 keys/],
  ["60,000 keys of JSON", `{${lines(60_000, (i) => `"k${i}": 1,`)}}`, /40000 keys/],
  ["a million brackets", `a: ${"[".repeat(1e6)}`, /50 levels/],
  ["a million dashes", `${"- ".repeat(1e5)}a`, /50 levels/],
  ["deep indentation", lines(1000, (i) => `${" ".repeat(i)}a:`), /50 levels/],
  ["two million values", `a: [${"1,".repeat(2e6)}]`, /YAML tokens.*JSON/],
  ["a fault on every line", lines(30_000, () => "a: b: ]"), /keys|line 1/],
  ["many aliases", `a: &a 1\nb: [${"*a,".repeat(50_000)}]`, /1000 anchors/],
  [
    "aliases that multiply",
    `a0: &a0 [1]\n${lines(30, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`,
    /alias/,
  ],
  [
    "merges that multiply",
    `a0: &a0 {x: 1}\n${lines(40, (i) => `a${i + 1}: &a${i + 1} {<<: [*a${i}, *a${i}]}`)}`,
    /alias/,
  ],
  ["copies of long text", `a: &a ${"x".repeat(1e5)}\nb: [${"*a,".repeat(50)}]`, /copied by aliases/],
  ["an alias inside itself", "a: &a [*a]", /50 levels/],
  ["a key that is repeated", "a: 1\nb: 2\na: 3", /unique at line 3, column 1/],
  ["two documents", "a: 1\n---\nb: 2", /second document/],
])("refuses %s", ([, text, words]) => {
  expect(() => decode(text)).toThrow(
    expect.objectContaining({ name: UnreadableSpec.name, message: expect.stringMatching(words) }),
  );
});

it("reads YAML as its library does", () => {
  const options = { schema: "failsafe", customTags: ["null"], merge: true };
  const key = fc.stringMatching(/^[a-z][\w .-]*$/);
  const property = fc.property(fc.dictionary(key, fc.jsonValue({ maxDepth: 3 }), { minKeys: 1 }), (data) => {
    const text = `---\nbase: &b {x: 1}\nMerged: {<<: *b, y: 2}\n${stringify({ data })}`;
    expect(decode(text)).toEqual(parse(text, options));
  });
  fc.assert(property, { seed: 1 });
});
