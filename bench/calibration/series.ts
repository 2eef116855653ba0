import { type Curve, quadrature, root } from "./numerics.js";

export interface Mode {
  wavenumber: number;
  /** It decays as exp(-rate time). */
  rate: number;
  shape: Curve;
}

/** A mode that has decayed by this exponent is left out. */
const SPENT = 32;

/** The wavenumber past which diffusion has left nothing by a time. */
export function lastWavenumber(time: number): number {
  return Math.sqrt(SPENT / time) + Math.PI;
}

/** The coefficients of `f` in modes that are orthogonal under the weight. */
export function project(f: Curve, breaks: number[], modes: Mode[], weight: Curve = () => 1): number[] {
  const panels = Math.max(32, ...modes.map(({ wavenumber }) => wavenumber / 2.5));
  const points = quadrature(breaks, panels).map(([at, share]) => ({
    at,
    share: share * weight(at),
    value: f(at),
  }));
  return modes.map(({ shape }) => {
    let [overlap, norm] = [0, 0];
    for (const { at, share, value } of points) {
      const height = shape(at);
      overlap += share * height * value;
      norm += share * height * height;
    }
    return overlap / norm;
  });
}

export function superposed(modes: Mode[], amplitudes: number[]): Curve {
  const live = [...modes.keys()].filter((n) => Math.abs(amplitudes[n]) > 1e-16);
  return (x) => live.reduce((sum, n) => sum + amplitudes[n] * modes[n].shape(x), 0);
}

/** The solution from a start: a particular one, and what the start differs from it by, decaying mode by mode. */
export function relaxation(
  start: { value: Curve; breaks: number[] },
  particular: (x: number, time: number) => number,
  modes: Mode[],
  weight?: Curve,
): (time: number) => Curve {
  const coefficients = project((x) => start.value(x) - particular(x, 0), start.breaks, modes, weight);
  return (time) => {
    const transient = superposed(
      modes,
      coefficients.map((c, n) => c * Math.exp(-modes[n].rate * time)),
    );
    return (x) => particular(x, time) + transient(x);
  };
}

/** The modes of w'' on [0, 1] with w_n + biot w = 0 at each end. An infinite Biot number holds the value. */
export function slabModes(biots: readonly number[], earliest: number): Mode[] {
  const count = Math.ceil(lastWavenumber(earliest) / Math.PI);
  const phase = (biot: number, wavenumber: number): number => Math.atan2(biot, wavenumber);
  return Array.from({ length: count }, (_, n) => {
    const excess = (k: number): number => k - n * Math.PI - phase(biots[0], k) - phase(biots[1], k);
    const wavenumber = root(excess, 0, (n + 2) * Math.PI);
    const lag = phase(biots[0], wavenumber);
    return { wavenumber, rate: wavenumber ** 2, shape: (x) => Math.cos(wavenumber * x - lag) };
  });
}
