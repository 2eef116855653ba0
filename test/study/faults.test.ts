import { afterEach, expect, test, vi } from "vitest";
import { add, sym } from "../../src/expr/tree.js";
import { substitute } from "../../src/expr/walk.js";
import { codes, on, solve, spec } from "../support/studies.js";

const planted = vi.hoisted(() => ({ fault: "" }));

vi.mock("../../src/solver/time/bdf.js", async (original) => {
  const real = await original();
  const bdfWeights = (k, ages, order, weights) => {
    const shift = real.bdfWeights(
      k,
      planted.fault === "constant-step weights" ? [0, k] : ages,
      order,
      weights,
    );
    if (planted.fault === "unstable weights") weights[0] *= 1.3;
    return shift;
  };
  return { ...real, bdfWeights };
});

vi.mock("../../src/solver/space/discretise.js", async (original) => {
  const real = await original();
  return {
    discretise(heap, problem, choice) {
      const space = real.discretise(heap, problem, choice);
      if (planted.fault !== "lagged forcing") return space;
      // These studies take as many steps as cells.
      const [equation] = problem.equations;
      const source = substitute(equation.source, {
        t: add(sym("t"), -problem.endTime / choice.partitions[0]),
      });
      const lagged = real.discretise(heap, { ...problem, equations: [{ ...equation, source }] }, choice);
      lagged.initialise([lagged.nodes.grid.allocate()]);
      return Object.assign(space, { solve: lagged.solve.bind(lagged) });
    },
  };
});

vi.mock("../../src/solver/space/geometry.js", async (original) => {
  const real = await original();
  class AxisGeometry extends real.AxisGeometry {
    // A whole cell at the face, in place of half a one: the one-sided difference of first order.
    areaOverVolume(side, power, isOnFace) {
      return super.areaOverVolume(side, power, isOnFace && planted.fault !== "first-order boundary");
    }
  }
  return { AxisGeometry };
});

afterEach(() => {
  planted.fault = "";
});

const levels = [80, 160, 320, 640];
const study = (scheme = {}) =>
  spec(
    {
      equation: "u_t = 0.3*u_xx + u",
      boundary: { xmin: "dirichlet", xmax: "neumann" },
      exact: "cos(2*t)*sin(2*x + 0.4)",
      manufacture: "continuous",
    },
    on(levels, levels, scheme),
  );

test.each([
  ["constant-step weights", study({ mesh: { kind: "graded", exponent: 2 } }), "fail"],
  [
    "constant-step weights",
    study({
      mesh: { kind: "custom", times: Array.from({ length: 81 }, (_, i) => (i / 80) ** 1.2), refinements: 3 },
    }),
    "fail",
  ],
  ["lagged forcing", study(), "fail"],
  ["first-order boundary", study(), "fail"],
])("a stepper with %s loses the pass", (fault, input, status) => {
  expect(solve(input).verdict.status).toBe("pass");
  planted.fault = fault;
  const { verdict } = solve(input);
  expect([verdict.status, codes(verdict)[0]]).toEqual([status, "order-too-low"]);
});

test("a stepper that gains energy breaks the stability inequality", () => {
  const input = spec({ boundary: "u = 0", initial: "sin(pi*x)" }, on(20, 100));
  expect(solve(input).verdict.status).toBe("unchecked");
  planted.fault = "unstable weights";
  expect(codes(solve(input).verdict)).toContain("stability-bound-violated");
});
