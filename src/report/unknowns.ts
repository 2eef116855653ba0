import type { Field } from "../norms/series.js";
import type { Result } from "../study/result.js";
import { sectionsOf } from "./section.js";

export class NoSuchUnknown extends Error {
  override readonly name = "NoSuchUnknown";
}

/** A result with no answer is from a release in which the unknown was always u. */
export function unknownsOf({ answer }: Result): string[] {
  return answer?.unknowns ?? ["u"];
}

function indexAmong(unknowns: string[], name: string): number {
  if (unknowns.includes(name)) return unknowns.indexOf(name);
  throw new NoSuchUnknown(`There is no such unknown. There are: ${unknowns.join(", ")}`);
}

/** The field of this unknown alone, or the whole of it if none is named. */
export function fieldFor(field: Field, name: string | undefined): Field {
  if (name === undefined) return field;
  const sections = sectionsOf(field);
  const { values } =
    sections[
      indexAmong(
        sections.map(({ unknown }) => unknown),
        name,
      )
    ];
  return { t: field.t, axes: field.axes, values, unknowns: [name] };
}

/** The result with this unknown's errors and values in place of the first's. */
export function resultFor(result: Result, name: string): Result {
  indexAmong(unknownsOf(result), name);
  const { answer } = result;
  const own = ({ unknown }: { unknown: string }): boolean => unknown === name;
  return {
    ...result,
    answer: answer && {
      ...answer,
      unknowns: [name],
      probes: answer.probes.filter(own),
      fields: answer.fields.filter(own),
    },
    schemes: result.schemes.map((scheme) => ({
      ...scheme,
      runs: scheme.runs.map((run) => ({
        ...run,
        errors: run.errorsByUnknown ? run.errorsByUnknown[name] : run.errors,
        orders: run.ordersByUnknown ? run.ordersByUnknown[name] : run.orders,
      })),
    })),
  };
}
