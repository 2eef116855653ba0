// The little arithmetic that the truths need. None of it is the product's.

export type Curve = (x: number) => number;

/** The root of `f` between two places where its signs differ. */
export function root(f: Curve, from: number, to: number): number {
  let [low, high] = [from, to];
  const rises = f(high) > 0;
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (f(middle) > 0 === rises) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/** Ten-point Gauss-Legendre on [-1, 1]: the positive nodes, with their weights. */
const GAUSS = [
  [0.1488743389816312, 0.2955242247147529],
  [0.4333953941292472, 0.2692667193099963],
  [0.6794095682990244, 0.219086362515982],
  [0.8650633666889845, 0.1494513491505806],
  [0.9739065285171717, 0.0666713443086881],
];

/** Nodes and weights on [0, 1], in about so many panels, which end on the breaks. */
export function quadrature(breaks: readonly number[], panels: number): [at: number, weight: number][] {
  const cuts = [0, ...breaks.toSorted((a, b) => a - b), 1];
  return cuts.slice(1).flatMap((to, piece) => {
    const count = Math.ceil(panels * (to - cuts[piece]));
    const half = (to - cuts[piece]) / count / 2;
    return Array.from({ length: count }, (_, i) => cuts[piece] + (2 * i + 1) * half).flatMap((middle) =>
      GAUSS.flatMap(([node, weight]) =>
        [-node, node].map((x): [number, number] => [middle + half * x, half * weight]),
      ),
    );
  });
}

/** A value from a fine and a coarse computation, whose difference is its uncertainty. */
export function twice(compute: (fineness: number) => number): { value: number; uncertainty: number } {
  const value = compute(2);
  return { value, uncertainty: Math.abs(value - compute(1)) };
}

/** The central difference of sixth order. */
export function slope(f: Curve, x: number, h: number): number {
  return [45, -9, 1].reduce((sum, c, i) => sum + c * (f(x + (i + 1) * h) - f(x - (i + 1) * h)), 0) / (60 * h);
}

/** The largest value on [0, 1]: each peak among even samples is climbed by golden section. */
export function largest(f: Curve, samples: number): number {
  const values = Array.from({ length: samples + 1 }, (_, i) => f(i / samples));
  const peaks = [...values.keys()].filter((i) => !(values[i - 1] > values[i] || values[i + 1] > values[i]));
  const climbed = peaks
    .sort((a, b) => values[b] - values[a])
    .slice(0, 8)
    .map((i) => {
      let [low, high] = [Math.max(0, i - 1) / samples, Math.min(samples, i + 1) / samples];
      while (high - low > 1e-13) {
        const inset = 0.382 * (high - low);
        if (f(low + inset) > f(high - inset)) high -= inset;
        else low += inset;
      }
      return f(low);
    });
  return Math.max(...values, ...climbed);
}

/** Bessel's J of order 0 or 1: his integral by the trapezoidal rule, and Hankel's expansion far out. */
export function bessel(order: number, x: number): number {
  if (x < 25) {
    const count = 12 + Math.ceil(Math.abs(x));
    let sum = 0;
    for (let i = 0.5; i < count; i++)
      sum += Math.cos((order * Math.PI * i) / count - x * Math.sin((Math.PI * i) / count));
    return sum / count;
  }
  const phase = x - (order / 2 + 0.25) * Math.PI;
  const waves = [Math.cos(phase), -Math.sin(phase), -Math.cos(phase), Math.sin(phase)];
  let sum = 0;
  for (let k = 0, term = 1; k < 16; k++) {
    sum += term * waves[k % 4];
    term *= (4 * order * order - (2 * k + 1) ** 2) / (8 * (k + 1) * x);
  }
  return Math.sqrt(2 / (Math.PI * x)) * sum;
}
