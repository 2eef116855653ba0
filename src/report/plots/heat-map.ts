import * as Plot from "@observablehq/plot";
import { extent, range } from "d3-array";
import { encode } from "fast-png";
import { MUTED, type Panel } from "./figure.js";
import { frameOptions, labelWidth, MARGINS } from "./panel.js";
import { linearScale, type Scale } from "./scales.js";

/** Values on evenly spaced nodes, `across` the slow index. */
export interface Plane {
  across: { name: string; nodes: Float64Array };
  up: { name: string; nodes: Float64Array };
  values: Float64Array;
}

/** Pixels on a side of the embedded image, whatever the grid: a shape for each node would not scale. */
const PIXELS = 480;
const SHADES = 256;
const BAR = { gap: 12, width: 12 };

/** Indices into the palette, by bilinear interpolation, from the top row down. */
function shades({ across, up, values }: Plane, [low, high]: [number, number]): Uint8Array {
  const [nx, ny] = [across.nodes.length, up.nodes.length];
  return new Uint8Array(PIXELS * PIXELS).map((_, pixel) => {
    const x = (((pixel % PIXELS) + 0.5) / PIXELS) * (nx - 1);
    const y = (1 - (Math.floor(pixel / PIXELS) + 0.5) / PIXELS) * (ny - 1);
    const [i, j] = [Math.floor(x), Math.floor(y)];
    const along = (n: number): number => values[n] * (1 - (y - j)) + values[n + 1] * (y - j);
    const u = along(i * ny + j) * (1 - (x - i)) + along((i + 1) * ny + j) * (x - i);
    return Math.round(Math.min(1, Math.max(0, (u - low) / (high - low))) * (SHADES - 1));
  });
}

/** Blue and red about zero where the values take both signs; otherwise dark to light. */
function colorScale(values: Float64Array): { scale: Scale; palette: number[][] } {
  const [low = 0, high = 0] = extent(values);
  const size = Math.max(-low, high);
  const signed = Math.min(-low, high) > 0.2 * size;
  const colors = Plot.scale({
    color: { type: "linear", scheme: signed ? "BuRd" : "viridis", domain: [0, SHADES - 1] },
  });
  const channels = (css: string): number[] =>
    css.startsWith("#")
      ? [1, 3, 5].map((i) => Number.parseInt(css.slice(i, i + 2), 16))
      : (css.match(/\d+/g) ?? []).map(Number);
  return {
    scale: linearScale(signed ? [-size, size] : [low, high], { round: false }),
    palette: range(SHADES).map((shade) => channels(colors.apply(shade))),
  };
}

function image(
  data: Uint8Array,
  columns: number,
  palette: number[][],
  box: Record<string, number>,
): Plot.RenderFunction {
  const png = encode({ width: columns, height: data.length / columns, data, channels: 1, palette });
  return (_index, _scales, _values, _dimensions, { document }) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", "image");
    for (const [key, value] of Object.entries(box)) element.setAttribute(key, String(value));
    element.setAttribute("preserveAspectRatio", "none");
    element.setAttribute("href", `data:image/png;base64,${Buffer.from(png).toString("base64")}`);
    return element;
  };
}

/** The colours span `whole`, so that slices of one field can share them. */
export function heatMapPanel(title: string, plane: Plane, whole = plane.values): Panel {
  const { scale, palette } = colorScale(whole);
  const [x, y] = [plane.across, plane.up].map(({ nodes }) => linearScale(nodes, { round: false }));
  const span = ({ domain }: Scale): number => domain[1] - domain[0];
  return (fullWidth) => {
    const labels = Math.max(56, labelWidth(y) + 30);
    const room = fullWidth - labels - BAR.gap - BAR.width - Math.max(52, labelWidth(scale) + 14);
    // True to scale, unless that would leave a sliver.
    const aspect = Math.min(2, Math.max(1 / 3, span(y) / span(x)));
    const [width, height] = [room / Math.max(1, aspect), room * Math.min(1, aspect)].map(Math.round);
    const marginLeft = labels + Math.round((room - width) / 2);
    const box = { x: marginLeft, y: MARGINS.marginTop, width, height };
    const bar = { ...box, x: marginLeft + width + BAR.gap, width: BAR.width };
    const onBar = {
      y: (value: number): number => y.domain[0] + ((value - scale.domain[0]) / span(scale)) * span(y),
      frameAnchor: "right",
    } as const;
    const options = frameOptions({ title, xLabel: plane.across.name, x, y }, width);
    return {
      ...options,
      marginLeft,
      marginRight: fullWidth - marginLeft - width,
      height: height + MARGINS.marginTop + MARGINS.marginBottom,
      marks: [
        image(shades(plane, scale.domain), PIXELS, palette, box),
        image(Uint8Array.from(range(SHADES)).reverse(), 1, palette, bar),
        options.marks,
        Plot.text([plane.up.name], { frameAnchor: "left", dx: -labelWidth(y) - 22 }),
        Plot.vector(scale.ticks, {
          ...onBar,
          dx: BAR.gap + BAR.width,
          anchor: "start",
          rotate: 90,
          length: 4,
          shape: { draw: tick },
          stroke: MUTED,
          strokeWidth: 1,
        }),
        Plot.text(scale.ticks, {
          ...onBar,
          text: (value) => scale.format(value),
          textAnchor: "start",
          dx: BAR.gap + BAR.width + 7,
        }),
      ],
    };
  };
}

function tick(path: CanvasPath, length: number): void {
  path.moveTo(0, 0);
  path.lineTo(0, -length);
}
