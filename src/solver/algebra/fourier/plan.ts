import type { Heap } from "../../../expr/heap.js";
import { BYTES, ELEMENT, LANES, linkKernel, writeRecord } from "./kernel.js";

/** A radix costs time in proportion to its size; above this one, Bluestein's method is quicker. */
const LARGEST_RADIX = 61;

/** A complex transform of one length, as assembly/fft/strip.ts and passes.ts read it. */
export interface Plan {
  readonly address: number;
  /** The address of the strip that the passes work in. It has one element to spare. */
  readonly work: number;
}

export function createPlan(heap: Heap, length: number): Plan {
  const padded = Math.max(...radices(length)) <= LARGEST_RADIX ? length : smoothLength(2 * length - 1);
  const factors = radices(padded);
  const work = heap.floats(ELEMENT * (padded + 1)).byteOffset;
  const passes = factors.flatMap((radix, index) => passRecord(heap, padded, factors.slice(0, index), radix));
  const write = (served: number, bluestein: number[]): number =>
    writeRecord(heap, [served, padded, factors.length, work, ...bluestein, ...passes]);
  const direct = write(padded, [0, 0, 0]);
  return {
    address: padded === length ? direct : write(length, chirpTables(heap, length, padded, direct)),
    work,
  };
}

/** The passes' radices, in order. The last pass has no twiddle factors, which saves most at a large radix. */
function radices(length: number): number[] {
  const factors: number[] = [];
  let rest = length;
  for (const radix of [4, 6]) for (; rest % radix === 0; rest /= radix) factors.push(radix);
  for (let prime = 2; prime * prime <= rest; prime++) {
    for (; rest % prime === 0; rest /= prime) factors.push(prime);
  }
  if (rest > 1) factors.push(rest);
  return factors.sort((a, b) => a - b);
}

/** The first length from `least` on that has no prime factor above 5. */
function smoothLength(least: number): number {
  let best = Number.POSITIVE_INFINITY;
  for (let fives = 1; fives < best; fives *= 5) {
    for (let odd = fives; odd < best; odd *= 3) {
      let length = odd;
      while (length < least) length *= 2;
      best = Math.min(best, length);
    }
  }
  return best;
}

function passRecord(heap: Heap, length: number, earlier: number[], radix: number): number[] {
  const blocks = earlier.reduce((product, factor) => product * factor, 1);
  const width = length / blocks / radix;
  const table = width > 1 ? twiddles(heap, radix, width) : firstFrequencies(heap, blocks, earlier);
  // The butterfly for any odd radix keeps two vectors for each input after its roots.
  const roots = heap.floats(6 * radix);
  for (let q = 0; q < radix; q++) setRoot(roots, q, q, radix);
  return [radix, blocks, width, table.byteOffset, roots.byteOffset];
}

function twiddles(heap: Heap, radix: number, width: number): Float64Array {
  const table = heap.floats(2 * width * (radix - 1));
  for (let j = 0, entry = 0; j < width; j++) {
    for (let q = 1; q < radix; q++) setRoot(table, entry++, j * q, radix * width);
  }
  return table;
}

/** Passes that work in place leave the blocks in digit-reversed order. */
function firstFrequencies(heap: Heap, blocks: number, earlier: number[]): Int32Array {
  const table = heap.integers(blocks);
  let filled = 1;
  for (const radix of earlier.toReversed()) {
    for (let digit = radix - 1; digit >= 0; digit--) {
      for (let block = 0; block < filled; block++)
        table[digit * filled + block] = table[block] * radix + digit;
    }
    filled *= radix;
  }
  return table;
}

/** Bluestein's chirp, the spectrum of its conjugate over `padded`, and a strip to convolve in. */
function chirpTables(heap: Heap, length: number, padded: number, direct: number): number[] {
  const chirp = heap.floats(2 * length);
  const filter = heap.floats(2 * padded);
  const strip = heap.floats(ELEMENT * padded);
  for (let j = 0; j < length; j++) {
    setRoot(chirp, j, (j * j) % (2 * length), 2 * length);
    const mirror = (padded - j) % padded;
    strip[ELEMENT * j] = strip[ELEMENT * mirror] = chirp[2 * j];
    strip[ELEMENT * j + LANES] = strip[ELEMENT * mirror + LANES] = -chirp[2 * j + 1];
  }
  const re = strip.byteOffset;
  const im = re + LANES * BYTES;
  linkKernel(heap).columns(direct, 1, 0, ELEMENT * BYTES, re, im, re, im);
  for (let k = 0; k < padded; k++) {
    filter[2 * k] = strip[ELEMENT * k] / padded;
    filter[2 * k + 1] = strip[ELEMENT * k + LANES] / padded;
  }
  return [chirp.byteOffset, filter.byteOffset, re];
}

/** Sets a complex entry to `exp(-2 pi i power / order)`. */
function setRoot(table: Float64Array, entry: number, power: number, order: number): void {
  const angle = (-2 * Math.PI * (2 * power > order ? power - order : power)) / order;
  table[2 * entry] = Math.cos(angle);
  table[2 * entry + 1] = Math.sin(angle);
}
