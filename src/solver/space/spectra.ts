import { Grid } from "../../expr/kernel/grid.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { AXIS_SYMBOLS } from "../../expr/symbols.js";
import { add, call, type Expr, is, mul, neg, type Operand, pow, square, sub } from "../../expr/tree.js";
import { createTransform } from "../algebra/fourier/create.js";
import type { RealTransform, Spectrum } from "../algebra/transform.js";
import { type Nodes, pointsIn } from "./nodes.js";

export type Complex = readonly [re: Operand, im: Operand];

export function isZero(part: Operand): boolean {
  return typeof part === "number" ? part === 0 : is(part, 0);
}

/** Most factors are real, and building trees is much of a small run's time. */
export function times([a, b]: Complex, [c, d]: Complex): Complex {
  if (isZero(b)) return [mul(a, c), isZero(d) ? 0 : mul(a, d)];
  if (isZero(d)) return [mul(a, c), mul(b, c)];
  return [sub(mul(a, c), mul(b, d)), add(mul(a, d), mul(b, c))];
}

export function plus(...terms: Complex[]): Complex {
  return [add(...terms.map(([re]) => re)), add(...terms.map(([, im]) => im))];
}

export function scaled(factor: Operand, z: Complex): Complex {
  return times([factor, 0], z);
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
  private readonly byUnknown: SpectrumVariable[] = [];
  private readonly symbols: Record<string, Complex> = {};
  private readonly normalisers: Kernel[] = [];

  constructor(nodes: Nodes) {
    const { heap } = nodes.grid;
    this.transform = createTransform(
      heap,
      nodes.axes.map((axis) => axis.count),
    );
    this.grid = new Grid(heap, [this.transform.spectrumLength]);
    this.points = pointsIn(nodes.grid.everywhere);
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

  /** Where an unknown's amplitudes are kept. The first one's are `amplitudes`. */
  of(unknown: number): SpectrumVariable {
    this.byUnknown[unknown] ??= unknown ? this.spectrum() : this.amplitudes;
    return this.byUnknown[unknown];
  }

  /** What the derivative along the given axes multiplies an amplitude by. */
  symbol(...axes: number[]): Complex {
    return this.derivative(axes.map((a) => AXIS_SYMBOLS[a]).join(""));
  }

  /** The same, with a letter for each differentiation. */
  derivative(by: string): Complex {
    this.symbols[by] ??= this.wavenumbers.reduce<Complex>(
      (product, k, a) => {
        const order = by.split(AXIS_SYMBOLS[a]).length - 1;
        const even = pow(neg(square(k)), Math.floor(order / 2));
        return times(product, order % 2 ? [0, mul(even, this.oddWavenumbers[a])] : [even, 0]);
      },
      [1, 0],
    );
    return this.symbols[by];
  }

  /** The part of a second derivative that two first ones miss: the Nyquist mode's. */
  nyquist(axis: number): Complex {
    return [sub(square(this.oddWavenumbers[axis]), square(this.wavenumbers[axis])), 0];
  }

  analyse(field: Float64Array, unknown = 0): void {
    const spectrum = this.of(unknown);
    this.transform.forward(field, spectrum);
    this.normalisers[unknown] ??= this.assign(spectrum, scaled(1 / this.points, spectrum.value));
    this.normalisers[unknown].run();
    this.holds = undefined;
  }

  /** A function that writes the field whose amplitudes are the current ones times `symbol`. */
  synthesiser(symbol: Complex, unknown = 0): (out: Float64Array) => void {
    const multiply = this.assign(this.work, times(symbol, this.of(unknown).value));
    return (out) => {
      multiply.run();
      this.transform.inverse(this.work, out);
    };
  }
}
