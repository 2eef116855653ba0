import { z } from "zod";
import { nearest } from "../expr/text/names.js";
import { pointerTo, SpecError, type SpecIssue } from "./errors.js";
import { type Spec, specSchema } from "./schema.js";

type Schema = z.core.$ZodType;
type Path = PropertyKey[];

const MAX_ISSUES = 20;
const NUMERAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isNumbers = (value: unknown, depth = 3): boolean =>
  depth > 0 &&
  Array.isArray(value) &&
  value.every((item) => typeof item === "number" || isNumbers(item, depth - 1));
const squashed = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_–-]/g, "");
const shown = (value: unknown): string =>
  isMap(value)
    ? "an object"
    : Array.isArray(value)
      ? "a list"
      : (typeof value === "string" ? JSON.stringify(value) : String(value ?? null)).slice(0, 60);

function numeral(value: unknown): unknown {
  const text = typeof value === "string" ? value.trim().replaceAll("−", "-") : "";
  return NUMERAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : value;
}

function membersOf(options: readonly Schema[]): Schema[] {
  return options.flatMap((option) => (option instanceof z.ZodUnion ? membersOf(option.options) : [option]));
}

function wantedBy(issue: z.core.$ZodIssue): string {
  if (issue.code === "too_small" || issue.code === "too_big") {
    const [strict, loose, limit] =
      issue.code === "too_small"
        ? ["more than", "at least", issue.minimum]
        : ["less than", "at most", issue.maximum];
    return `${issue.inclusive ? loose : strict} ${limit}${issue.origin === "string" ? " characters" : ""}`;
  }
  const kinds: Record<string, string> = {
    int: "a whole number",
    number: "a finite number",
    string: "text",
    record: "an object",
  };
  return (issue.code === "invalid_type" && kinds[issue.expected]) || "another value";
}

/** Brings data to the form that the schema asks for, where that is beyond doubt, and notes what is wrong. */
class Conformer {
  readonly issues: SpecIssue[] = [];

  conform(schema: Schema, value: unknown, path: Path): unknown {
    if (schema instanceof z.ZodOptional) return this.conform(schema.unwrap(), value, path);
    if (schema instanceof z.ZodDiscriminatedUnion)
      return this.mesh(schema.options as z.ZodObject[], value, path);
    if (schema instanceof z.ZodUnion) return this.union(schema.options, value, path);
    if (schema instanceof z.ZodObject) return this.object(schema, value, path);
    if (schema instanceof z.ZodRecord && isMap(value)) {
      return Object.fromEntries(
        Object.entries(value)
          .filter(([, item]) => item !== null && item !== undefined)
          .map(([key, item]) => [key, this.conform(schema.valueType, item, [...path, key])]),
      );
    }
    if (schema instanceof z.ZodArray) {
      // A table or an array of values may have a million numbers, which need no second look each.
      if (isNumbers(value) && z.safeParse(schema, value).success) return value;
      // One probe, scheme or time need not be in a list.
      return (Array.isArray(value) ? value : [value]).map((item, i) =>
        this.conform(schema.element, item, [...path, i]),
      );
    }
    if (schema instanceof z.ZodEnum) return this.choice(schema.options as string[], value, path);
    if (schema instanceof z.ZodString && (typeof value === "number" || typeof value === "boolean"))
      return `${value}`;
    return this.checked(schema, schema instanceof z.ZodNumber ? numeral(value) : value, path);
  }

  private note(path: Path, detail: string): undefined {
    if (this.issues.length < MAX_ISSUES) this.issues.push({ pointer: pointerTo(path), detail });
  }

  private checked(schema: Schema, value: unknown, path: Path): unknown {
    const issue = this.issues.length < MAX_ISSUES && z.safeParse(schema, value).error?.issues[0];
    if (!issue) return value;
    return this.note(path, `Expected ${wantedBy(issue)}, not ${shown(value)}.`);
  }

  private choice(options: string[], value: unknown, path: Path): string | undefined {
    const typed = typeof value === "string" ? squashed(value) : "";
    const match = options.find((option) => squashed(option) === typed);
    const near = !match && nearest(typed, options);
    return (
      match ??
      this.note(
        path,
        `Expected one of ${options.join(", ")}, not ${shown(value)}.${near ? ` Did you mean "${near}"?` : ""}`,
      )
    );
  }

  /** The member of the union that is of the value's own kind. */
  private union(options: readonly Schema[], value: unknown, path: Path): unknown {
    const members = membersOf(options);
    const kinds = Array.isArray(value)
      ? [z.ZodArray]
      : isMap(value)
        ? [z.ZodObject, z.ZodRecord]
        : [typeof numeral(value) === "number" ? z.ZodNumber : z.ZodString];
    const member = members.find((option) => kinds.some((kind) => option instanceof kind));
    return this.conform(member ?? members[0], value, path);
  }

  private object(schema: z.ZodObject, value: unknown, path: Path): unknown {
    if (!isMap(value)) return this.note(path, `Expected an object, not ${shown(value)}.`);
    const known = Object.keys(schema.shape);
    const meant = Object.keys(value)
      .filter((key) => !known.includes(key))
      .slice(0, MAX_ISSUES)
      .map((key) => {
        const near = nearest(key, known);
        this.note(
          [...path, key],
          `Unknown key ${shown(key)}. ${near ? `Did you mean "${near}"?` : `The keys here are ${known.join(", ")}.`}`,
        );
        return near;
      });
    const entries = known.flatMap((key) => {
      const field: Schema = schema.shape[key];
      const given = value[key] ?? undefined;
      if (given !== undefined) return [[key, this.conform(field, given, [...path, key])]];
      if (!(field instanceof z.ZodOptional) && !meant.includes(key))
        this.note([...path, key], `"${key}" is required.`);
      return [];
    });
    return Object.fromEntries(entries);
  }

  /** "uniform" is short for {"kind": "uniform"}, which is also what a mesh with no kind is. */
  private mesh(options: z.ZodObject[], value: unknown, path: Path): unknown {
    const given = typeof value === "string" ? { kind: value } : value;
    if (!isMap(given)) return this.note(path, `Expected an object, not ${shown(value)}.`);
    const kinds: string[] = options.map((option) => option.shape.kind.value);
    if (given.kind === undefined && Object.keys(given).length)
      return this.note([...path, "kind"], `"kind" is required: one of ${kinds.join(", ")}.`);
    const kind = this.choice(kinds, given.kind ?? "uniform", [...path, "kind"]);
    return kind && this.object(options[kinds.indexOf(kind)], { ...given, kind }, path);
  }
}

/** The spec in `input`, with numbers in quotes and choices in another case put right. */
export function readShape(input: unknown): Spec {
  const conformer = new Conformer();
  const conformed = conformer.conform(specSchema, input, []);
  if (conformer.issues.length) throw new SpecError(conformer.issues);
  const { data, error } = specSchema.safeParse(conformed);
  if (data) return data;
  throw new SpecError(
    error.issues.slice(0, MAX_ISSUES).map((issue) => ({
      pointer: pointerTo(issue.path),
      detail:
        "origin" in issue && issue.origin === "array"
          ? `The list's length must be ${wantedBy(issue)}.`
          : `${issue.message}.`,
    })),
  );
}
