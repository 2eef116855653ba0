import { derivative } from "../expr/derivative.js";
import { isData, stateId, stateOf } from "../expr/symbols.js";
import { add, type Expr, is, mul, neg, pow, sym, ZERO } from "../expr/tree.js";
import { substitute, withZero } from "../expr/walk.js";
import { capacityOf, dirichletValue, expandedDivergence, isAffine, type Problem } from "../solver/problem.js";

/** `multiplier (conductivity u_a)_a` along axis a, with the weight of the declared coordinates understood. */
export interface Diffusion {
  axis: number;
  multiplier: Expr;
  conductivity: Expr;
}

/** A Dirichlet face, or one with `u_n + transfer u = data`. */
export interface LinearFace {
  transfer: Expr | undefined;
  data: Expr;
}

/** A problem as the paper takes it: `capacity u_t = diffusion + mixed + reaction + source`, with linear faces. */
export interface Semilinear {
  capacity: Expr;
  diffusion: Diffusion[];
  mixed: { axes: readonly [number, number]; coefficient: Expr }[];
  /** In u and its first derivatives. */
  reaction: Expr;
  /** By axis: none if it is periodic. */
  faces: LinearFace[][];
}

const U = stateId(0);

function linearFaces({ axes, equations: [{ divergences }] }: Problem): LinearFace[][] | undefined {
  let isLinear = true;
  const faces = axes.map((axis, a) =>
    (axis.faces ?? []).map((face, side): LinearFace => {
      const value = dirichletValue(face, 0);
      if (value) return { transfer: undefined, data: value };
      const slope = face.slopes[0] ?? (divergences.some((term) => term.axis === a) ? undefined : ZERO);
      isLinear &&= !face.values[0] && !!slope && isAffine(slope) && stateOf(slope).every(({ by }) => !by);
      const outward = mul(side ? 1 : -1, slope ?? ZERO);
      return { transfer: neg(derivative(outward, U)), data: substitute(outward, { [U]: 0 }) };
    }),
  );
  return isLinear ? faces : undefined;
}

function read(problem: Problem): Semilinear | string {
  const { axes, equations, unknowns } = problem;
  if (unknowns.some(({ hidden }) => hidden)) return "The equation is of fourth order.";
  if (equations.length > 1)
    return "The problem is a system, and the theorems are checked for one equation only.";
  const [equation] = equations;
  const capacity = capacityOf(equation, 0);
  if (!isData(capacity) || !equation.storage.every(({ amount }) => amount.id === U))
    return "What is stored is not a fixed multiple of the unknown.";
  const quasilinear = "The diffusion depends on the solution, and the theorems take a fixed operator A.";

  // A radius that is written out, and not declared, is a weight on the whole equation.
  const weight = mul(
    ...axes.map(({ symbol, power }, a) =>
      pow(sym(symbol), (equation.divergences.find((term) => term.axis === a)?.power ?? power) - power),
    ),
  );
  const diffusion: Diffusion[] = [];
  const lowerOrder = [equation.reaction];
  for (const term of equation.divergences) {
    const { axis, power, multiplier, flux } = term;
    const slope = stateId(0, axes[axis].symbol);
    const conductivity = derivative(flux, slope);
    if (!is(conductivity, 0) && !(isData(multiplier) && isData(conductivity))) return quasilinear;
    const area = pow(sym(axes[axis].symbol), power - axes[axis].power);
    if (!is(conductivity, 0))
      diffusion.push({
        axis,
        multiplier: mul(multiplier, weight, pow(area, -1)),
        conductivity: mul(conductivity, area),
      });
    lowerOrder.push(
      mul(multiplier, expandedDivergence({ ...term, flux: substitute(flux, { [slope]: 0 }) }, axes)),
    );
  }
  const rest = mul(weight, add(...lowerOrder));
  const second = stateOf(rest).filter(({ by }) => by.length > 1);
  if (second.some(({ id, by }) => by[0] === by[1] || !isData(derivative(rest, id)))) return quasilinear;
  const faces = linearFaces(problem);
  if (!faces) return "A boundary condition is not linear in the unknown and its slope across the face.";
  const axisOf = (symbol: string): number => axes.findIndex((axis) => axis.symbol === symbol);
  return {
    capacity: mul(weight, capacity),
    diffusion,
    mixed: second.map(({ id, by }) => ({
      axes: [axisOf(by[0]), axisOf(by[1])],
      coefficient: derivative(rest, id),
    })),
    reaction: withZero(
      rest,
      second.map(({ id }) => id),
    ),
    faces,
  };
}

const known = new WeakMap<Problem, Semilinear | string>();

/** The problem in the paper's form, or why it has none. */
export function semilinearForm(problem: Problem): Semilinear | string {
  const form = known.get(problem) ?? read(problem);
  known.set(problem, form);
  return form;
}

/** The coefficient of u_aa. */
export function diffusivity({ diffusion }: Semilinear, axis: number): Expr {
  return add(
    ...diffusion.filter((term) => term.axis === axis).map((term) => mul(term.multiplier, term.conductivity)),
  );
}
