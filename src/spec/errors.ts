import { z } from "zod";

export const specIssueSchema = z
  .object({
    pointer: z.string().describe("JSON Pointer to the field, such as /problem/equation"),
    detail: z.string(),
    column: z.int().optional().describe("Inside an expression: the character, counted from 1"),
  })
  .meta({ id: "SpecIssue" });
export type SpecIssue = z.infer<typeof specIssueSchema>;

export const warningSchema = z
  .object({ code: z.string(), message: z.string(), pointer: z.string().optional() })
  .meta({ id: "Warning" });
export type Warning = z.infer<typeof warningSchema>;

/** The bytes are not JSON or YAML. */
export class UnreadableSpec extends Error {
  override readonly name = "UnreadableSpec";
}

/** The spec was read, but is wrong or past a limit. */
export class SpecError extends Error {
  override readonly name = "SpecError";

  constructor(readonly errors: SpecIssue[]) {
    super(errors.map(({ pointer, detail }) => (pointer ? `${pointer}: ${detail}` : detail)).join("\n"));
  }
}

export function refuse(pointer: string, detail: string): never {
  throw new SpecError([{ pointer, detail }]);
}

export function pointerTo(path: readonly PropertyKey[]): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}
