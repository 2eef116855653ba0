// Redraws the gallery's pictures and reprints the manual's reports, from real runs. Names limit it to those
// presets and pages.
import { readFileSync, writeFileSync } from "node:fs";
import { extent, range } from "d3-array";
import { encode } from "fast-png";
import { parse } from "yaml";
import { spread } from "../dist/report/format.js";
import { colorsFor, SHADES, shadesOf } from "../dist/report/plots/colors.js";
import { styleOf } from "../dist/report/plots/figure.js";
import { rangeOf, sectionsOf } from "../dist/report/section.js";
import { aspectOf, bodyOf, isRadial } from "../dist/report/surface.js";
import { renderTable, reportSourceOf } from "../dist/report/table.js";
import { listPresets, readPreset } from "../dist/spec/presets.js";
import { runStudy } from "../dist/study/run.js";
import { examplesIn, excerpt, PAGES } from "./manual.mjs";

const [WIDTH, HEIGHT, MARGIN] = [320, 160, 14];
const PAPER = [238, 242, 247];
/** Every fourth shade looks as smooth at this size, and halves the file. */
const SHADE_STEP = 4;
const PROFILES = 12;

function lines(curves) {
  const [[left, right], [low, high]] = [0, 1].map((i) =>
    extent(
      curves.flatMap(({ points }) => points),
      (p) => p[i],
    ),
  );
  const place = ([x, y]) => [
    MARGIN + ((WIDTH - 2 * MARGIN) * (x - left)) / (right - left),
    HEIGHT - MARGIN - ((HEIGHT - 2 * MARGIN) * (y - low)) / (high - low),
  ];
  const paths = curves.map(({ points, color }) => {
    const corners = spread(points, 80).map((point) => place(point).map((pixel) => +pixel.toFixed(1)));
    return `<path stroke="${color}" d="M${corners.join(" ")}"/>`;
  });
  return `<g fill="none" stroke-width="2" stroke-linejoin="round">${paths.join("")}</g>`;
}

/** A plane fills the picture. A round body is shown whole. */
function map(section, radial) {
  const body = bodyOf(section, radial);
  const width = Math.round(radial ? (HEIGHT - MARGIN) / aspectOf(body) : HEIGHT);
  const height = Math.round(width * aspectOf(body));
  const { scale, palette } = colorsFor(rangeOf(section.values));
  const data = shadesOf(body, scale, width, height).map((n) => (n === SHADES ? n : n - (n % SHADE_STEP)));
  const png = encode({ width, height, data, channels: 1, palette: palette.with(SHADES, PAPER) });
  const box = radial
    ? `x="${(WIDTH - width) / 2}" y="${MARGIN / 2}" width="${width}" height="${height}"`
    : `width="${WIDTH}" height="${HEIGHT}" preserveAspectRatio="xMidYMid slice"`;
  return `<image ${box} href="data:image/png;base64,${Buffer.from(png).toString("base64")}"/>`;
}

function profiles(sections) {
  const { palette } = colorsFor([0, 1]);
  return lines(
    spread(sections, PROFILES).map(({ axes, values }, i, { length }) => ({
      points: range(values.length).map((n) => [axes[0].nodes[n], values[n]]),
      color: `rgb(${palette[Math.round((0.85 * SHADES * i) / length)]})`,
    })),
  );
}

/** What a test of the method is about: its errors by level, or with one level its history. */
function evidence({ result, outputs }) {
  const byLevel = ({ runs }) => runs.map((run) => [Math.log(run.steps), Math.log(run.errors.linfH)]);
  const inTime = (_, i) => {
    const { t, errorH, normH } = outputs.findLast(({ scheme }) => scheme === i).history;
    return [...t].map((time, n) => [time, (errorH ?? normH)[n]]);
  };
  const converges = result.reference === "exact" && result.schemes[0].runs.length > 2;
  return lines(
    result.schemes
      .map(converges ? byLevel : inTime)
      .map((points, i) => ({ points, color: styleOf(i).color })),
  );
}

function picture({ name, field }) {
  const spec = readPreset(name);
  if (field.startsWith("The paper")) return evidence(runStudy(spec));
  const radial = isRadial(spec.problem.coordinates);
  const isMap = radial || Object.keys(spec.problem.domain).length > 1;
  // Denser at first, where most profiles change fastest.
  const times = range(1, PROFILES + 1).map((i) => `(${spec.problem.endTime})*${(i / PROFILES) ** 2}`);
  const { outputs } = runStudy(isMap ? spec : { ...spec, output: { times } });
  const sections = outputs
    .findLast(({ fields }) => fields.length > 0)
    .fields.map((one) => sectionsOf(one)[0]);
  return isMap ? map(sections.at(-1), radial) : profiles(sections);
}

function reprint(page) {
  let text = readFileSync(page, "utf8");
  // From the end, so that the places of the earlier ones hold.
  for (const { yaml, shown, at } of examplesIn(page).reverse()) {
    if (!shown) continue;
    const study = runStudy(parse(yaml));
    const report = renderTable(study.result, "text", reportSourceOf(study));
    text = text.slice(0, at) + excerpt(report, shown) + text.slice(at + shown.length);
  }
  writeFileSync(page, text);
}

const wanted = (name) => process.argv.length === 2 || process.argv.includes(name);
for (const preset of listPresets().filter(({ name }) => wanted(name))) {
  const frame = `<title>${preset.title}</title><rect width="100%" height="100%" fill="rgb(${PAPER})"/>`;
  writeFileSync(
    `dashboard/gallery/pictures/${preset.name}.svg`,
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}">${frame}${picture(preset)}</svg>\n`,
  );
}
for (const page of PAGES.filter(wanted)) reprint(page);
