import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Colors, SHADES, shadesOf } from "../../src/report/plots/colors.js";
import { linearScale, type Scale } from "../../src/report/plots/scales.js";
import { aspectOf, type Surface } from "../../src/report/surface.js";

/** On the longer side. A frame of this size is drawn well within the time that it is shown. */
const PIXELS = 420;
const COLOR_STOPS = 16;

function percent({ domain: [from, to] }: Scale, value: number): string {
  return `${(100 * (value - from)) / (to - from)}%`;
}

function Ticks({ scale, side }: { scale: Scale; side: "across" | "up" | "key" }): JSX.Element {
  const labels = scale.ticks.map((tick) => scale.format(tick).replace(/^-/, "−"));
  const width = side === "across" ? undefined : `${Math.max(...labels.map(({ length }) => length)) + 1}ch`;
  return (
    <div class={`ticks ${side}`} style={{ width }} aria-hidden="true">
      {scale.ticks.map((tick, i) => (
        <span key={tick} style={{ [side === "across" ? "left" : "bottom"]: percent(scale, tick) }}>
          {labels[i]}
        </span>
      ))}
    </div>
  );
}

interface Props {
  title: string;
  surface: Surface;
  colors: Colors;
  /** A place across, to mark with a line. */
  cursor?: number;
}

/** On a canvas, since an image that is swapped for each frame flickers. */
export function HeatMap({ title, surface, colors, cursor }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const aspect = aspectOf(surface);
  const [width, height] = [PIXELS / Math.max(1, aspect), PIXELS * Math.min(1, aspect)].map(Math.round);
  useLayoutEffect(() => {
    const image = new ImageData(width, height);
    image.data.fill(255);
    const shades = shadesOf(surface, colors.scale, width, height);
    for (let n = 0; n < shades.length; n++) {
      const color = colors.palette[shades[n]];
      for (let channel = 0; channel < 3; channel++) image.data[4 * n + channel] = color[channel];
    }
    canvas.current?.getContext("2d")?.putImageData(image, 0, 0);
  }, [surface, colors]);
  const [across, up] = [surface.across, surface.up].map(({ ends }) =>
    linearScale(ends, { round: false, count: 4 }),
  );
  const stops = Array.from(
    { length: COLOR_STOPS + 1 },
    (_, i) => colors.palette[Math.round((i / COLOR_STOPS) * (SHADES - 1))],
  );
  return (
    <figure class="map" style={{ "--aspect": aspect }}>
      <figcaption>{title}</figcaption>
      <span class="name up">{surface.up.name}</span>
      <Ticks scale={up} side="up" />
      <div class="picture">
        <canvas ref={canvas} width={width} height={height} role="img" aria-label={title} />
        {cursor !== undefined && <i style={{ left: percent(across, cursor) }} />}
      </div>
      <div
        class="ramp"
        style={{ background: `linear-gradient(to top, ${stops.map((color) => `rgb(${color})`)})` }}
      />
      <Ticks scale={colors.scale} side="key" />
      <Ticks scale={across} side="across" />
      <span class="name across">{surface.across.name}</span>
    </figure>
  );
}
