import { rangeOf, type Section } from "../section.js";
import { label, type Panel, styleOf } from "./figure.js";
import { linePanel, pointsOf } from "./panel.js";
import { linearScale } from "./scales.js";

/** Lines against their axis. `heights` fixes the vertical range, so that a film does not jump. */
export function profilePanel(
  title: string,
  sections: Section[],
  heights = sections.flatMap(({ values }) => rangeOf(values)),
): Panel {
  const x = linearScale(
    sections.flatMap(({ axes }) => rangeOf(axes[0].nodes)),
    { round: false },
  );
  return linePanel(
    { title: label(title), xLabel: label(sections[0].axes[0].name), x, y: linearScale(heights) },
    sections.map(({ axes, values }, i) => ({ points: pointsOf(axes[0].nodes, values), style: styleOf(i) })),
  );
}
