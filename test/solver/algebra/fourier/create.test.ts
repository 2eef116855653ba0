import fc from "fast-check";
import FFT from "fft.js";
import { describe, expect, test } from "vitest";
import { Heap } from "../../../../src/expr/heap.js";
import { createTransform } from "../../../../src/solver/algebra/fourier/create.js";

const product = (counts) => counts.reduce((a, b) => a * b, 1);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function directDft(line) {
  const n = line.length / 2;
  const out = new Float64Array(2 * n);
  const angles = new Float64Array(n).map((_, power) => (-2 * Math.PI * power) / n);
  const cos = angles.map(Math.cos);
  const sin = angles.map(Math.sin);
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < n; j++) {
      const power = (j * k) % n;
      out[2 * k] += line[2 * j] * cos[power] - line[2 * j + 1] * sin[power];
      out[2 * k + 1] += line[2 * j] * sin[power] + line[2 * j + 1] * cos[power];
    }
  }
  return out;
}

function libraryDft(line) {
  const out = new Float64Array(line.length);
  new FFT(line.length / 2).transform(out, line);
  return out;
}

/** The full spectrum, interleaved, from a one-dimensional transform applied along each axis. */
function fullSpectrum(counts, field, dft) {
  const data = new Float64Array(2 * field.length).map((_, i) => (i % 2 ? 0 : field[i / 2]));
  counts.forEach((count, axis) => {
    const stride = product(counts.slice(axis + 1));
    for (let start = 0; start < field.length; start++) {
      if (Math.floor(start / stride) % count > 0) continue;
      const at = (i) => 2 * (start + (i >> 1) * stride) + (i & 1);
      const line = dft(new Float64Array(2 * count).map((_, i) => data[at(i)]));
      for (let i = 0; i < line.length; i++) data[at(i)] = line[i];
    }
  });
  return data;
}

function setUp(counts, heap = new Heap(2 ** 20 + 256 * product(counts))) {
  const transform = createTransform(heap, counts);
  const entries = () => heap.floats(transform.spectrumLength).fill(Number.NaN);
  const field = heap.floats(product(counts));
  for (let i = 0, state = 1; i < field.length; i++) {
    state = (state * 48271) % 2147483647;
    field[i] = state / 2 ** 30 - 1;
  }
  const weights = entries();
  transform.weights(weights);
  const modes = counts.map(entries);
  for (const [axis, out] of modes.entries()) transform.modes(axis, out);
  const spectrum = { re: entries(), im: entries() };
  return { transform, field, weights, modes, spectrum, back: heap.floats(field.length).fill(Number.NaN) };
}

function check(counts, dft) {
  const { transform, field, weights, modes, spectrum, back } = setUp(counts);
  const points = field.length;
  const original = field.slice();
  const expected = fullSpectrum(counts, field, dft);
  transform.forward(field, spectrum);
  const kept = { re: spectrum.re.slice(), im: spectrum.im.slice() };
  transform.inverse(spectrum, back);

  const covered = new Float64Array(points);
  const place = (entry, sign) =>
    counts.reduce((at, n, axis) => at * n + ((sign * modes[axis][entry] + n) % n), 0);
  const errors = weights.map((weight, entry) => {
    if (weight === 0) return Math.hypot(kept.re[entry], kept.im[entry]);
    const at = place(entry, 1);
    covered[at]++;
    if (weight === 2) covered[place(entry, -1)]++;
    return Math.hypot(kept.re[entry] - expected[2 * at], kept.im[entry] - expected[2 * at + 1]);
  });
  expect(largest(errors)).toBeLessThan(3e-14 * Math.sqrt(points));
  expect(covered.every((times) => times === 1)).toBe(true);
  for (const [axis, count] of counts.entries()) expect(largest(modes[axis])).toBe(Math.floor(count / 2));
  expect(largest(back.map((value, i) => value / points - original[i]))).toBeLessThan(1e-14);

  expect(largest(field.map((value, i) => value - original[i]))).toBe(0);
  for (const part of ["re", "im"])
    expect(largest(spectrum[part].map((value, i) => value - kept[part][i]))).toBe(0);
  for (const array of [spectrum.re, spectrum.im, back]) {
    expect(largest(new Float64Array(array.buffer, array.byteOffset + array.byteLength, 8))).toBe(0);
  }
}

const cases = (...boxes) => boxes.map((counts) => [counts]);

describe("the real transform", () => {
  test.each(cases([2], [4], [4096], [2, 2], [256, 256], [8, 1024], [512, 4], [16, 32, 64], [4, 64, 2]))(
    "agrees with fft.js on %j",
    (counts) => {
      check(counts, libraryDft);
    },
  );

  test("agrees with the direct sum at every length to 140, along either axis", () => {
    for (let n = 2; n <= 140; n++) for (const counts of [[n], [n, 3], [9, n]]) check(counts, directDft);
  });

  test.each(
    cases(
      [1000],
      [1009],
      [96, 100],
      [810, 6],
      [5, 384],
      [257, 67],
      [343, 2],
      [2, 1001],
      [24, 24, 24],
      [67, 3, 71],
      [3, 134, 2],
    ),
  )("agrees with the direct sum on %j", (counts) => {
    check(counts, directDft);
  });

  test("agrees with the direct sum on random boxes", () => {
    const boxes = fc.array(fc.integer({ min: 2, max: 22 }), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(boxes, (counts) => {
        check(counts, directDft);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test.each(cases([8], [6], [6, 8], [4, 6, 10]))(
    "gives the last axis' Nyquist mode no first derivative on %j",
    (counts) => {
      const { transform, field, modes, spectrum, back } = setUp(counts);
      field.set(field.map((_, i) => (-1) ** i * field[i - (i % counts.at(-1))]));
      transform.forward(field, spectrum);
      const { re, im } = spectrum;
      for (const [entry, mode] of modes.at(-1).entries())
        [re[entry], im[entry]] = [-mode * im[entry], mode * re[entry]];
      transform.inverse(spectrum, back);
      expect(largest(back)).toBeLessThan(1e-11);
    },
  );

  test("shares a heap with other transforms", () => {
    const heap = new Heap(2 ** 22);
    const all = [
      [12, 67],
      [67, 12],
      [5, 7, 12],
    ].map((counts) => setUp(counts, heap));
    for (const { transform, field, spectrum } of all) transform.forward(field, spectrum);
    for (const { transform, field, spectrum, back } of all) {
      transform.inverse(spectrum, back);
      expect(largest(back.map((value, i) => value / field.length - field[i]))).toBeLessThan(1e-14);
    }
  });

  test.each(cases([], [1], [4, 2.5], [2, 2, 2, 2]))("refuses %j", (counts) => {
    expect(() => createTransform(new Heap(2 ** 16), counts)).toThrow(/one to three axes/);
  });
});
