import { readdirSync } from "node:fs";
import erfc from "@stdlib/math-base-special-erfc";
import { range, sum } from "d3-array";
import { expect, test } from "vitest";
import { askedFor, labelOf } from "../../src/report/answer.js";
import { formatPoint } from "../../src/report/format.js";
import { listPresets, readPreset } from "../../src/spec/presets.js";
import { runStudy } from "../../src/study/run.js";
import general from "../fixtures/problems/general.json" with { type: "json" };
import systems from "../fixtures/problems/systems.json" with { type: "json" };

// The presets that name their own grids and steps are checked in test/study/presets.test.ts.

const { PI, exp, sin, cos, sqrt, log } = Math;
const series = (term) => sum(range(1, 400), term);
const normal = (x) => erfc(-x / Math.SQRT2) / 2;

const eggMode = (n, t) => exp((-((n * PI) ** 2) * 1.6e-7 * t) / 0.022 ** 2);

/** The centre of a finite cylinder is the product of those of a slab and of a long cylinder. */
function can(t) {
  // The first zeros of J0, and J1 at them. More matter only in the first 10 minutes.
  const bessel = [
    [2.404825557695773, 0.5191474972894669],
    [5.520078110286311, -0.3402648065583681],
    [8.653727912911013, 0.2714522999283819],
    [11.79153443901428, -0.2324598313647248],
    [14.93091770848779, 0.2065464330779959],
  ];
  const radial = sum(
    bessel,
    ([zero, j1]) => (2 / (zero * j1)) * exp((-(zero ** 2) * 1.5e-7 * t) / 0.037 ** 2),
  );
  const axial = series(
    (n) => (4 * sin((n * PI) / 2) * exp((-((n * PI) ** 2) * 1.5e-7 * t) / 0.11 ** 2)) / (n * PI),
  );
  return t < 600 ? undefined : 121 - 61 * radial * axial;
}

/** A sphere under a constant flux. The series runs over the roots of tan(a) = a. */
function particleSurface(t) {
  const time = (3.3e-14 * t) / 1e-5 ** 2;
  const root = (n) => range(30).reduce((a) => n * PI + Math.atan(a), n * PI);
  const transient = series((n) => (2 * exp(-(root(n) ** 2) * time)) / root(n) ** 2);
  return 25000 - (1.5 / 96485) * (1e-5 / 3.3e-14) * (3 * time + 1 / 5 - transient);
}

function saltRise(t) {
  const mode = (n) =>
    (((1 - cos(n * PI)) * 2) / (n * PI) ** 2) * exp((-((n * PI) ** 2) * 2.5e-10 * t) / 2e-4 ** 2);
  return ((0.6 * 200) / 96485) * (2e-4 / 2.5e-10) * (1 / 2 - series(mode));
}

const d1 = (S, t, strike = 100) => (log(S / strike) + 0.07 * t) / (0.2 * sqrt(t));
/** Pays S - 100 if S ends above `from`. */
const call = (S, t, from = 100) =>
  S * normal(d1(S, t, from)) - 100 * exp(-0.05 * t) * normal(d1(S, t, from) - 0.2 * sqrt(t));
const belowBarrier = (S, t) => call(S, t) - call(S, t, 130);

/** By preset, then by the label of a probe or quantity: its true value at a time after 0. */
const CLOSED_FORMS = {
  egg: {
    "T at r = 0": (t) => 100 + 192 * series((n) => (-1) ** n * eggMode(n, t)),
    "mean temperature": (t) => 100 - 576 * series((n) => eggMode(n, t) / (n * PI) ** 2),
  },
  "food-can": { "T at r = 0, z = 0.055": can },
  "carried-blob": {
    "C at x = 1.2, y = 1": (t) => exp((-0.2 * (1 - t) ** 2) / (0.02 * (1 + t))) / (1 + t),
    mass: () => 0.02 * PI,
  },
  "battery-particle": {
    "c at r = 1e-5": particleSurface,
    "mean concentration": (t) => 25000 - (3 * 1.5 * t) / (96485 * 1e-5),
  },
  electrolyte: { "c at x = 0": (t) => 1000 + saltRise(t), "c at x = 2e-4": (t) => 1000 - saltRise(t) },
  "call-option": { "V at S = 100": (t) => call(100, t), delta: (t) => normal(d1(100, t)) },
  // By reflection in the barrier.
  "barrier-option": { "V at S = 100": (t) => belowBarrier(100, t) - 1.3 ** 1.5 * belowBarrier(169, t) },
};

/** By turing.py, beside this file, on 192 x 192 nodes. The uncertainty is its change from half of them. */
const TURING = [
  { t: 40, at: { x: 25, y: 25 }, unknown: "u", value: 2.619296, uncertainty: 2e-5 },
  { t: 40, at: { x: 25, y: 25 }, unknown: "v", value: 0.432281, uncertainty: 3e-6 },
];

const RECORDED = [
  ...general.filter(({ name }) => ["logged-surface", "radiating-plate"].includes(name)),
  ...systems,
  { name: "turing-pattern", truth: TURING },
];

function answerOf(name) {
  const { verdict, warnings, answer } = runStudy(readPreset(name)).result;
  expect([verdict.status, warnings]).toEqual(["pass", []]);
  return answer;
}

test.each(Object.entries(CLOSED_FORMS))("%s: every error bar holds the closed form", (name, truths) => {
  const tracks = askedFor(answerOf(name));
  expect(tracks.map(labelOf)).toEqual(Object.keys(truths));
  for (const track of tracks) {
    for (const { t, value, error } of track.readings) {
      const truth = t > 0 ? truths[labelOf(track)](t) : undefined;
      if (truth === undefined) continue;
      expect(Math.abs(value - truth), `${labelOf(track)}, t = ${t}`).toBeLessThanOrEqual(
        error + 1e-11 * Math.abs(truth),
      );
    }
  }
});

test.each(RECORDED)("$name: every error bar holds another solver's value", ({ name, truth }) => {
  const { probes } = answerOf(name);
  for (const { t, at, unknown, value, uncertainty } of truth) {
    const probe = probes.find(
      (p) => p.t === t && p.unknown === unknown && formatPoint(p.at) === formatPoint(at),
    );
    expect(Math.abs(probe.value - value)).toBeLessThanOrEqual(probe.error + uncertainty);
  }
});

test("every preset has a picture, and every one that leaves its levels to the service is checked above", () => {
  const names = listPresets().map(({ name }) => name);
  expect(readdirSync("dashboard/gallery/pictures").sort()).toEqual(names.map((name) => `${name}.svg`).sort());
  const answers = names.filter((name) => !readPreset(name).time && !readPreset(name).problem.exact);
  expect(answers.sort()).toEqual([...Object.keys(CLOSED_FORMS), ...RECORDED.map(({ name }) => name)].sort());
});
