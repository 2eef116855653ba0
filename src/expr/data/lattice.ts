import { countUpTo, digest, type Lookup, NO_KNOTS } from "../lookup.js";

/** Values on the nodes of a box, the first axis slowest, and linear along each axis between them. */
export class Lattice implements Lookup {
  readonly key: string;
  private readonly point = new Float64Array(3);

  /** `differentiated` has a bit for each axis along which this is the values' slope. */
  constructor(
    private readonly nodes: readonly Float64Array[],
    private readonly values: Float64Array,
    private readonly differentiated = 0,
    private readonly contents = digest(values, ...nodes),
  ) {
    this.key = `lattice ${differentiated} ${contents}`;
  }

  readonly at = (a: number, b: number, c: number): number => {
    const { point } = this;
    point[0] = a;
    point[1] = b;
    point[2] = c;
    return this.blend(0, 0);
  };

  slope(axis: number): Lattice | undefined {
    if (this.isSlope(axis)) return undefined;
    return new Lattice(this.nodes, this.values, this.differentiated | (1 << axis), this.contents);
  }

  knots(axis: number): Float64Array {
    return this.nodes[axis].subarray(1, -1);
  }

  jumps(axis: number): Float64Array {
    return this.isSlope(axis) ? this.knots(axis) : NO_KNOTS;
  }

  /** The extremes of a multilinear function lie at the corners of its pieces. */
  range(lows: readonly number[], highs: readonly number[]): [number, number] {
    const [first, second = [0], third = [0]] = this.nodes.map((nodes, a) => [
      lows[a],
      ...nodes.subarray(countUpTo(nodes, lows[a]), countUpTo(nodes, highs[a])),
      highs[a],
    ]);
    let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const a of first) {
      for (const b of second) {
        for (const c of third) {
          const value = this.at(a, b, c);
          least = Math.min(least, value);
          most = Math.max(most, value);
        }
      }
    }
    return [least, most];
  }

  text(): undefined {
    return undefined;
  }

  private isSlope(axis: number): boolean {
    return (this.differentiated & (1 << axis)) !== 0;
  }

  private blend(axis: number, index: number): number {
    if (axis === this.nodes.length) return this.values[index];
    const nodes = this.nodes[axis];
    const cell = Math.max(0, Math.min(countUpTo(nodes, this.point[axis]) - 1, nodes.length - 2));
    const below = this.blend(axis + 1, index * nodes.length + cell);
    const above = this.blend(axis + 1, index * nodes.length + cell + 1);
    const width = nodes[cell + 1] - nodes[cell];
    if (this.isSlope(axis)) return (above - below) / width;
    return below + (above - below) * Math.max(0, Math.min((this.point[axis] - nodes[cell]) / width, 1));
  }
}
