import * as Plot from "@observablehq/plot";
import { groups } from "d3-array";
import type { Answer } from "../../study/result.js";
import { askedFor, type Reading, type Track } from "../answer.js";
import { spread } from "../format.js";
import { type Figure, label, type Panel, type Style, styleOf } from "./figure.js";
import { linePanel, type Point } from "./panel.js";
import { linearScale } from "./scales.js";

const MOST_PROBES = 7;
const MOST_PANELS = 8;
/** Up to this many output times, each gets a symbol. */
const FEW_TIMES = 12;
/** A band has no use for more points than the panel has pixels. */
const MOST_TIMES = 600;
const QUANTITY_STYLE: Style = { color: "#333333", dash: "none", symbol: "circle" };

function bandPanel(title: string, tracks: { readings: Reading[]; style: Style }[]): Panel {
  const all = tracks.flatMap(({ readings }) => readings);
  const edge =
    (sign: number) =>
    ({ value, error }: Reading): number =>
      value + sign * (error ?? Number.NaN);
  const edges = { y1: edge(-1), y2: edge(1) };
  const x = linearScale([0, ...all.map(({ t }) => t)], { round: false });
  const y = linearScale(all.flatMap((reading) => [reading.value, edges.y1(reading), edges.y2(reading)]));
  const bands = tracks.map(({ readings, style: { color } }) =>
    readings.length === 1
      ? Plot.ruleX(readings, { x: "t", ...edges, stroke: color })
      : Plot.areaY(spread(readings, MOST_TIMES), { x: "t", ...edges, fill: color, fillOpacity: 0.2 }),
  );
  const lines = tracks.map(({ readings, style }) => {
    const points = readings.map(({ t, value }): Point => [t, value]);
    return { points, style, marked: points.length <= FEW_TIMES ? points : [] };
  });
  return linePanel({ title: label(title), xLabel: "Time t", x, y }, lines, bands);
}

/** Where nothing was asked for. A field's error is a root mean square, which bounds that of its mean alone. */
function extremes({ fields }: Answer): Track[] {
  return groups(fields, ({ unknown }) => unknown).flatMap(([name, rows]) =>
    (["max", "mean", "min"] as const).map((place) => ({
      name,
      place,
      readings: rows.map((row) => ({
        t: row.t,
        value: row[place],
        error: place === "mean" ? row.error : null,
      })),
    })),
  );
}

/** A panel for each unknown's probes, and one for each quantity. */
export function valuesFigure(answer: Answer | undefined): Figure {
  const title = "Values against time";
  if (!answer)
    return { title, panels: [], notes: ["This result is older than error bars. Run its spec again."] };
  const asked = askedFor(answer);
  const tracks = asked.length > 0 ? asked : extremes(answer);
  const allPlaces = [...new Set(tracks.flatMap(({ place }) => place ?? []))];
  const places = spread(allPlaces, MOST_PROBES);
  const styled = tracks
    .filter(({ place }) => place === undefined || places.includes(place))
    .map((track) => ({
      ...track,
      style: track.place ? styleOf(places.indexOf(track.place)) : QUANTITY_STYLE,
    }));
  const panels = groups(styled, ({ name, place }) => `${place === undefined} ${name}`).map(([, own]) =>
    bandPanel(own[0].name, own),
  );
  const partial = places.length < allPlaces.length || panels.length > MOST_PANELS;
  return {
    title,
    panels: panels.slice(0, MOST_PANELS),
    legend: places.map((name, i) => ({ name, style: styleOf(i) })),
    notes: [
      "The shaded band is the error bar. It is hidden where it is thinner than the line.",
      ...(partial ? ["Some values are left out. The tables hold them all."] : []),
    ],
  };
}
