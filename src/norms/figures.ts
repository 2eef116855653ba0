// Figures of dense fields, after a run.
import { type GridAxis, measureOf } from "../solver/space/nodes.js";

export interface Figures {
  min: number;
  max: number;
  mean: number;
  /** The root mean square. */
  rms: number;
}

export function volumeOf(axes: readonly GridAxis[]): number {
  return axes.reduce((volume, axis) => volume * measureOf(axis), 1);
}

export function figuresOf(axes: readonly GridAxis[], values: Float64Array): Figures {
  const [outer, middle, inner] = [[1], [1], ...axes.map(({ volumes }) => volumes)].slice(-3);
  let [min, max, sum, squares, at] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0, 0];
  for (let i = 0; i < outer.length; i++) {
    for (let j = 0; j < middle.length; j++) {
      let [rowSum, rowSquares] = [0, 0];
      for (let k = 0; k < inner.length; k++) {
        const value = values[at++];
        if (value < min) min = value;
        if (value > max) max = value;
        rowSum += inner[k] * value;
        rowSquares += inner[k] * value * value;
      }
      sum += outer[i] * middle[j] * rowSum;
      squares += outer[i] * middle[j] * rowSquares;
    }
  }
  const volume = volumeOf(axes);
  return { min: min + 0, max: max + 0, mean: sum / volume, rms: Math.sqrt(squares / volume) };
}

export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const out = new Float64Array(a.length);
  for (let i = 0; i < out.length; i++) out[i] = a[i] - b[i];
  return out;
}

/** The square of the H1 seminorm, by forward differences. */
export function squaredSeminorm(axes: readonly GridAxis[], values: Float64Array): number {
  let stride = values.length;
  return axes.reduce((total, axis, a) => {
    const { count, cells, edges } = axis;
    stride /= count;
    const slopes = new Float64Array(values.length);
    for (let p = 0; p < values.length; p++) {
      const i = Math.floor(p / stride) % count;
      if (i < cells)
        slopes[p] = (values[p + (i + 1 < count ? 1 : -i) * stride] - values[p]) / (edges[i + 1] - edges[i]);
    }
    const volumes = axis.volumes.map((_, i) =>
      i < cells ? measureOf({ ...axis, ends: [edges[i], edges[i + 1]] }) : 0,
    );
    return total + figuresOf(axes.with(a, { ...axis, volumes }), slopes).rms ** 2 * volumeOf(axes);
  }, 0);
}
