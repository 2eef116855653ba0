import { type Problem, shownUnknowns } from "../../problem.js";
import type { Loads } from "./loads.js";
import type { Modes } from "./modes.js";

/** Gains are measured again when the shift, or the iteration's matrix by its centres, has moved by this share. */
const DRIFT = 0.1;
/** And when a centre has moved by this share of its size: a coupling that runs one way shows in no other test. */
const CENTRE_DRIFT = 0.25;
/** Enough of the power method for a rate that only has to be right to a few per cent. */
const POWERS = 4;

/**
 * Bounds on what one fixed-point iteration does. By Parseval's identity, a change in a load moves an unknown's root
 * mean square by at most a gain times its own. No unit enters, so unknowns and equations may have any sizes.
 */
export class Contraction {
  /** By varying load: its gain on each shown unknown, and then on each variable that a load has. */
  private readonly gains: Float64Array[];
  private readonly shown: number;
  /** By coupling: its variable's place in the gains, its centre and size when they were measured, and scratch. */
  private readonly places: number[];
  private readonly centres: Float64Array;
  private readonly sizes: Float64Array;
  private readonly widths: Float64Array;
  private readonly vectors: [Float64Array, Float64Array];
  private readonly measure: (load: number, out: Float64Array) => boolean;
  private shift = 0;
  private isStable = false;

  constructor(
    problem: Problem,
    private readonly loads: Loads,
    private readonly modes: Modes,
  ) {
    const { couplings, varying } = loads;
    const targets = shownUnknowns(problem).map((_, unknown) => ({ unknown, by: "" }));
    this.shown = targets.length;
    this.places = couplings.map(({ variable }) => {
      const place = targets.findIndex(
        ({ unknown, by }) => unknown === variable.unknown && by === variable.by,
      );
      return place < 0 ? targets.push(variable) - 1 : place;
    });
    this.gains = Array.from({ length: varying }, () => new Float64Array(targets.length));
    [this.centres, this.sizes, this.widths] = Array.from(
      { length: 3 },
      () => new Float64Array(couplings.length),
    );
    this.vectors = [new Float64Array(varying), new Float64Array(varying)];
    this.measure = modes.gainMeter(targets);
  }

  forget(): void {
    this.shift = 0;
  }

  /** The most that an iteration near the guess leaves of the error. It may spoil what `modes` has prepared. */
  rate(t: number, shift: number): number {
    const { loads, widths } = this;
    if (this.isStale(shift)) {
      // The least shift that these gains will serve for.
      this.modes.prepare(t, (1 - DRIFT) * shift);
      this.isStable = this.gains.every((gains, l) => this.measure(l, gains));
      this.shift = shift;
      for (const [c, { centre, low, high }] of loads.couplings.entries()) {
        this.centres[c] = centre.value;
        this.sizes[c] = Math.max(high, -low);
      }
    }
    for (let c = 0; c < widths.length; c++) {
      const { centre, low, high } = loads.couplings[c];
      widths[c] = Math.max(high - centre.value, centre.value - low);
    }
    return this.isStable ? this.spectralRadius() : Number.POSITIVE_INFINITY;
  }

  /**
   * How far the loads' last changes would move the shown unknowns, over `scale` times their tolerances. Round-off in the
   * loads is always allowed.
   */
  excess(tolerances: Float64Array, scale: number): number {
    const { gains } = this;
    const { changes, sizes } = this.loads;
    let largest = 0;
    for (let j = 0; j < this.shown; j++) {
      let [move, noise] = [0, 0];
      for (let l = 0; l < gains.length; l++) {
        move += gains[l][j] * changes[l];
        noise += gains[l][j] * 2 * Number.EPSILON * sizes[l];
      }
      if (!Number.isFinite(move + noise)) return Number.NaN;
      if (move) largest = Math.max(largest, move / Math.max(scale * tolerances[j], noise));
    }
    return largest;
  }

  private isStale(shift: number): boolean {
    const { centres, widths } = this;
    if (!this.isStable || this.modes.unsteady || Math.abs(shift - this.shift) > DRIFT * this.shift)
      return true;
    for (let c = 0; c < widths.length; c++) {
      widths[c] = Math.abs(this.loads.couplings[c].centre.value - centres[c]);
      if (widths[c] > CENTRE_DRIFT * this.sizes[c]) return true;
    }
    return !(this.spectralRadius() < DRIFT);
  }

  /** Of the map from one change in the loads to the next, if each partial derivative is `widths` off its centre. */
  private spectralRadius(): number {
    const { gains, places, widths } = this;
    const { couplings } = this.loads;
    let [from, to] = this.vectors;
    let growth = 1;
    from.fill(1);
    for (let power = -POWERS; power < POWERS; power++) {
      to.fill(0);
      let length = 0;
      for (let c = 0; c < couplings.length; c++) {
        for (let l = 0; l < gains.length; l++) {
          const share = widths[c] * gains[l][places[c]] * from[l];
          to[couplings[c].load] += share;
          length += share;
        }
      }
      if (!length) return length;
      for (let l = 0; l < to.length; l++) to[l] /= length;
      if (power >= 0) growth *= length;
      [from, to] = [to, from];
    }
    return growth ** (1 / POWERS);
  }
}
