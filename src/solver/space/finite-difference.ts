import { derivative } from "../../expr/derivative.js";
import type { Pass } from "../../expr/kernel/grid.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { isData, state, stateId, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, is, mul, square, sub, uses, ZERO } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import { Newton, type NonlinearSystem, type SolveOutcome } from "../algebra/newton.js";
import type { BlockSolver, LinearOutcome } from "../algebra/stencil.js";
import { dirichletValue, facesOf, isLinear, type Problem } from "../problem.js";
import { CellBalance } from "./balance.js";
import { Conservation } from "./conservation.js";
import { Differences } from "./differences.js";
import type { Discretisation, ImplicitStep, State } from "./discretisation.js";
import { AxisGeometry } from "./geometry.js";
import { Jacobian } from "./jacobian.js";
import { type Nodes, pointsIn } from "./nodes.js";
import { type Region, regionsOf, wrappedOffset } from "./regions.js";
import { Sampling } from "./sampling.js";
import { amountsOf, StepEquation } from "./step-equation.js";
import { thresholdsOf } from "./switching.js";

/** The residual that multigrid leaves is rough, and shows in the solution ten times less or better. */
const ROUGH_RESIDUAL = 10;

/** Vertex-centred finite volumes of second order, solved by Newton's method with the symbolic Jacobian. */
export class FiniteDifference implements Discretisation, NonlinearSystem {
  readonly components: number;
  readonly linear: boolean;
  readonly iterative: boolean;
  readonly explicit: boolean;
  readonly forcing: Expr;
  private readonly step: StepEquation;
  private readonly remainders: Float64Array[];
  private readonly corrections: ArrayVariable[];
  private readonly correctionData: Float64Array[];
  private readonly points: number[];
  private readonly initial: Kernel;
  private readonly dirichlet: Kernel[];
  /** By unknown, then by region. */
  private readonly residuals: Kernel[][];
  private readonly rightSidePasses: (() => Pass)[] = [];
  private rightSides: Kernel[] | undefined;
  /** For the entries of the Jacobian that change during a run. */
  private readonly linearisations: Kernel[] = [];
  private readonly solver: BlockSolver;
  private readonly newton: Newton;
  private readonly conservation: Conservation[];
  private readonly loosened: Float64Array;

