import { afterEach, expect, test, vi } from "vitest";
import { add, mul, sym } from "../../src/expr/tree.js";
import { substitute } from "../../src/expr/walk.js";
import { codes, on, solve, spec } from "../support/studies.js";

const planted = vi.hoisted(() => ({ fault: "" }));

vi.mock("../../src/solver/time/bdf2.js", async (original) => {
  const real = await original();
  const ratio = (r) => (planted.fault === "constant-step weights" && r ? 1 : r);
  const bdf2Weights = (k, r, out) => {
    real.bdf2Weights(k, ratio(r), out);
    if (planted.fault === "unstable weights") Object.assign(out, { last: out.last * 1.3 });
    return out;
  };
  return { ...real, bdf2Weights };
});

vi.mock("../../src/solver/space/discretise.js", async (original) => {
  const real = await original();
  return {
    discretise(heap, problem, method, cells) {
      const space = real.discretise(heap, problem, method, cells);
      if (planted.fault !== "lagged forcing") return space;
      // These studies take as many steps as cells.
      const source = substitute(problem.source, { t: add(sym("t"), -problem.endTime / cells[0]) });
      const lagged = real.discretise(heap, { ...problem, source }, method, cells);
      lagged.initialise(lagged.nodes.grid.allocate());
      return Object.assign(space, { solve: lagged.solve.bind(lagged) });
    },
  };
});

vi.mock("../../src/solver/space/regions.js", async (original) => {
  const real = await original();
  return {
    ...real,
    stencilBuilder(...args) {
      const build = real.stencilBuilder(...args);
      // A whole cell at the face, in place of half a one: the one-sided difference of first order.
      return (region) =>
        planted.fault === "first-order boundary" && region.ends[0] ? mul(0.5, build(region)) : build(region);
    },
  };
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
