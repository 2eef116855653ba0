import { derivative } from "../../expr/derivative.js";
import type { Heap } from "../../expr/heap.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { add, call, div, type Expr, finiteOr, mul, sub, uses } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { createStencilSolver } from "../algebra/linear/create.js";
import { Newton, type SolveOutcome, type StepEquation } from "../algebra/newton.js";
import type { LinearOutcome, StencilSolver } from "../algebra/stencil.js";
import { axisNames, isDirichlet, isLinear, type Problem } from "../problem.js";
import { Coefficients } from "./coefficients.js";
import type { Discretisation } from "./discretisation.js";
import { Nodes } from "./nodes.js";
import { differenceName, neighbourOffsets, regionsOf, stencilBuilder, wrappedOffset } from "./regions.js";
import { StepVariables } from "./step-variables.js";

/** Second-order finite differences in flux form, solved by Newton's method with the symbolic Jacobian. */
export class FiniteDifference implements Discretisation, StepEquation {
  readonly nodes: Nodes;
  readonly linear: boolean;
  readonly iterative: boolean;
  readonly forcing: Expr;
  private readonly step: StepVariables;
  private readonly remainder: Float64Array;
  private readonly correction: ArrayVariable;
  private readonly initial: Kernel;
  private readonly dirichlet: Kernel[];
  private readonly residuals: Kernel[] = [];
  /** For the entries of the Jacobian that change during a run. */
  private readonly linearisations: Kernel[] = [];
  private readonly solver: StencilSolver;
  private readonly newton: Newton;

  constructor(heap: Heap, problem: Problem, cells: readonly number[]) {
    const nodes = new Nodes(heap, problem.axes, cells, 1);
    const { grid, unknowns } = nodes;
    const coefficients = new Coefficients(problem, nodes);
    this.nodes = nodes;
    this.linear = isLinear(problem);
    this.iterative = !this.linear || cells.length > 1;
    this.forcing = div(coefficients.averaged(problem.source), coefficients.averaged(problem.capacity));
    this.step = new StepVariables(grid);
    this.remainder = grid.allocate();
    this.correction = grid.field();
    const u = this.step.u.expr;
    this.initial = grid.kernel({ stores: [[u, coefficients.initial()]] });
    this.dirichlet = nodes.axes.flatMap((axis) =>
      (axis.faces ?? []).flatMap((face, side) =>
        isDirichlet(face)
          ? grid.kernel({
              box: nodes.layer(axis, side * axis.cells),
              stores: [[u, div(face.data, face.alpha)]],
            })
          : [],
      ),
    );

    const rowSum = grid.field();
    const neighbours = neighbourOffsets(problem, nodes).map((offset) => ({ offset, array: grid.field() }));
    const stencilOn = stencilBuilder(problem, nodes, coefficients);
    for (const region of regionsOf(nodes)) {
      const { box } = region;
      const stencil = stencilOn(region);
      // Differences of neighbours are exact, where weights of 1/h^2 on the values themselves lose digits.
      const differences = neighbours.map(({ offset }) => [
        differenceName(offset),
        call("group", sub(this.step.u.at(wrappedOffset(nodes, region, offset)), u)),
      ]);
      const onGrid = (e: Expr): Expr => substitute(e, { u, ...Object.fromEntries(differences) });
      this.residuals.push(
        grid.kernel({ box, ...this.step.residualPass(add(onGrid(stencil), this.forcing)) }),
      );

      const entries = [
        { name: "u", array: rowSum },
        ...neighbours.map(({ offset, array }) => ({ name: differenceName(offset), array })),
      ];
      const [steady, changing]: [Expr, Expr][][] = [[], []];
      for (const { name, array } of entries) {
        const entry = derivative(stencil, name);
        const nonlinear = uses(
          entry,
          entries.map((other) => other.name),
        );
        // sqrt(u) has no slope at 0. Newton's method gets by with any finite one.
        const value = nonlinear ? finiteOr(onGrid(entry), 0) : entry;
        (nonlinear || uses(entry, ["t"]) ? changing : steady).push([array.expr, value]);
      }
      if (steady.length) grid.kernel({ box, stores: steady }).run();
      if (changing.length) this.linearisations.push(grid.kernel({ box, stores: changing }));
    }

    const { length, start, strides } = grid.layout;
    const periodic = (slot: number): boolean => nodes.axes.some((axis) => axis.slot === slot && !axis.faces);
    const lattice = {
      dimensions: cells.length,
      length,
      start: strides.reduce((index, stride, slot) => index + stride * unknowns.from[slot], start),
      counts: unknowns.counts,
      strides,
      periodic: [periodic(0), periodic(1), periodic(2)] as const,
    };
    this.solver = createStencilSolver(heap, lattice, {
      rowSum: rowSum.data,
      neighbours: neighbours.map(({ offset, array }) => ({ offset, weights: array.data })),
      symmetriser: cells.length > 1 ? symmetriser(problem, nodes, coefficients) : undefined,
    });
    this.newton = new Newton(grid, unknowns, this.step.u, this.correction, this.linear);
  }

  initialise(u: Float64Array): void {
    this.step.u.bind(u);
    this.initial.run();
    this.solver.reset();
    this.solver.update();
  }

  slope(t: number, u: Float64Array, out: Float64Array): void {
    this.step.setForSlope(t, u, out);
    this.imposeDirichlet();
    this.residual();
  }

  solve(t: number, shift: number, rhs: Float64Array, u: Float64Array, tolerance: number): SolveOutcome {
    this.step.set(t, shift, rhs, u, this.remainder);
    this.imposeDirichlet();
    // The residual that multigrid leaves is rough, and shows in the solution ten times less or better.
    return this.newton.solve(this, this.linear ? 10 * tolerance : tolerance);
  }

  residual(): number {
    let squares = 0;
    for (const kernel of this.residuals) squares += kernel.run(this.step.t).sum();
    return Math.sqrt(squares / this.nodes.unknownCount);
  }

  correct(tolerance: number): LinearOutcome {
    for (const kernel of this.linearisations) kernel.run(this.step.t);
    if (this.linearisations.length) this.solver.update();
    return this.solver.solve(this.step.shift.value, this.remainder, this.correction.data, tolerance);
  }

  private imposeDirichlet(): void {
    for (const kernel of this.dirichlet) kernel.run(this.step.t);
  }
}

/** The heat capacity of each node's cell makes the Jacobian symmetric, when diffusion is all that couples them. */
function symmetriser(problem: Problem, nodes: Nodes, coefficients: Coefficients): Float64Array | undefined {
  const names = axisNames(problem);
  const couples =
    problem.mixed.length > 0 ||
    uses(
      problem.reaction,
      names.map((name) => `u_${name}`),
    );
  const varies = problem.diffusion.some(({ axis, multiplier }) => uses(multiplier, [names[axis]]));
  if (couples || varies || uses(problem.capacity, ["t"])) return undefined;
  const weights = nodes.grid.field();
  nodes.grid
    .kernel({
      box: nodes.unknowns,
      stores: [[weights.expr, mul(nodes.unknownWeight, coefficients.averaged(problem.capacity))]],
    })
    .run();
  return weights.data;
}
