import { readFileSync } from "node:fs";
import type { Spec } from "./schema.js";

/** Each is a plain spec in examples/, which takes the path of any other. */
const DESCRIPTIONS = new Map([
  ["heat", "The heat equation against its exact solution, on the default grids and steps"],
  ["paper-linear", "The paper's first experiment: a linear problem, four schemes, five levels"],
  ["paper-allen-cahn", "The paper's second experiment: Allen-Cahn on a 256 x 256 Fourier grid"],
  ["paper-figure-1", "The paper's first figure: the solution's norm on a geometric mesh of ratio 2.4"],
  ["paper-figure-2", "The paper's second figure: the error against time on a geometric mesh of ratio 1.1"],
  ["paper-figure-3", "The paper's third figure: the Allen-Cahn errors against time at 320 steps"],
  ["ratio-limit", "Geometric meshes with ratios on both sides of 1 + sqrt(2), past which round-off grows"],
  ["allen-cahn-adaptive", "Phase separation in two dimensions, with adaptive steps"],
  ["fisher-wave", "A travelling reaction front, with boundary data that move"],
  ["layered-wall", "Heat conduction through two materials"],
  ["cooled-slab", "A steel slab in physical units, heated on one face and cooled on the other"],
  ["short-pulse", "A brief source that adaptive steps must not jump over"],
  ["advection-2d", "Advection and diffusion on a small grid of odd size"],
  ["anisotropic-2d", "Variable coefficients, a mixed derivative and a Robin face"],
  ["stiff-reaction", "A stiff cubic reaction, with no error in space"],
]);

export function listPresets(): { name: string; description: string }[] {
  return [...DESCRIPTIONS].map(([name, description]) => ({ name, description }));
}

export function readPreset(name: string): Spec | undefined {
  if (!DESCRIPTIONS.has(name)) return undefined;
  return JSON.parse(readFileSync(new URL(`../../examples/${name}.json`, import.meta.url), "utf8"));
}
