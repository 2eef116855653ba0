import type { JSX } from "preact";
import type { SpecIssue } from "../../src/spec/errors.js";
import { type Draft, type Path, read } from "./draft.js";

export function pointerOf(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

export function isUnder(issue: SpecIssue, pointer: string): boolean {
  return `${issue.pointer}/`.startsWith(`${pointer}/`);
}

/** The expression around the column, with that character marked. */
function Excerpt({ text, column }: { text: string; column: number }): JSX.Element {
  const signs = [...text];
  const from = Math.max(0, column - 25);
  return (
    <code class="excerpt">
      {from > 0 && "…"}
      {signs.slice(from, column - 1).join("")}
      <mark>{signs[column - 1] ?? " "}</mark>
      {signs.slice(column, column + 24).join("")}
      {signs.length > column + 24 && "…"}
    </code>
  );
}

export function Issue({
  issue,
  draft,
  prefix,
}: {
  issue: SpecIssue;
  draft: Draft;
  prefix?: string;
}): JSX.Element {
  const text = read(
    draft,
    issue.pointer
      .split("/")
      .slice(1)
      .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~")),
  );
  return (
    <p class="issue">
      {prefix && <code>{prefix}: </code>}
      {issue.detail[0]?.toUpperCase() + issue.detail.slice(1)}
      {issue.column !== undefined && typeof text === "string" && (
        <Excerpt text={text} column={issue.column} />
      )}
    </p>
  );
}
