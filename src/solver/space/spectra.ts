import { Grid } from "../../expr/kernel/grid.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { add, call, type Expr, mul, neg, type Operand, square, sub } from "../../expr/tree.js";
import { createTransform } from "../algebra/fourier/create.js";
import type { RealTransform, Spectrum } from "../algebra/transform.js";
import type { Nodes } from "./nodes.js";

export type Complex = readonly [re: Operand, im: Operand];

export function times([a, b]: Complex, [c, d]: Complex): Complex {
  return [sub(mul(a, c), mul(b, d)), add(mul(a, d), mul(b, c))];
}

/** A spectrum that kernels can read and write. */
export interface SpectrumVariable extends Spectrum {
  readonly value: readonly [Expr, Expr];
}

/** The Fourier side of a periodic grid. A spectrum here holds amplitudes: the transform over the point count. */
export class Spectra {
  readonly grid: Grid;
  readonly transform: RealTransform;
  readonly points: number;
  /** By axis. */
  readonly wavenumbers: Expr[];
  /** For derivatives of odd order, which the Nyquist mode does not have. */
  readonly oddWavenumbers: Expr[];
  /** How many modes each entry stands for. */
  readonly multiplicity: Expr;
  /** The amplitudes of the field last analysed or solved for. */
  readonly amplitudes: SpectrumVariable;
  /** Scratch. */
  readonly work: SpectrumVariable;
  /** The field whose amplitudes are in place, if any. */
  holds: Float64Array | undefined;
  private readonly normalise: Kernel;

  constructor(nodes: Nodes) {
    const { heap } = nodes.grid;
    this.transform = createTransform(
      heap,
      nodes.axes.map((axis) => axis.count),
    );
    this.grid = new Grid(heap, [this.transform.spectrumLength]);
    this.points = nodes.unknownCount;
    const table = (fill: (out: Float64Array) => void): Expr => {
      const values = heap.floats(this.transform.spectrumLength);
      fill(values);
      return this.grid.fixed(values);
    };
    const modes = nodes.axes.map((_, a) => table((out) => this.transform.modes(a, out)));
    this.multiplicity = table((out) => this.transform.weights(out));
    this.wavenumbers = nodes.axes.map(({ ends }, a) => mul((2 * Math.PI) / (ends[1] - ends[0]), modes[a]));
    this.oddWavenumbers = nodes.axes.map(({ count }, a) =>
      call("if", call("less", call("abs", modes[a]), count / 2), this.wavenumbers[a], 0),
    );
    this.amplitudes = this.spectrum();
    this.work = this.spectrum();
    this.normalise = this.assign(this.amplitudes, times(this.amplitudes.value, [1 / this.points, 0]));
  }

  spectrum(): SpectrumVariable {
    const [re, im]: ArrayVariable[] = [this.grid.field(), this.grid.field()];
    return { re: re.data, im: im.data, value: [re.expr, im.expr] };
  }

  assign({ value }: SpectrumVariable, [re, im]: Complex): Kernel {
    return this.grid.kernel({
      stores: [
        [value[0], mul(re)],
        [value[1], mul(im)],
      ],
    });
  }

  /** What the derivative along the given axes multiplies an amplitude by. */
  symbol(a: number, b?: number): Complex {
    if (b === undefined) return [0, this.oddWavenumbers[a]];
    return [
      neg(a === b ? square(this.wavenumbers[a]) : mul(this.oddWavenumbers[a], this.oddWavenumbers[b])),
      0,
    ];
  }

  analyse(field: Float64Array): void {
    this.transform.forward(field, this.amplitudes);
    this.normalise.run();
    this.holds = undefined;
  }

  /** A function that writes the field whose amplitudes are the current ones times `symbol`. */
  synthesiser(symbol: Complex): (out: Float64Array) => void {
    const multiply = this.assign(this.work, times(symbol, this.amplitudes.value));
    return (out) => {
      multiply.run();
      this.transform.inverse(this.work, out);
    };
  }

  /** The kernel that turns the transform in `work` into the amplitudes of `(shift - symbol)^-1` of it. */
  resolvent(shift: Expr, [re, im]: Complex): Kernel {
    const real = sub(shift, re);
    const size = mul(this.points, add(square(real), square(im)));
    const scale = call("group", call("pow", size, -1));
    const inverse: Complex =
      mul(im).op === "number"
        ? [call("group", call("pow", mul(this.points, real), -1)), 0]
        : [mul(real, scale), mul(im, scale)];
    return this.assign(this.amplitudes, times(inverse, this.work.value));
  }
}
