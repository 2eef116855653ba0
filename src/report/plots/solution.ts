import { formatValue, spread } from "../format.js";
import type { PlotSource } from "../plot-names.js";
import { rangeOf, type Section, sectionsOf, slice, titleOf, whereToSlice } from "../section.js";
import { bodyOf, isRadial, spaceTime } from "../surface.js";
import { colorsFor } from "./colors.js";
import { type Figure, label, type Panel, styleOf } from "./figure.js";
import { heatMapPanel } from "./heat-map.js";
import { profilePanel } from "./profile.js";

const MOST_CURVES = 7;
const MOST_MAPS = 6;

/** By unknown, then by time. */
function sectionsByUnknown(fields: PlotSource["fields"][number]): Section[][] {
  const times = fields.map(sectionsOf);
  return (times[0] ?? []).map((_, i) => times.map((sections) => sections[i]));
}

function legendOf(names: string[]): Figure["legend"] {
  return names.map((name, i) => ({ name, style: styleOf(i) }));
}

/** The colours span `whole`, so that slices of one box can share them. */
function mapPanel(section: Section, radial: boolean, whole = section): Panel {
  return heatMapPanel(label(titleOf(section)), bodyOf(section, radial), colorsFor(rangeOf(whole.values)));
}

/** With one output time there is room for every scheme. */
function schemesSideBySide({ result, fields }: PlotSource): Pick<Figure, "panels" | "legend"> {
  const panels = sectionsByUnknown(fields.map(([field]) => field)).map((sections) =>
    profilePanel(titleOf(sections[0]), sections),
  );
  return { panels, legend: legendOf(result.schemes.map(({ name }) => name)) };
}

export function solutionFigure(source: PlotSource): Figure {
  const { result, spec, fields } = source;
  const title = "Solution";
  const scheme = result.answer?.scheme ?? 0;
  const unknowns = sectionsByUnknown(fields[scheme] ?? []);
  if (unknowns.length === 0) return { title, panels: [], notes: ["This job kept no solution."] };

  const radial = isRadial(spec.problem.coordinates);
  const [
    {
      length: times,
      0: { axes },
    },
  ] = unknowns;
  const ends = unknowns.map((sections) => sections[times - 1]);
  const discs = radial && axes.length === 1 ? ends.map((end) => mapPanel(end, true)) : [];
  if (axes.length === 1 && times === 1) {
    const { panels, legend } = schemesSideBySide(source);
    return { title, legend, panels: [...panels, ...discs] };
  }

  const room = [MOST_CURVES, Math.max(2, Math.floor(MOST_MAPS / unknowns.length)), 1][axes.length - 1];
  const part = room < times ? `, at ${room} of the output times` : "";
  const notes = [`The finest run of ${result.schemes[scheme].name}${part}.`];
  if (axes.length === 3) {
    const cuts = (box: Section): Panel[] =>
      [2, 1, 0].map((normal) => mapPanel(slice(box, normal, whereToSlice(box, normal)), false, box));
    return { title, notes, panels: ends.flatMap(cuts) };
  }
  const shown = unknowns.map((sections) => spread(sections, room));
  if (axes.length === 2)
    return { title, notes, panels: shown.flat().map((plane) => mapPanel(plane, radial)) };
  return {
    title,
    notes,
    panels: [
      ...shown.map((lines) => profilePanel(`${lines[0].unknown} at the output times`, lines)),
      ...discs,
    ],
    legend: legendOf(shown[0].map(({ t }) => `t = ${formatValue(t, 6)}`)),
  };
}

export function spaceTimeFigure(source: PlotSource): Figure {
  const unknowns = sectionsByUnknown(source.fields[source.result.answer?.scheme ?? 0] ?? []);
  const [times = []] = unknowns;
  if (times.length < 2 || times[0].axes.length > 1) {
    const figure = solutionFigure(source);
    const why = "A space-time map needs one dimension and several output times.";
    return { ...figure, notes: [...(figure.notes ?? []), why] };
  }
  const panels = unknowns.map((lines) => {
    const colors = colorsFor(rangeOf(lines.flatMap(({ values }) => rangeOf(values))));
    return heatMapPanel(label(lines[0].unknown), spaceTime(lines), colors);
  });
  return {
    title: "Solution in space and time",
    panels,
    notes: [`Linear between ${times.length} output times.`],
  };
}
