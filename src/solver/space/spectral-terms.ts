import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { add, div, type Expr, mul, square, sub, sym, uses } from "../../expr/tree.js";
import { axisNames, type Problem } from "../problem.js";
import type { Nodes } from "./nodes.js";
import { type Complex, type Spectra, times } from "./spectra.js";

/** A derivative of u that the equation has. */
export interface SpectralTerm {
  name: string;
  /** Its symbol; for a flux, that of u_aa. */
  symbol: Complex;
  /** Of (k u_a)_a, where k varies along a. */
  flux?: { axis: number; conductivity: Expr };
}

/** The right-hand side less its source, in u and a symbol for each derivative. */
export function spectralForm(problem: Problem, spectra: Spectra): { slope: Expr; terms: SpectralTerm[] } {
  const names = axisNames(problem);
  const terms = new Map<string, SpectralTerm>();
  const term = (name: string, symbol: Complex, flux?: SpectralTerm["flux"]): Expr => {
    terms.set(name, { name, symbol, flux });
    return sym(name);
  };
  for (const [a, name] of names.entries())
    if (uses(problem.reaction, [`u_${name}`])) term(`u_${name}`, spectra.symbol(a));
  const parts = [
    ...problem.diffusion.map(({ axis, multiplier, conductivity }, i) =>
      uses(conductivity, [names[axis]])
        ? mul(multiplier, term(`u_flux${i}`, spectra.symbol(axis, axis), { axis, conductivity }))
        : mul(multiplier, conductivity, term(`u_${names[axis].repeat(2)}`, spectra.symbol(axis, axis))),
    ),
    ...problem.mixed.map(({ axes: [a, b], coefficient }) =>
      mul(coefficient, term(`u_${names[a]}${names[b]}`, spectra.symbol(a, b))),
    ),
    problem.reaction,
  ];
  return { slope: add(...parts.map((part) => div(part, problem.capacity))), terms: [...terms.values()] };
}

/** A function that writes the term, for the field last analysed, to `out`. */
export function termEvaluator(
  nodes: Nodes,
  spectra: Spectra,
  { symbol, flux }: SpectralTerm,
  out: ArrayVariable,
): (t: number) => void {
  if (!flux) {
    const synthesise = spectra.synthesiser(symbol);
    return () => synthesise(out.data);
  }
  const { axis, conductivity } = flux;
  const gradient = spectra.synthesiser(spectra.symbol(axis));
  const scale: Kernel = nodes.grid.kernel({
    stores: [[out.expr, mul(conductivity, out.expr)]],
    sums: [conductivity],
  });
  // Two first derivatives miss the Nyquist mode, which would then never decay. It gets the mean conductivity.
  const mean = spectra.grid.scalar();
  const nyquist = mul(
    mean.expr,
    sub(square(spectra.oddWavenumbers[axis]), square(spectra.wavenumbers[axis])),
  );
  const [re, im] = times(times(spectra.symbol(axis), [1 / spectra.points, 0]), spectra.work.value);
  const [restRe, restIm] = times([nyquist, 0], spectra.amplitudes.value);
  const divergence = spectra.assign(spectra.work, [add(re, restRe), add(im, restIm)]);
  return (t) => {
    gradient(out.data);
    mean.value = scale.run(t).sum() / spectra.points;
    spectra.transform.forward(out.data, spectra.work);
    divergence.run();
    spectra.transform.inverse(spectra.work, out.data);
  };
}
