import type { ArrayVariable } from "../expr/kernel/variables.js";
import { add, call, div, type Expr, factorsOf, is, mul, square, sub, termsOf, uses } from "../expr/tree.js";
import { splitFactors } from "../expr/walk.js";
import type { Problem } from "../solver/problem.js";
import { areaAt, measureOf, type Nodes, widthBeside } from "../solver/space/nodes.js";
import { Sampling } from "../solver/space/sampling.js";
import type { Spectra } from "../solver/space/spectra.js";
import { diffusivity, type Semilinear } from "./semilinear.js";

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
  /** Given where the energy is wanted. */
  form: Semilinear | undefined;
}

export type SeminormMeter = (t: number, out: Seminorms) => void;

/** By forward differences. */
export function differenceSeminorms({ problem, nodes, u, error, form }: SeminormSubject): SeminormMeter {
  const { grid, axes } = nodes;
  // No edge starts at the last node. In one dimension the loop stops short of it; in more its weight is 0.
  const box = nodes.box(({ cells, count }) => [0, axes.length > 1 ? count : cells]);
  const edges = axes.map((axis) =>
    axis.spacing && !axis.power && !(axis.faces && axes.length > 1)
      ? axis.spacing
      : nodes.along(axis, (i) =>
          i < axis.cells ? measureOf({ ...axis, ends: [axis.edges[i], axis.edges[i + 1]] }) : 0,
        ),
  );
  const widths = axes.map((axis) => axis.spacing ?? nodes.along(axis, (i) => widthBeside(axis, i, 1) || 1));
  const weight = (...along: number[]): Expr =>
    mul(...axes.map((axis, a) => (along.includes(a) ? edges[a] : axis.weight)));
  const slope = (v: ArrayVariable, a: number): Expr =>
    div(call("group", sub(v.at(nodes.offset(axes[a], 1)), v.expr)), widths[a]);
  const seminorm = (v: ArrayVariable): Expr =>
    add(...axes.map((_, a) => mul(weight(a), square(slope(v, a)))));
  const energy = ({ diffusion, mixed }: Semilinear): Expr => {
    const sampling = new Sampling(problem, nodes);
    return add(
      ...diffusion.map(({ axis, multiplier, conductivity }) =>
        mul(multiplier, sampling.onFace(conductivity, axis, 1, true), weight(axis), square(slope(u, axis))),
      ),
      ...mixed.map(({ axes: [a, b], coefficient }) =>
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
    (form?.faces[a] ?? []).flatMap(({ transfer }, side) => {
      if (!form || !transfer || is(transfer, 0)) return [];
      const area = mul(div(nodes.weight, axis.weight), areaAt(axis, axis.ends[side]));
      const sums = [mul(diffusivity(form, a), transfer, area, square(u.expr))];
      return grid.kernel({ box: nodes.layer(axis, side * axis.cells), sums });
    }),
  );
  const kernel = grid.kernel({ box, sums: [...arrays.map(seminorm), ...(form ? [energy(form)] : [])] });
  return (t, out) => {
    for (const wrap of wraps) wrap.run();
    kernel.run(t);
    out.solutionV = kernel.sum(0);
    out.errorV = error ? kernel.sum(1) : 0;
    out.energy = form ? kernel.sum(arrays.length) : 0;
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
  { nodes, u, error, form }: SeminormSubject,
  spectra: Spectra,
  unknown: number,
  reference: Expr | undefined,
): SeminormMeter {
  const amplitudes = spectra.of(unknown);
  const { work, wavenumbers, multiplicity, points, transform } = spectra;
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
  const energy = form && spectralEnergy(form, nodes, spectra);
  return (t, out) => {
    if (unknown > 0 || spectra.holds !== u.data) spectra.analyse(u.data, unknown);
    out.energy = energy ? energy(t) : 0;
    if (error && !terms) transform.forward(error.data, work);
    out.solutionV = kernel.run(t).sum(0);
    out.errorV = error ? kernel.sum(1) : 0;
  };
}

function spectralEnergy(form: Semilinear, nodes: Nodes, spectra: Spectra): (t: number) => number {
  const density = (gradient: Expr[]): Expr =>
    add(
      ...gradient.map((component, a) => mul(diffusivity(form, a), square(component))),
      ...form.mixed.map(({ axes: [a, b], coefficient }) => mul(coefficient, gradient[a], gradient[b])),
    );
  const symbol = density(spectra.wavenumbers);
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
    sums: [mul(nodes.weight, density(gradient.map(({ array }) => array.expr)))],
  });
  return (t) => {
    for (const { array, write } of gradient) write(array.data);
    return kernel.run(t).sum();
  };
}
