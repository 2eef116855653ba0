import { readFileSync } from "node:fs";
import type { Spec } from "./schema.js";

interface Preset {
  name: string;
  title: string;
  field: string;
  description: string;
}

/** By field, then by name. Each is a plain spec in examples/, which takes the path of any other. */
const GALLERY: Record<string, Record<string, [title: string, description: string]>> = {
  "Heat transfer": {
    egg: ["Boiling an egg", "How warm is the centre of an egg after five minutes in boiling water?"],
    "food-can": [
      "Sterilising a can",
      "A cylinder in steam at 121 °C: how hot is its coldest point after an hour?",
    ],
    "logged-surface": [
      "A logged temperature",
      "Heat soaks into a wall whose surface follows a table of measurements",
    ],
    "radiating-plate": [
      "A glowing plate",
      "A hot ceramic cools by radiation, which makes its boundary nonlinear",
    ],
    "layered-wall": ["A layered wall", "Heat conduction through two materials"],
    "cooled-slab": [
      "A cooled slab",
      "A steel slab in physical units, heated on one face and cooled on the other",
    ],
  },
  Transport: {
    "carried-blob": ["A drifting plume", "A puff of tracer is carried by a current while it spreads"],
    "adsorption-column": [
      "An adsorption column",
      "A solute flows through a bed that takes it up at a finite rate",
    ],
    "advection-2d": ["Advection, verified", "Advection and diffusion on a small grid of odd size"],
    "anisotropic-2d": ["Anisotropic diffusion", "Variable coefficients, a mixed derivative and a Robin face"],
  },
  Batteries: {
    "battery-particle": [
      "A battery particle",
      "Lithium leaves a graphite sphere at a steady current. How low does its surface fall?",
    ],
    electrolyte: ["Salt in an electrolyte", "A current piles up salt at one electrode and starves the other"],
    "electrode-layers": [
      "Electrode layers",
      "Two species with a fast exchange between them, and a thin layer at each end",
    ],
  },
  Finance: {
    "call-option": [
      "A call option",
      "The Black-Scholes price of a European call, with its delta. Time runs back from expiry",
    ],
    "barrier-option": ["A barrier option", "A call that is void once the share touches 130"],
  },
  Biology: {
    "turing-pattern": ["A Turing pattern", "Two reacting chemicals turn faint noise into spots"],
    "gray-scott": ["Gray-Scott", "A spot of autocatalyst grows and starts to divide"],
    brusselator: ["The Brusselator", "A chemical oscillator that diffuses along a line"],
    "cells-and-signal": ["Cells and a signal", "Cells gather by following a signal that they give off"],
    "fisher-wave": ["An invading population", "A travelling reaction front, with boundary data that move"],
  },
  "Phase fields": {
    "cahn-hilliard": [
      "An alloy unmixes",
      "The Cahn-Hilliard equation, of fourth order, parts a mixture in two",
    ],
    "allen-cahn-adaptive": ["Allen-Cahn domains", "Phase separation in two dimensions, with adaptive steps"],
  },
  "The paper, and tests of the method": {
    heat: [
      "The heat equation",
      "The heat equation against its exact solution, on the default grids and steps",
    ],
    "paper-linear": [
      "Linear experiment",
      "The paper's first experiment: a linear problem, four schemes, five levels",
    ],
    "paper-allen-cahn": [
      "Allen-Cahn experiment",
      "The paper's second experiment: Allen-Cahn on a 256 x 256 Fourier grid",
    ],
    "paper-figure-1": [
      "Figure 1",
      "The paper's first figure: the solution's norm on a geometric mesh of ratio 2.4",
    ],
    "paper-figure-2": [
      "Figure 2",
      "The paper's second figure: the error against time on a geometric mesh of ratio 1.1",
    ],
    "paper-figure-3": [
      "Figure 3",
      "The paper's third figure: the Allen-Cahn errors against time at 320 steps",
    ],
    "ratio-limit": [
      "The limit on step ratios",
      "Geometric meshes with ratios on both sides of 1 + sqrt(2), past which round-off grows",
    ],
    "short-pulse": ["A short pulse", "A brief source that adaptive steps must not jump over"],
    "stiff-reaction": ["A stiff reaction", "A stiff cubic reaction, with no error in space"],
  },
};

export function listPresets(): Preset[] {
  return Object.entries(GALLERY).flatMap(([field, entries]) =>
    Object.entries(entries).map(([name, [title, description]]) => ({ name, title, field, description })),
  );
}

export function readPreset(name: string): Spec | undefined {
  if (!listPresets().some((preset) => preset.name === name)) return undefined;
  return JSON.parse(readFileSync(new URL(`../../examples/${name}.json`, import.meta.url), "utf8"));
}
