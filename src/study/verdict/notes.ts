import { facesOf } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import type { Finding } from "../record.js";
import { type Evidence, last } from "./evidence.js";
import { curvatureScale } from "./resolution.js";

/** What a reader should know beside the verdict, whatever it is. */
export function notes({ study, scheme, refines, expected, records }: Evidence): Finding[] {
  const { problem } = study;
  const found: Finding[] = [];
  const note = (code: string, message: string): number => found.push({ status: "note", code, message });
  if (scheme.start === "backward-euler" && expected.l2HH < expected.linfH && refines !== "nothing") {
    note(
      "order-reduction",
      `After a backward Euler start the theory gives order ${short(expected.l2HH)} in linfV and l2HH. A graded mesh of exponent at least 4/3, or the trapezoidal start, gives order 2.`,
    );
  }
  if (!problem.unknowns[0].exact && refines !== "both" && refines !== "nothing") {
    const [same, refined] = refines === "space" ? ["time", "space"] : ["space", "time"];
    note(
      `${same}-error-not-measured`,
      `The levels refine ${refined} alone, so the error in ${same} is not in the runs' estimates. It is in the answer's error bars.`,
    );
  }
  const { operator, mesh } = last(records);
  const { cells, rule } = last(scheme.levels);
  const condition = mesh.kMax * operator.diffusivity * curvatureScale(problem, cells);
  if (condition > 1e12 && !facesOf(problem).some(({ values }) => values[0])) {
    note(
      "ill-conditioned",
      `A step is ${short(condition)} times a cell's diffusion time and no face fixes the solution, so round-off may shift its mean.`,
    );
  }
  if (rule.kind !== "adaptive" && operator.growth * mesh.kMax > 1) {
    note(
      "growth-not-resolved",
      `Disturbances may grow at a rate of ${short(operator.growth)}, too fast for steps of ${short(mesh.kMax)}, which can damp what should grow.`,
    );
  }
  return found;
}
