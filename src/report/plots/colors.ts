import * as Plot from "@observablehq/plot";
import { range } from "d3-array";
import type { Surface } from "../surface.js";
import { linearScale, type Scale } from "./scales.js";

/** One short of what a byte holds: the palette's last entry is the white outside the body. */
export const SHADES = 255;

/** Values take both signs in earnest once the lesser side reaches this share of the greater. */
const BOTH_SIGNS = 0.2;

export interface Colors {
  scale: Scale;
  /** Red, green and blue of each shade. */
  palette: number[][];
}

function channels(css: string): number[] {
  return css.startsWith("#")
    ? [1, 3, 5].map((i) => Number.parseInt(css.slice(i, i + 2), 16))
    : (css.match(/\d+/g) ?? []).map(Number);
}

/** Blue and red about zero where the values take both signs; otherwise dark to light. */
export function colorsFor([low, high]: [number, number]): Colors {
  const size = Math.max(-low, high);
  const signed = Math.min(-low, high) > BOTH_SIGNS * size;
  const colors = Plot.scale({
    color: { type: "linear", scheme: signed ? "BuRd" : "viridis", domain: [0, SHADES - 1] },
  });
  return {
    scale: linearScale(signed ? [-size, size] : [low, high], { round: false }),
    palette: [...range(SHADES).map((shade) => channels(colors.apply(shade))), [255, 255, 255]],
  };
}

/** Indices into the palette, from the top row down. */
export function shadesOf(
  surface: Surface,
  { domain: [low, high] }: Scale,
  columns: number,
  rows: number,
): Uint8Array {
  const values = surface.sample(columns, rows);
  return new Uint8Array(values.length).map((_, n) => {
    const share = Math.min(1, Math.max(0, (values[n] - low) / (high - low)));
    return Number.isNaN(share) ? SHADES : Math.round(share * (SHADES - 1));
  });
}
