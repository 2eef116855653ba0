// The examples in the manual: a spec in a `yaml` block, and the start of its report in the `text` block after it.
import { readFileSync } from "node:fs";

export const PAGES = ["README.md", "docs/tutorial.md", "docs/porting.md"];

/** `shown` is undefined for a spec whose report the page leaves out. `at` is where it starts in the page. */
export function examplesIn(page) {
  const blocks = [...readFileSync(page, "utf8").matchAll(/^```(yaml|text)\n(.*?)^```$/dgms)];
  return blocks.flatMap(([, kind, yaml], i) => {
    const next = blocks[i + 1]?.[1] === "text" ? blocks[i + 1] : undefined;
    return kind === "yaml" ? [{ yaml, shown: next?.[2], at: next?.indices[2][0] }] : [];
  });
}

/** As many of the report's paragraphs as the page shows. */
export function excerpt(report, shown) {
  return `${report.trimEnd().split("\n\n").slice(0, shown.split("\n\n").length).join("\n\n")}\n`;
}
