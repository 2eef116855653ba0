import type { ArrayVariable } from "../expr/kernel/variables.js";
import { add, call, div, type Expr, factorsOf, is, mul, square, sub, termsOf, uses } from "../expr/tree.js";
import { splitFactors } from "../expr/walk.js";
import { diffusivity, isDirichlet, type Problem } from "../solver/problem.js";
import { Coefficients } from "../solver/space/coefficients.js";
import type { Nodes } from "../solver/space/nodes.js";
import type { Spectra } from "../solver/space/spectra.js";

/** Squares of the H1 seminorm of u and of the error, and the energy (A u, u). */
export interface Seminorms {
  solutionV: number;
  errorV: number;
  energy: number;
}

export interface SeminormSubject {
  problem: Problem;
  nodes: Nodes;
  u: ArrayVariable;
  /** u less the reference, if there is one. */
  error: ArrayVariable | undefined;
  withEnergy: boolean;
}

export type SeminormGauge = (t: number, out: Seminorms) => void;

/** By forward differences. */
export function differenceSeminorms({
  problem,
  nodes,
  u,
  error,
  withEnergy,
}: SeminormSubject): SeminormGauge {
  const { grid, axes } = nodes;
  // No edge starts at the last node. In one dimension the loop stops short of it; in more its weight is 0.
  const box = nodes.box(({ cells, count }) => [0, axes.length > 1 ? count : cells]);
  const edges = axes.map(({ faces, count, slot, spacing }) =>
    faces && axes.length > 1 ? grid.along(slot, new Float64Array(count).fill(spacing, 0, -1)) : spacing,
  );
  const weight = (...along: number[]): Expr =>
    mul(...axes.map((axis, a) => (along.includes(a) ? edges[a] : axis.weight)));
  const slope = (v: ArrayVariable, a: number): Expr =>
    div(call("group", sub(v.at(nodes.offset(axes[a], 1)), v.expr)), axes[a].spacing);
  const seminorm = (v: ArrayVariable): Expr =>
    add(...axes.map((_, a) => mul(weight(a), square(slope(v, a)))));
  const energy = (): Expr => {
    const coefficients = new Coefficients(problem, nodes);
    return add(
      ...problem.diffusion.map((term) =>
        mul(
          coefficients.pointwise(term.multiplier),
          coefficients.onEdge(term, 1),
          weight(term.axis),
          square(slope(u, term.axis)),
        ),
      ),
      ...problem.mixed.map(({ axes: [a, b], coefficient }) =>
        mul(coefficient, weight(a, b), slope(u, a), slope(u, b)),
      ),
    );
  };
  const arrays = error ? [u, error] : [u];
  // The halo past a periodic axis takes the first nodes, so one pass serves every edge.
  const wraps = axes
    .filter((axis) => !axis.faces)
    .map((axis) =>
      grid.kernel({
        box: nodes.layer(axis, 0),
        stores: arrays.map((v) => [v.at(nodes.offset(axis, axis.count)), v.expr]),
      }),
    );
  const robin = axes.flatMap((axis, a) =>
    (withEnergy ? (axis.faces ?? []) : []).flatMap((face, side) => {
      if (isDirichlet(face) || is(face.alpha, 0)) return [];
      const transfer = mul(
        diffusivity(problem, a),
        div(face.alpha, face.beta),
        div(nodes.weight, axis.weight),
      );
      return grid.kernel({
        box: nodes.layer(axis, side * axis.cells),
        sums: [mul(transfer, square(u.expr))],
      });
    }),
  );
  const kernel = grid.kernel({ box, sums: [...arrays.map(seminorm), ...(withEnergy ? [energy()] : [])] });
  return (t, out) => {
    for (const wrap of wraps) wrap.run();
    kernel.run(t);
    out.solutionV = kernel.sum(0);
    out.errorV = error ? kernel.sum(1) : 0;
    out.energy = withEnergy ? kernel.sum(arrays.length) : 0;
    for (const face of robin) out.energy += face.run(t).sum();
  };
}

/** `e` as a short sum of functions of time times functions of space, if it is one. */
function separated(e: Expr): [time: Expr, space: Expr][] | undefined {
  const separable = (factor: Expr): boolean =>
    [...factor.symbols].every((name) => "xyz".includes(name)) ||
    (factor.symbols.size === 1 && factor.symbols.has("t"));
  if (termsOf(e).length > 3 || !termsOf(e).flatMap(factorsOf).every(separable)) return undefined;
  return termsOf(e).map((term) => splitFactors(term, (factor) => uses(factor, ["t"])));
}

/** By the spectral gradient. `reference` is what the error is taken against. */
export function spectralSeminorms(
  { problem, nodes, u, error, withEnergy }: SeminormSubject,
  spectra: Spectra,
  reference: Expr | undefined,
): SeminormGauge {
  const { amplitudes, work, wavenumbers, multiplicity, points, transform } = spectra;
  const weight = mul(nodes.volume, multiplicity, add(...wavenumbers.map(square)));
  const seminorm = ([re, im]: readonly Expr[]): Expr => mul(weight, add(square(re), square(im)));
  // The transform is linear, so the steady parts of a reference are transformed once and not at every step.
  const terms =
    error &&
    reference &&
    separated(reference)?.map(([time, space]) => {
      const spectrum = spectra.spectrum();
      nodes.grid.kernel({ stores: [[error.expr, div(space, points)]] }).run();
      transform.forward(error.data, spectrum);
      return spectrum.value.map((part) => mul(time, part));
    });
  const errorAmplitudes = [0, 1].map((part) =>
    terms
      ? sub(amplitudes.value[part], add(...terms.map((term) => term[part])))
      : div(work.value[part], points),
  );
  const kernel = spectra.grid.kernel({
    sums: [seminorm(amplitudes.value), ...(error ? [seminorm(errorAmplitudes)] : [])],
  });
  const energy = withEnergy ? spectralEnergy(problem, nodes, spectra) : undefined;
  return (t, out) => {
    if (spectra.holds !== u.data) spectra.analyse(u.data);
    out.energy = energy ? energy(t) : 0;
    if (error && !terms) transform.forward(error.data, work);
    out.solutionV = kernel.run(t).sum(0);
    out.errorV = error ? kernel.sum(1) : 0;
  };
}

function spectralEnergy(problem: Problem, nodes: Nodes, spectra: Spectra): (t: number) => number {
  const form = (gradient: Expr[]): Expr =>
    add(
      ...gradient.map((component, a) => mul(diffusivity(problem, a), square(component))),
      ...problem.mixed.map(({ axes: [a, b], coefficient }) => mul(coefficient, gradient[a], gradient[b])),
    );
  const symbol = form(spectra.wavenumbers);
  if (!uses(symbol, "xyz")) {
    const sums = [
      mul(nodes.volume, spectra.multiplicity, symbol, add(...spectra.amplitudes.value.map(square))),
    ];
    const kernel = spectra.grid.kernel({ sums });
    return (t) => kernel.run(t).sum();
  }
  const gradient = nodes.axes.map((_, a) => ({
    array: nodes.grid.field(),
    write: spectra.synthesiser(spectra.symbol(a)),
  }));
  const kernel = nodes.grid.kernel({
    sums: [mul(nodes.weight, form(gradient.map(({ array }) => array.expr)))],
  });
  return (t) => {
    for (const { array, write } of gradient) write(array.data);
    return kernel.run(t).sum();
  };
}
