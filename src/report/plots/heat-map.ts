import * as Plot from "@observablehq/plot";
import { range } from "d3-array";
import { encode } from "fast-png";
import { aspectOf, type Surface } from "../surface.js";
import { type Colors, SHADES, shadesOf } from "./colors.js";
import { label, MUTED, type Panel } from "./figure.js";
import { frameOptions, labelWidth, MARGINS } from "./panel.js";
import { linearScale, type Scale } from "./scales.js";

/** Pixels on a side of the embedded image, whatever the grid: a shape for each node would not scale. */
const PIXELS = 480;
const BAR = { gap: 12, width: 12 };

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

export function heatMapPanel(title: string, surface: Surface, { scale, palette }: Colors): Panel {
  const [x, y] = [surface.across, surface.up].map(({ ends }) => linearScale(ends, { round: false }));
  const span = ({ domain }: Scale): number => domain[1] - domain[0];
  return (fullWidth) => {
    const labels = Math.max(56, labelWidth(y) + 30);
    const room = fullWidth - labels - BAR.gap - BAR.width - Math.max(52, labelWidth(scale) + 14);
    const aspect = aspectOf(surface);
    const [width, height] = [room / Math.max(1, aspect), room * Math.min(1, aspect)].map(Math.round);
    const marginLeft = labels + Math.round((room - width) / 2);
    const box = { x: marginLeft, y: MARGINS.marginTop, width, height };
    const bar = { ...box, x: marginLeft + width + BAR.gap, width: BAR.width };
    const onBar = {
      y: (value: number): number => y.domain[0] + ((value - scale.domain[0]) / span(scale)) * span(y),
      frameAnchor: "right",
    } as const;
    const options = frameOptions({ title, xLabel: label(surface.across.name), x, y }, width);
    return {
      ...options,
      marginLeft,
      marginRight: fullWidth - marginLeft - width,
      height: height + MARGINS.marginTop + MARGINS.marginBottom,
      marks: [
        image(shadesOf(surface, scale, PIXELS, PIXELS), PIXELS, palette, box),
        image(Uint8Array.from(range(SHADES)).reverse(), 1, palette, bar),
        options.marks,
        Plot.text([label(surface.up.name)], { frameAnchor: "left", dx: -labelWidth(y) - 22 }),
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