  constructor(
    readonly nodes: Nodes,
    problem: Problem,
    upwinds = false,
  ) {
    const { grid } = nodes;
    const { unknowns, equations } = problem;
    const isBox = nodes.axes.length > 1;
    const sampling = new Sampling(problem, nodes);
    const geometry = nodes.axes.map((axis) => new AxisGeometry(nodes, axis));
    const step = new StepEquation(problem, nodes, (e) => sampling.atNodes(e));
    const isConstrained = facesOf(problem).some((face) =>
      face.values.some((e, i) => e && !dirichletValue(face, i)),
    );
    this.step = step;
    this.components = step.state.length;
    this.linear = isLinear(problem);
    this.iterative = !this.linear || isBox;
    this.explicit = step.explicit.every(Boolean) && !isConstrained;
    this.remainders = unknowns.map(() => grid.allocate());
    this.corrections = unknowns.map(() => grid.field());
    this.correctionData = this.corrections.map(({ data }) => data);
    this.points = unknowns.map((_, i) => pointsIn(nodes.freeBox(i)));
    this.loosened = new Float64Array(unknowns.length);
    this.initial = grid.kernel({
      stores: amountsOf(problem).map((amount, c) => [step.state[c].expr, sampling.initial(amount)]),
    });
    this.dirichlet = nodes.axes.flatMap((axis) =>
      (axis.faces ?? []).flatMap((face, side) => {
        const stores = unknowns.flatMap((_, i): [Expr, Expr][] => {
          const value = dirichletValue(face, i);
          return value ? [[step.state[i].expr, unknowns[0].exact ? value : sampling.atNodes(value)]] : [];
        });
        return stores.length ? grid.kernel({ box: nodes.layer(axis, side * axis.cells), stores }) : [];
      }),
    );

    const faces = nodes.axes.map((axis) =>
      axis.faces?.map((face) => ({
        ...face,
        slopes: face.slopes.map((slope) => slope && sampling.atNodes(slope)),
      })),
    );
    const jacobian = new Jacobian(nodes, unknowns.length);
    const balances = unknowns.map((_, i) => new CellBalance(problem, i, geometry, sampling, upwinds));
    this.forcing = step.plain(0, balances[0].source);
    this.residuals = balances.map((balance, i) =>
      regionsOf(nodes, i).map((region) =>
        this.assemble(
          i,
          region,
          balance,
          new Differences(geometry, region.ends, unknowns.length > 1, faces),
          jacobian,
        ),
      ),
    );

    const rowWeights = (isBox || unknowns.length > 1 || this.components > 1 ? equations : []).map(
      ({ divergences }, i) => {
        const volumes = geometry.map((along, a) =>
          along.volume(divergences.find((term) => term.axis === a)?.power ?? along.axis.power),
        );
        const weights = grid.field();
        this.fill(
          { box: nodes.freeBox(i), stores: [[weights.expr, mul(...volumes, step.divisors[i])]] },
          step.explicit[i] && !uses(step.divisors[i], ["t"]),
        );
        return weights;
      },
    );
    this.solver = jacobian.createSolver(
      rowWeights.map(({ data }) => data),
      isBox && !isConstrained && isSelfAdjoint(problem),
    );
    this.newton = new Newton(
      grid,
      unknowns.map((_, i) => ({
        value: step.state[i],
        correction: this.corrections[i],
        box: nodes.freeBox(i),
      })),
      this.linear,
    );
    // Elimination leaves no residual to speak of, unless the stored amount is nonlinear.
    this.conservation = (isBox || this.components > unknowns.length ? unknowns : []).flatMap((_, i) =>
      Conservation.applies(problem, i)
        ? new Conservation(nodes, step, i, rowWeights[i].expr, jacobian.entry(i, i))
        : [],
    );
  }

  initialise(values: State): void {
    this.step.bind(0, values, this.remainders);
    this.initial.run();
    this.solver.reset();
    this.solver.update();
  }

  fillAmounts(t: number, values: State): void {
    this.step.fillAmounts(t, values);
  }

  rightSide(t: number, values: State, out: State): void {
    this.rightSides ??= this.rightSidePasses.map((pass) => this.nodes.grid.kernel(pass()));
    this.step.bind(t, values, out);
    for (const kernel of [...this.dirichlet, ...this.rightSides]) kernel.run(t);
  }

  solve(step: ImplicitStep): SolveOutcome {
    const { dirichlet, conservation, loosened } = this;
    const { t, shift, tolerances, impatient } = step;
    this.step.begin(step, this.remainders);
    for (let i = 0; i < dirichlet.length; i++) dirichlet[i].run(t);
    this.step.rescale();
    for (let i = 0; i < loosened.length; i++)
      loosened[i] = (this.linear ? ROUGH_RESIDUAL : 1) * tolerances[i];
    const outcome = this.newton.solve(this, { shift, tolerances: loosened, impatient });
    if (conservation.length && outcome.status === "converged") {
      if (this.linear) this.residual(loosened);
      for (const mend of conservation) mend.run();
    }
    this.step.fillAmounts(t, step.state);
    return outcome;
  }

  residual(norms: Float64Array): void {
    const { t } = this.step;
    for (let i = 0; i < norms.length; i++) {
      const kernels = this.residuals[i];
      let squares = 0;
      for (let region = 0; region < kernels.length; region++) squares += kernels[region].run(t).sum();
      norms[i] = Math.sqrt(squares / this.points[i]);
    }
  }

  correct(tolerances: Float64Array): LinearOutcome {
    const { linearisations, step } = this;
    for (let i = 0; i < linearisations.length; i++) linearisations[i].run(step.t);
    if (linearisations.length) this.solver.update();
    return this.solver.solve(step.shift.value, this.remainders, this.correctionData, tolerances);
  }

