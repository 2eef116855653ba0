// The soak's jobs, and what each must give.
import { runSpec } from "../dist/index.js";
import { DEFAULT_LIMITS } from "../dist/spec/limits.js";
import { planStudy } from "../dist/study/plan.js";
import { withoutTimings } from "./harness.mjs";

const line = (rate) => ({
  equation: `u_t = u_xx + ${rate}*u`,
  domain: { x: [0, 1] },
  endTime: 1,
  boundary: "dirichlet",
  exact: "exp(-t)*sin(3*x)",
  manufacture: "discrete",
});
const small = (rate) => ({ problem: line(rate), space: { cells: 32 }, time: { steps: [10, 20, 40] } });
const rod = { domain: { x: [0, 1] }, endTime: 0.5, boundary: "no-flux" };
const pair = {
  ...rod,
  equation: ["a_t = 0.1*a_xx - a*b", "b_t = 0.2*b_xx + a*b"],
  initial: { a: "1 + 0.5*cos(pi*x)", b: 0.5 },
};

export const SPECS = [
  ...Array.from({ length: 64 }, (_, i) => small(i / 32)),
  { problem: line(1), space: { cells: 4000 }, time: { steps: [200, 400, 800] } },
  {
    problem: { ...line(0), equation: "u_t = laplace(u) - u^3", domain: { x: [0, 1], y: [0, 1] } },
    space: { cells: 16 },
    time: { steps: [8, 16] },
  },
  {
    problem: { ...rod, equation: "T_t = (0.1*(1 + T)*T_x)_x", initial: "2 + cos(pi*x)" },
    accuracy: 1e-3,
    output: { probes: [{ x: 0.3 }] },
  },
  { problem: { ...rod, equation: "c_t = 0.1*c_xx - c", initial: "cos(pi*x)" } },
  { problem: pair, accuracy: 1e-3 },
  { problem: pair, space: { cells: 16 }, time: { steps: [10, 20] } },
  { ...small(1), expect: { maxError: 1e-12 } },
  {
    problem: {
      equation: "u_t = u_xx + u^2",
      domain: { x: [0, 1] },
      endTime: 1,
      boundary: "neumann",
      initial: 10,
    },
    space: { cells: 32 },
  },
];

export const IS_ONE_TASK = SPECS.map((spec) => planStudy(spec, DEFAULT_LIMITS).tasks.length === 1);

/** What each spec gives in this process, with no queue in between. */
export const EXPECTED = SPECS.map((spec) => {
  try {
    return { status: "succeeded", result: withoutTimings(runSpec(spec)) };
  } catch (error) {
    if (error.name !== "SolveFailure") throw error;
    return { status: "failed" };
  }
});
