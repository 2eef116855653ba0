import { latex } from "../expr/text/latex.js";
import { print, printedSize } from "../expr/text/print.js";
import { sym } from "../expr/tree.js";
import { MeshSurvey } from "../solver/time/facts.js";
import { createMesh } from "../solver/time/mesh.js";
import { Equation } from "../spec/equation.js";
import type { Warning } from "../spec/errors.js";
import { type Limits, NO_LIMITS } from "../spec/limits.js";
import { EXACT, readFunction } from "../spec/problem.js";
import { Reader } from "../spec/reader.js";
import type { FullSpec } from "../spec/schema.js";
import { byAxis } from "./assemble.js";
import { prepare } from "./plan.js";
import type { Validation } from "./result.js";

const MAX_PRINTED_NODES = 50_000;
const MAX_TYPESET_LENGTH = 5000;

/** The equation, the exact solution and the forcing, for people to read: pi stays pi. */
function texts({ problem }: FullSpec): Pick<Validation, "forcing" | "latex" | "warnings"> {
  const reader = new Reader(problem, NO_LIMITS, sym("pi"));
  const equation = new Equation(problem.equation, reader);
  const typeset = (text: string): string =>
    latex(reader.read(text, EXACT, { what: "", variables: ["t", ...reader.axes] }).syntax[0]);
  const derived =
    problem.manufacture === "continuous"
      ? equation.forcingFor(readFunction(reader, problem.exact as string, EXACT))
      : undefined;
  const forcing = derived && printedSize(derived) <= MAX_PRINTED_NODES ? print(derived) : null;
  const tooLong: Warning = {
    code: "forcing-not-printed",
    pointer: EXACT,
    message: "The derived forcing is too long to write out.",
  };
  return {
    forcing,
    latex: {
      equation: equation.reading.syntax.map(latex).join(" = "),
      exact: problem.exact === undefined ? null : typeset(`${problem.exact}`),
      forcing:
        forcing && forcing.length <= MAX_TYPESET_LENGTH && !/Infinity|NaN/.test(forcing)
          ? typeset(forcing)
          : null,
    },
    warnings: derived && !forcing ? [tooLong] : [],
  };
}

/** What a spec would run, without running it. Throws SpecError. */
export function describeStudy(input: unknown, limits: Limits): Validation {
  const { plan, study } = prepare(input, limits);
  const { problem } = study;
  const schemes = study.schemes.map(({ name, levels }) => ({
    name,
    runs: levels.map(({ rule, steps, cells }) => ({
      cells: byAxis(problem, cells),
      ...(rule.kind === "adaptive"
        ? { steps: null, mesh: null }
        : { steps, mesh: MeshSurvey.of(createMesh(rule, problem.endTime, steps)).facts }),
    })),
  }));
  const { warnings, ...readable } = texts(plan.spec);
  return {
    spec: plan.spec,
    ...readable,
    schemes,
    cost: plan.cost,
    warnings: [...plan.warnings, ...warnings],
  };
}
