import type { StabilitySums } from "../norms/totals.js";
import { short } from "../solver/short.js";
import type { Excess } from "../solver/time/facts.js";
import { R0, R1 } from "../solver/time/ratios.js";
import type { RunRecord } from "./record.js";
import type { TheoremCheck } from "./result.js";

export interface Setting {
  linear: boolean;
  /** Why no theorem covers the problem, if none does. */
  outside: string | undefined;
  endTime: number;
  /** Whether the mesh is one whose large ratios are a few leading ones, however many steps it has. */
  graded: boolean;
}

type Bound = NonNullable<TheoremCheck["bound"]>;

const C = 4 + 2 * Math.SQRT2;

function ratioFault({ count, first, last }: Excess, limit: string, graded: boolean): string {
  const named = first.map(([n, r]) => `r_${n} = ${short(r)}`).join(", ");
  const more = count > first.length ? ` and ${count - first.length} more, up to step ${last}` : "";
  const leading = graded
    ? " These are the leading ratios of a graded mesh: their number is fixed, and they do no harm."
    : "";
  return `Not covered: the step ratio reaches ${limit} at ${named}${more}.${leading}`;
}

/** The constant `c / (1 - c1) exp(c gamma^2 T / (1 - c1))` of Theorems 3.1 and 3.2, times the data. */
function rightSide(c: number, gamma: number, { mesh }: RunRecord, endTime: number, data: number): number {
  const factor = c / (1 - c * gamma ** 2 * mesh.kMax);
  return (
    data &&
    Math.min(factor * Math.exp(factor * gamma ** 2 * (endTime - mesh.kFirst)) * data, Number.MAX_VALUE)
  );
}

/** Whether the first step condition of Theorem 3.1 holds, which is where the theory starts to promise an order. */
export function stepsAreSmallEnough({ operator: { gamma }, mesh }: RunRecord): boolean {
  return gamma !== null && C * gamma ** 2 * mesh.kMax < 1;
}

/** Which theorems cover a run and why, with both sides of the explicit inequalities at the end time. */
export function checkTheorems(
  record: RunRecord,
  { linear, outside, endTime, graded }: Setting,
): TheoremCheck[] {
  const { mesh, operator, stability } = record;
  const gamma = operator.gamma ?? 0;
  const R = Math.max(1, mesh.rMax);
  const cR = (1 + 1e-9) * Math.max((2 + 2 * R) / (2 + R), (2 + 2 * R) / (2 + 3 * R - R * R));
  const twiceC3: [string, number] = ["2 c_3", (2 * (1 + R) ** 2) / (1 + 2 * R - R * R)];
  const general =
    outside ??
    (!operator.elliptic
      ? "The diffusion or the capacity vanishes somewhere on the grid, so the operator A is not positive definite."
      : operator.gamma === null
        ? "The lower-order terms have no bound gamma."
        : record.steps < 2
          ? "The run ends before its first BDF2 step."
          : undefined);

  const check = (id: string, limit: number, conditions: [string, number][]): TheoremCheck => {
    const [excess, name] = limit === R0 ? [record.pastR0, "R0 = 2.414"] : [record.pastR1, "R1 = 3.562"];
    if (general) return { id, applies: false, why: `Not covered. ${general}` };
    if (excess.count) return { id, applies: false, why: ratioFault(excess, name, graded) };
    const values = conditions.map(([label, c]) => ({
      text: `${label} gamma^2 kMax = ${short(c * gamma ** 2 * mesh.kMax)}`,
      c,
    }));
    const missed = values.find(({ c }) => c * gamma ** 2 * mesh.kMax >= 1);
    if (missed) {
      const why = `Not covered: the step condition is not met. With gamma = ${short(gamma)}, ${missed.text}; it is below 1 for kMax < ${short(1 / (missed.c * gamma ** 2))}.`;
      return { id, applies: false, why };
    }
    const met = values.map(({ text }) => `${text} < 1`).join(" and ");
    return {
      id,
      applies: true,
      why: `rMax = ${short(mesh.rMax)} < ${name}, and with gamma = ${short(gamma)}, ${met}.`,
    };
  };
  const checks = [
    check("3.1", R0, [["(4 + 2 sqrt 2)", C]]),
    check("3.2", R1, [["c_R", cR]]),
    check("3.3", R0, [["(4 + 2 sqrt 2)", C], twiceC3]),
    check("3.4", R0, [["(2 + sqrt 2)", C / 2], twiceC3]),
  ];
  const [first, second, third, fourth] = checks;
  for (const theorem of [third, fourth])
    if (theorem.applies) theorem.why += ` Its constant grows with Phi = ${short(mesh.phi)}.`;

  if (!linear) {
    const why = "It is for linear problems; Theorem 5.1 is for this one.";
    const [strongest, norms] = third.applies
      ? [third, "all four norms"]
      : first.applies
        ? [first, "linfV, l2V and l2HH"]
        : [second, "linfV and l2V"];
    const semilinear = {
      id: "5.1",
      applies: strongest.applies,
      why: strongest.why + (strongest.applies ? ` It bounds the error in ${norms}.` : ""),
    };
    return [...checks.map(({ id }) => ({ id, applies: false, why })), semilinear];
  }
  const s = R / (1 + R);
  const bounds: [TheoremCheck, (sums: StabilitySums) => Bound][] = [
    [
      first,
      (sums) => ({
        left: sums.lastRate + sums.rates + sums.maxEnergy,
        right: rightSide(
          C,
          gamma,
          record,
          endTime,
          sums.forcing + sums.firstWeight * sums.firstRate + sums.firstEnergy,
        ),
      }),
    ],
    [
      second,
      (sums) => ({
        left: s * sums.lastRate + sums.lastEnergy,
        right: rightSide(
          cR,
          gamma,
          record,
          endTime,
          s * sums.firstRate + sums.firstEnergy + cR * sums.forcing,
        ),
      }),
    ],
  ];
  for (const [theorem, bound] of bounds.filter(([{ applies }]) => applies)) {
    if (stability) theorem.bound = bound(stability);
    else
      theorem.why +=
        " The boundary data are not 0, so its inequality holds for the error and is not evaluated.";
  }
  return [
    ...checks,
    { id: "5.1", applies: false, why: "It is for nonlinear problems; Theorems 3.1 to 3.4 are for this one." },
  ];
}
