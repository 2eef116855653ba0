import fc from "fast-check";
import { decode } from "fast-png";
import { DOMParser } from "linkedom";
import { describe, expect, test } from "vitest";
import { plainText } from "../../src/report/format.js";
import { renderPlot } from "../../src/report/plot.js";
import { PLOT_NAMES, PLOT_NEEDS } from "../../src/report/plot-names.js";
import { byNorm, field, HOSTILE, history, paperResult, result, run, scheme, source } from "./samples.js";
import { findPython, lacks, runPython } from "./tools.js";

const python = findPython("xml.etree");
const parse = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml");
const texts = (svg) => [...parse(svg).querySelectorAll("text")].map((text) => text.textContent);
const one = (runs, changes = {}) => source(result([scheme("a", runs, changes)]));
const solution = (...fields) => renderPlot("solution", { ...one([run(10)]), fields: [fields] });

/** The vertices of each line, in pixels. */
function lines(svg) {
  return [...parse(svg).querySelectorAll("[aria-label=line] path")].map((path) =>
    path
      .getAttribute("d")
      .match(/[\d.-]+,[\d.-]+/g)
      .map((point) => point.split(",").map(Number)),
  );
}

test.skipIf(lacks("Python", python !== undefined))(
  "every plot is well-formed XML in which users' text stays text",
  () => {
    const all = source(result([scheme(HOSTILE.slice(0, 60), [run(10), run(20)])]), {
      spec: { problem: {}, name: `${HOSTILE}\u00a0\uffff\0` },
    });
    const needed = (name) => ({
      ...all,
      histories: [],
      fields: [],
      [PLOT_NEEDS[name]]: all[PLOT_NEEDS[name]],
    });
    const script = `
import json, os, xml.etree.ElementTree as xml
roots = [xml.parse(name).getroot() for name in os.listdir()]
print(json.dumps([{"tags": [e.tag for e in root.iter()], "text": "".join(root.itertext())} for root in roots]))`;
    const read = runPython(
      python,
      script,
      Object.fromEntries(PLOT_NAMES.map((name) => [name, renderPlot(name, needed(name))])),
    );
    expect(read).toHaveLength(PLOT_NAMES.length);
    for (const { tags, text } of read) {
      for (const tag of tags)
        expect(tag).toMatch(
          /^\{http:\/\/www.w3.org\/2000\/svg\}(svg|title|rect|g|line|path|circle|text|tspan)$/,
        );
      expect(text).toContain(plainText(HOSTILE));
      expect(text.split("<script>").length).toBeGreaterThan(1);
    }
  },
);

describe("convergence", () => {
  test.each([
    ["time", (n) => run(n), "Steps N"],
    ["space", (n) => run(7, { cells: { x: 5, y: n }, errors: byNorm(() => n ** -2) }), "Cells"],
  ])("in %s, second-order errors run parallel to the reference slope", (refines, level, label) => {
    const svg = renderPlot("convergence", one([10, 30, 70].map(level), { refines }));
    const [guide, errors] = lines(svg).map(([a, b]) => (b[1] - a[1]) / (b[0] - a[0]));
    expect(errors).toBeGreaterThan(0);
    expect(guide).toBeCloseTo(errors, 3);
    expect(texts(svg)).toEqual(expect.arrayContaining(["order 2", label, "10", "30", "70"]));
  });

  test("shows every scheme in the paper's four norms", () => {
    expect(
      lines(renderPlot("convergence", source(paperResult()))).filter((line) => line.length === 5),
    ).toHaveLength(16);
  });

  test("calls estimates estimates", () => {
    const runs = [10, 20].map((n) =>
      run(n, { errors: byNorm((norm) => (norm === "finalH" ? 1 / n : null)) }),
    );
    const svg = renderPlot(
      "convergence",
      source(result([scheme("a", runs)], { reference: "successive-levels" })),
    );
    expect(texts(svg)).toContain("Estimated error in L2(T) (finalH)");
  });

  test.each(["convergence", "work-precision"])("%s says why it has nothing to show", (name) => {
    expect(texts(renderPlot(name, one([run(10, { errors: null })]))).join(" ")).toContain(
      "no errors to plot",
    );
    expect(texts(renderPlot(name, one([run(10, { errors: byNorm(() => 0) })]))).join(" ")).toContain(
      "exactly 0",
    );
  });
});

test("a ratio of 2.4 is drawn just under R0, and a first step of 5e-19 is on the axis", () => {
  const times = Array.from({ length: 51 }, (_, n) => (4 * (2.4 ** n - 1)) / (2.4 ** 50 - 1));
  const svg = renderPlot("steps", { ...one([run(50)]), histories: [history(times)] });
  const [r0, r1] = [...parse(svg).querySelectorAll("[aria-label=rule] line")].map((rule) =>
    Number(rule.getAttribute("y1")),
  );
  const [sizes, ratios] = lines(svg);
  expect(sizes).toHaveLength(50);
  for (const [, y] of ratios)
    expect(2.414214 + ((y - r0) / (r1 - r0)) * (3.561553 - 2.414214)).toBeCloseTo(2.4, 3);
  expect(texts(svg)).toEqual(expect.arrayContaining(["R0", "R1", "10−18"]));
});

