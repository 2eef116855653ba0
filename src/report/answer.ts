import { groups } from "d3-array";
import type { Spec } from "../spec/schema.js";
import type { Answer, Result } from "../study/result.js";
import { formatMeasured, roundToError } from "./error-bar.js";
import { chunks, formatCells, formatPoint, formatValue } from "./format.js";
import type { Table } from "./layout.js";

export interface Reading {
  t: number;
  value: number;
  error: number | null;
}

/** One thing that was asked for, at every output time: an unknown at a `place`, or a quantity. */
export interface Track {
  name: string;
  place?: string;
  readings: Reading[];
}

/** What a report opens with, for one time. */
export interface Headline {
  when: string;
  values: { label: string; text: string }[];
}

/** More times than this were asked for to watch the solution, and the last stands for them. */
const FEW_TIMES = 4;
/** So that the verdict is still on the first screen. */
const MOST_HEADLINES = 18;
const TRACKS_ACROSS = 3;
/** Extremes are read at the nodes, and the true ones may lie between: by about this share of the range. */
const BETWEEN_NODES = 3e-4;

/** The answer, if the report is to open with it. A study of orders opens with its tables. */
export function leadingAnswer({ answer, reference, schemes }: Result, spec?: Spec): Answer | undefined {
  if (!answer || answer.accuracy) return answer;
  if (reference === "exact") return undefined;
  const asksForValues = answer.probes.length + answer.quantities.length > 0;
  const asksForOrders = spec?.expect?.order !== undefined || schemes.length > 1;
  return asksForValues || !asksForOrders ? answer : undefined;
}

export function askedFor({ probes, quantities }: Answer): Track[] {
  const byPlace = groups(
    probes,
    ({ at }) => formatPoint(at),
    ({ unknown }) => unknown,
  );
  return [
    ...byPlace.flatMap(([place, unknowns]) =>
      unknowns.map(([name, readings]) => ({ name, place, readings })),
    ),
    ...groups(quantities, ({ name }) => name).map(([name, readings]) => ({ name, readings })),
  ];
}

export function labelOf({ name, place }: Track): string {
  return place ? `${name} at ${place}` : name;
}

/** A root mean square bounds the error of the mean, and not of the extremes, which get fewer digits and no bar. */
function summaryOf({ min, max, mean, error }: Answer["fields"][number]): { mean: string; range: string } {
  const doubt = error === null ? null : Math.max(10 * error, BETWEEN_NODES * (max - min));
  const [low, high] = [min, max].map((value) => formatValue(Number(roundToError(value, doubt).value), 12));
  return { mean: formatMeasured(mean, error), range: `${low} to ${high}` };
}

/** The values asked for at this time, or if there are none, what each field comes to. */
export function valuesAt(answer: Answer, tracks: Track[], time: number): Headline["values"] {
  if (tracks.length === 0) {
    return answer.fields
      .filter(({ t }) => t === time)
      .flatMap((field) => [
        { label: `Mean of ${field.unknown}`, text: summaryOf(field).mean },
        { label: `Range of ${field.unknown}`, text: summaryOf(field).range },
      ]);
  }
  return tracks.flatMap((track) => {
    const reading = track.readings.find(({ t }) => t === time);
    return reading ? [{ label: labelOf(track), text: formatMeasured(reading.value, reading.error) }] : [];
  });
}

function timesOf(answer: Answer, tracks: Track[]): number[] {
  return [...new Set((tracks[0]?.readings ?? answer.fields).map(({ t }) => t))].sort((a, b) => a - b);
}

export function headlines(answer: Answer): Headline[] {
  const tracks = askedFor(answer);
  const times = timesOf(answer, tracks);
  const fit =
    tracks.length > 0 && times.length <= FEW_TIMES && times.length * tracks.length <= MOST_HEADLINES;
  const left = tracks.length - MOST_HEADLINES;
  return (fit ? times : times.slice(-1)).map((t) => ({
    when: `At t = ${formatValue(t, 10)}${left > 0 ? ` (${left} more are in the tables)` : ""}`,
    values: valuesAt(answer, tracks.slice(0, MOST_HEADLINES), t),
  }));
}

/** Every value asked for, with time down. */
export function valueTables(answer: Answer): Table[] {
  const tracks = askedFor(answer);
  const times = timesOf(answer, tracks);
  return chunks(tracks, TRACKS_ACROSS).map((part) => {
    const byTime = part.map(
      ({ readings }) => new Map(readings.map(({ t, value, error }) => [t, formatMeasured(value, error)])),
    );
    return {
      caption: "Values at the output times",
      isSeries: true,
      columns: [{ title: "t" }, ...part.map((track) => ({ title: labelOf(track) }))],
      rows: times.map((t) => [formatValue(t, 8), ...byTime.map((texts) => texts.get(t) ?? "")]),
    };
  });
}

/** What follows the headlines: the values that they left out, and the fields. */
export function answerTables(answer: Answer): Table[] {
  const shown = headlines(answer).flatMap(({ values }) => values).length;
  const end = answer.fields.at(-1)?.t;
  const fields: Table = {
    caption: `The whole solution at t = ${formatValue(end, 10)}`,
    columns: [
      { title: "Unknown", text: true },
      { title: "Range" },
      { title: "Mean" },
      { title: "RMS error" },
    ],
    rows: answer.fields
      .filter(({ t }) => t === end)
      .map((field) => [
        field.unknown,
        summaryOf(field).range,
        summaryOf(field).mean,
        formatValue(field.error, 2),
      ]),
  };
  return [...(shown < answer.probes.length + answer.quantities.length ? valueTables(answer) : []), fields];
}

/** Where the service chose the levels, what it ran. The first probe shows the runs closing in on the answer. */
export function runsTable({ schemes }: Result, answer: Answer): Table {
  const { runs } = schemes[answer.scheme];
  const probes = runs[0].probes;
  const index = probes.findIndex(({ t }) => t === probes.at(-1)?.t);
  const probe =
    index < 0 ? `Mean of ${answer.unknowns[0]}` : `${answer.unknowns[0]} at ${formatPoint(probes[index].at)}`;
  return {
    caption: "The runs that the answer rests on",
    columns: ["Cells", "Steps", probe].map((title) => ({ title })),
    rows: runs.map((run) => [
      formatCells(run.cells),
      String(run.steps),
      formatValue(run.probes[index]?.u ?? run.final.mean, 8),
    ]),
  };
}
