import { derivative } from "../../expr/derivative.js";
import { isData, stateId, stateOf } from "../../expr/symbols.js";
import { add, type Expr, finiteOr, is, mul, neg, square, sub } from "../../expr/tree.js";
import { capacityOf, diffusivityOf, type Equation } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { refuse } from "../errors.js";
import { fluxAlong, treesOf } from "../form/terms.js";
import type { Study } from "../study.js";
import type { Extreme, Inspector } from "./inspector.js";

/** Below this share of a coefficient's size, a negative value is rounding. */
const ROUNDING = 1e-12;

/** Refuses an equation that runs backward in time in some place or direction. */
class ParabolicCheck {
  private readonly equation: Equation;
  private readonly pointer: string;
  private readonly name: string;

  constructor(
    private readonly study: Study,
    private readonly inspector: Inspector,
    private readonly i: number,
  ) {
    this.equation = study.problem.equations[i];
    this.pointer = study.system.equations[i].pointer;
    this.name = study.problem.unknowns[i].name;
  }

  run(): void {
    const { study, equation, i, name } = this;
    const { axes, equations } = study.problem;
    const least = this.negative(capacityOf(equation, i));
    if (least)
      refuse(
        this.pointer,
        `The coefficient of ${name}_t is of changing sign${least.where}. It must not be negative inside the domain.`,
      );
    const others = [
      ...new Set(stateOf(...treesOf(equation)).map(({ unknown, by }) => (by ? unknown : i))),
    ].filter((j) => j !== i);
    let isCoupled = false;
    for (const [a, axis] of axes.entries()) {
      const entry = (row: number, column: number): Expr => diffusivityOf(equations[row], column, axis, a);
      const partners = others.filter((j) => !is(entry(i, j), 0) && !is(entry(j, i), 0));
      isCoupled ||= partners.length > 0;
      if (!partners.length) this.ownDiffusion(entry(i, i), axis.name);
      else if (partners.length === 1 && equation.storage.length) this.pair(partners[0], entry);
    }
    if (!isCoupled) this.mixedDerivatives();
  }

  /** Where `e` is most negative, if it is so anywhere. What depends on the unknowns is known only at the start. */
  private negative(e: Expr, scale = e): Extreme | undefined {
    const { inspector } = this;
    const [box, times] = [inspector.nodes.freeBox(this.i), isData(e) ? [...inspector.times, 0] : [0]];
    const least = inspector.largest(finiteOr(neg(inspector.onInitialData(e)), 0), box, times);
    if (least.value <= 0) return undefined;
    return least.value >
      ROUNDING * inspector.magnitude(finiteOr(inspector.onInitialData(scale), 0), box, times).value
      ? least
      : undefined;
  }

  private ownDiffusion(diffusivity: Expr, axis: string): void {
    const { name } = this;
    const least = this.negative(diffusivity);
    if (!least) return;
    const start = isData(diffusivity) ? "" : " on the initial data";
    const side = this.equation.storage.length ? `with ${name}_t on the left, ` : "";
    refuse(
      this.pointer,
      `This is backward diffusion, which is ill-posed: ${side}the coefficient of ${name}_${axis}${axis} is ${short(-least.value)}${start}${least.where}. Check its sign. If the data are given at the end, as a payoff is, let time run back from there.`,
    );
  }

  /** Two unknowns that diffuse into each other. If one is not stored, the pair is a fourth-order equation. */
  private pair(j: number, entry: (row: number, column: number) => Expr): void {
    const { i, name } = this;
    const { equations, unknowns } = this.study.problem;
    const across = mul(entry(i, j), entry(j, i));
    if (!equations[j].storage.length) {
      const least = is(entry(j, j), 0) && this.negative(neg(across));
      if (least)
        refuse(
          this.pointer,
          `This is backward diffusion of fourth order${least.where}, which is ill-posed: with ${name}_t on the left, the fourth derivative needs a minus sign, as in u_t = -u_xxxx.`,
        );
      return;
    }
    const isPlain =
      unknowns.length === 2 && is(capacityOf(equations[i], j), 0) && is(capacityOf(equations[j], i), 0);
    const trace = add(
      mul(entry(i, i), capacityOf(equations[j], j)),
      mul(entry(j, j), capacityOf(equations[i], i)),
    );
    const least =
      isPlain && (this.negative(sub(mul(entry(i, i), entry(j, j)), across), across) ?? this.negative(trace));
    if (least)
      refuse(
        this.pointer,
        `The cross-diffusion of ${name} and ${unknowns[j].name} makes backward diffusion${least.where}, which is ill-posed: the matrix of diffusivities has a negative eigenvalue.`,
      );
  }

  private mixedDerivatives(): void {
    const { equation, i, name } = this;
    const { axes } = this.study.problem;
    const off = (a: number, b: number): Expr => {
      const [first, second] = [axes[a].symbol, axes[b].symbol];
      const inFluxes = [
        derivative(fluxAlong(equation, a), stateId(i, second)),
        derivative(fluxAlong(equation, b), stateId(i, first)),
      ];
      return mul(0.5, add(derivative(equation.reaction, stateId(i, first + second)), ...inFluxes));
    };
    const pairs = [
      [0, 1],
      [0, 2],
      [1, 2],
    ].filter(([a, b]) => b < axes.length && !is(off(a, b), 0));
    if (!pairs.length) return;
    const diagonal = axes.map((axis, a) => diffusivityOf(equation, i, axis, a));
    const minors = pairs.map(([a, b]) => [
      sub(mul(diagonal[a], diagonal[b]), square(off(a, b))),
      square(off(a, b)),
    ]);
    if (pairs.length > 1) {
      const [a, b, c] = diagonal;
      const [p, q, r] = [off(1, 2), off(0, 2), off(0, 1)];
      minors.push([
        add(mul(a, b, c), mul(2, p, q, r), mul(-1, a, p, p), mul(-1, b, q, q), mul(-1, c, r, r)),
        mul(a, b, c),
      ]);
    }
    for (const [minor, scale] of minors) {
      const least = this.negative(minor, scale);
      if (!least) continue;
      refuse(
        this.pointer,
        `The mixed derivatives of ${name} outweigh the diffusion${least.where}, which makes it backward diffusion in some direction. a*u_xx + b*u_xy + c*u_yy needs b^2 <= 4*a*c.`,
      );
    }
  }
}

export function checkParabolic(study: Study, inspector: Inspector): void {
  for (const i of study.problem.equations.keys()) new ParabolicCheck(study, inspector, i).run();
}