describe("solution", () => {
  /** Shades at the corners of each map: top left, top right, bottom left, bottom right. */
  const corners = (svg) =>
    [...svg.matchAll(/base64,([^"]+)/g)]
      .map(([, data]) => decode(Buffer.from(data, "base64")))
      .filter(({ width }) => width > 1)
      .map(({ data, width }) =>
        [0, width - 1, data.length - width, data.length - 1].map((i) => Math.round(data[i] / 51)),
      );

  test("a heat map has x across and y up", () => {
    expect(corners(solution(field([4, 7], (x, y) => x + 2 * y)))).toEqual([[4, 5, 0, 1]]);
  });

  test("a heat map puts uneven nodes where they are", () => {
    const plane = field([3, 2], (x) => Number(x > 0));
    plane.axes.x[1] = 0.1;
    const { data, width } = decode(Buffer.from(solution(plane).match(/base64,([^"]+)/)[1], "base64"));
    expect(data[width / 20] / data[width - 1]).toBeCloseTo(0.5, 1);
    expect(data[width / 5]).toBe(data[width - 1]);
  });

  test("a sphere is drawn as a disc, with its centre in the middle", () => {
    const spec = { problem: { coordinates: "spherical" } };
    const svg = renderPlot("solution", { ...one([run(10)]), spec, fields: [[field([9], (r) => r)]] });
    const { data, width, palette } = decode(Buffer.from(svg.match(/base64,([^"]+)/)[1], "base64"));
    expect(palette[data[0]]).toEqual([255, 255, 255]);
    const middleRow = [0, 0.25, 0.5, 0.75].map((share) => data[(width / 2 + share) * width]);
    expect(middleRow.map((shade) => Math.round(shade / 25.5))).toEqual([10, 5, 0, 5]);
  });

  test("a cylinder is mirrored about its axis, whichever axis is the radius", () => {
    const spec = { problem: { coordinates: "cylindrical" } };
    const { axes, ...rest } = field([3, 3], (x, y) => x + 2 * y);
    const drawn = (names) => {
      const fields = [[{ ...rest, axes: { [names[0]]: axes.x, [names[1]]: axes.y } }]];
      return corners(renderPlot("solution", { ...one([run(10)]), spec, fields }))[0];
    };
    expect([drawn("rz"), drawn("zr")]).toEqual([
      [5, 5, 1, 1],
      [4, 5, 4, 5],
    ]);
  });

  test("a space-time map has time across, at the times of the fields", () => {
    const fields = [[0, 1, 4].map((t) => field([3], (x) => t + x, t))];
    expect(corners(renderPlot("space-time", { ...one([run(10)]), fields }))).toEqual([[1, 5, 0, 4]]);
  });

  test("slices keep their axes, and leave a middle plane on which nothing happens", () => {
    const svg = solution(field([5, 7, 9], (x, y, z) => (x - 0.5) ** 2 * (y / 2 + (4 * z) / 3)));
    expect(texts(svg)).toEqual(expect.arrayContaining(["u at z = 1.5, t = 1", "u at x = 0, t = 1"]));
    expect(corners(svg)[2]).toEqual([4, 5, 0, 1]);
  });

  test("a million points make a small file, and a spike at one of them survives in a curve", () => {
    expect(solution(field([1024, 1024], (x, y) => Math.sin(1e6 * x * y))).length).toBeLessThan(400_000);
    const spiked = field([1e6], () => 0);
    spiked.values[123_457] = 1;
    const [curve] = lines(solution(spiked));
    expect(curve.length).toBeLessThan(2000);
    expect(new Set(curve.map(([, y]) => y)).size).toBe(2);
  });
});

test("numbers of any size, zeros and gaps give plots with finite coordinates and labelled axes", () => {
  const size = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -300, max: 300 }).map((power) => 10 ** power),
    fc.double({ min: 0.1, max: 10, noNaN: true }),
  );
  const property = fc.property(
    fc.array(fc.option(size), { minLength: 1, maxLength: 4 }),
    size,
    size,
    fc.integer({ min: 1, max: 2 }),
    (errors, a, b, dimension) => {
      const runs = errors.map((error, j) =>
        run(2 ** j, { errors: byNorm(() => error), work: { seconds: a, rejectedSteps: 0 } }),
      );
      const column = Float64Array.of(a, b);
      const histories = [{ ...history([0, 1]), normH: column, errorH: column }];
      const fields = [[field([3, 3].slice(0, dimension), (x) => a - b * x)]];
      for (const name of PLOT_NAMES) {
        const svg = renderPlot(name, { ...one(runs), histories, fields });
        expect(svg.replace(/base64,[^"]+/g, "")).not.toMatch(/NaN|Infinity|undefined/);
        expect(texts(svg).length).toBeGreaterThan(0);
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 40 });
});