  /** Compiles one equation on one region: its rows of the Jacobian, and the residual, which is returned. */
  private assemble(
    i: number,
    region: Region,
    balance: CellBalance,
    differences: Differences,
    jacobian: Jacobian,
  ): Kernel {
    const { nodes, step } = this;
    const { box } = region;
    const constraint = nodes.axes.map((_, a) => differences.face(a)?.values[i]).find(Boolean);
    const flows = constraint ? ZERO : step.withRates(balance.on(differences));
    const held = constraint?.symbols.has(stateId(i)) === false ? stateOf(constraint)[0].id : stateId(i);
    const pull = constraint && div(mul(-1, step.shift.expr, constraint), derivative(constraint, held));
    const rightSide = constraint ? ZERO : add(flows, balance.source);
    // A capacity may have a gradient in it.
    const linearised = pull
      ? add(pull, mul(step.shift.expr, state(i)))
      : differences.atNode(step.linearised(i, flows), true);

    const neighbours = [...differences.used].map(([id, { unknown, offset }]) => {
      const values = step.state[unknown];
      return [id, call("group", sub(values.at(wrappedOffset(nodes, region, offset)), values.expr))];
    });
    const onGrid = (e: Expr): Expr => step.onGrid(substitute(e, Object.fromEntries(neighbours)));
    const variables = [
      ...stateOf(linearised).map(({ id, unknown }) => ({ id, unknown, offset: undefined })),
      ...[...differences.used].map(([id, difference]) => ({ id, ...difference })),
    ];
    const ids = variables.map(({ id }) => id);
    const [steady, changing]: [Expr, Expr][][] = [[], []];
    for (const { id, unknown, offset } of variables) {
      const entry = derivative(linearised, id);
      if (is(entry, 0)) continue;
      const isNonlinear = uses(entry, ids);
      const isSteady = !isNonlinear && !pull && step.explicit[i] && !uses(entry, ["t"]);
      // sqrt(u) has no slope at 0. Newton's method gets by with any finite one.
      (isSteady ? steady : changing).push([
        jacobian.entry(i, unknown, offset),
        isNonlinear ? finiteOr(onGrid(entry), 0) : entry,
      ]);
    }
    if (steady.length) this.fill({ box, stores: steady }, true);
    if (changing.length) this.fill({ box, stores: changing }, false);

    this.rightSidePasses.push(() => ({
      box,
      stores: [[step.out[i].expr, onGrid(step.plain(i, rightSide))]],
    }));
    const residual = onGrid(pull ?? differences.atNode(step.residual(i, rightSide), true));
    return nodes.grid.kernel({ box, stores: [[step.out[i].expr, residual]], sums: [square(residual)] });
  }

  /** Runs a pass now if it is steady, and otherwise before each linear solve. */
  private fill(pass: Pass, isSteady: boolean): void {
    const kernel = this.nodes.grid.kernel(pass);
    if (isSteady) kernel.run();
    else this.linearisations.push(kernel);
  }
}

/** Whether diffusion is all that couples the nodes, so that each cell's heat capacity makes the Jacobian symmetric. */
function isSelfAdjoint(problem: Problem): boolean {
  const [{ divergences, reaction, storage }, other] = problem.equations;
  const local = [
    reaction,
    ...storage.map(({ capacity }) => capacity),
    ...facesOf(problem).flatMap(({ slopes }) => slopes[0] ?? []),
  ];
  return (
    !other &&
    !thresholdsOf(reaction).length &&
    stateOf(...local).every(({ by }) => !by || by === "t") &&
    divergences.every(({ axis, power, multiplier, flux }) => {
      const { symbol } = problem.axes[axis];
      return (
        isData(multiplier) &&
        !uses(multiplier, [symbol]) &&
        stateOf(flux).every(({ by }) => by === symbol) &&
        divergences.every((term) => term.axis !== axis || term.power === power)
      );
    })
  );
}
