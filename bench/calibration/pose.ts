// Turns lines into a spec with its truth. In several dimensions the solution is the product of the lines'.
import { Frame, type Line } from "./line.js";
import { knownQuantities } from "./quantities.js";
import type { Random } from "./random.js";
import type { KnownProblem } from "./trial.js";

export type Posed = Omit<KnownProblem, "name" | "family">;

/** What the truths are good to, as a share of the amplitude. */
export const TRUTH_ERROR = 1e-9;

interface Output {
  times: number[];
  probes: Record<string, number>[];
}

function drawFrames(random: Random, lines: readonly Line[]): Frame[] {
  const [{ power, times, isAbsolute }] = lines;
  const hasUnits = random.chance(0.5);
  const unknown = hasUnits ? random.pick("u", "T", "c") : "u";
  const amplitude = hasUnits ? random.pick(random.spread(1, 1000), random.spread(1e-9, 1e7)) : 1;
  const warm = amplitude >= 1 ? 293.15 : 100 * amplitude;
  const offset = hasUnits && !isAbsolute ? random.pick(0, warm, amplitude * random.between(-3, 3)) : 0;
  const [length, diffusivity] = hasUnits ? [random.spread(1e-4, 100), random.spread(1e-10, 1e-2)] : [1, 1];
  const endTime = (times[1] * length ** 2) / diffusivity;
  const axes = power ? ["r", "z"] : ["x", "y", "z"];
  return lines.map((line, a) => {
    const duration = a ? endTime / line.times[1] : length ** 2 / diffusivity;
    const own = a ? Math.sqrt(diffusivity * duration) : length;
    const origin = line.power || random.chance(0.7) ? 0 : own * random.pick(-0.5, random.between(-3, 10));
    return new Frame(unknown, offset, amplitude, axes[a], origin, own, duration);
  });
}

/** Up to three times, and probes anywhere, on and near the faces, and on and near the landmarks. */
export function drawOutput(
  random: Random,
  lines: readonly Pick<Line, "times" | "landmarks">[],
  frames: Frame[],
): Output {
  const firstShare = Math.max(...lines.map(({ times }) => times[0] / times[1]));
  const shares = Array.from({ length: random.pick(0, 0, 1, 2) }, () => firstShare ** random.between(0.05, 1));
  const place = ({ landmarks }: Pick<Line, "landmarks">): number => {
    const [nearby, landmark] = [random.spread(1e-3, 0.05), random.pick(...landmarks) ?? 0.5];
    const anywhere = random.between(0, 1);
    const hard = random.pick(
      nearby,
      1 - nearby,
      random.pick(0, 1),
      landmark,
      landmark + random.pick(-1, 1) * nearby,
    );
    return Math.max(0, Math.min(1, random.chance(0.4) ? anywhere : hard));
  };
  return {
    times: [...new Set([...shares, 1])]
      .sort((a, b) => a - b)
      .map((s) => s * lines[0].times[1] * frames[0].duration),
    probes: Array.from({ length: random.whole(1, 4) }, () =>
      Object.fromEntries(frames.map((frame, a) => [frame.axis, frame.place(place(lines[a]))])),
    ),
  };
}

export function knownProbes(
  field: NonNullable<Posed["field"]>,
  unknowns: string[],
  output: Output,
): Posed["truth"] {
  return output.times.flatMap((t) =>
    output.probes.flatMap((at) =>
      unknowns.map((unknown) => {
        const point = Object.values(at).map((x) => Float64Array.of(x));
        return {
          t,
          at,
          unknown,
          value: field.values(unknown, t, point)[0],
          uncertainty: field.uncertainty(unknown),
        };
      }),
    ),
  );
}

function problemOf(lines: readonly Line[], frames: Frame[]): Record<string, unknown> {
  const [[first], [frame]] = [lines, frames];
  const { unknown, axis, diffusivity, duration } = frame;
  const second = lines.length > 1 || first.power ? `laplace(${unknown})` : `${unknown}_${axis}${axis}`;
  const terms = [`${diffusivity}*${second}`, ...lines.flatMap((line, a) => line.terms?.(frames[a]) ?? [])];
  const faces = frames.flatMap((f, a) =>
    lines[a].faces(f).flatMap((face, side) => (face ? [[f.axis + ["min", "max"][side], face]] : [])),
  );
  return {
    equation: first.equation?.(frame) ?? `${unknown}_t = ${terms.join(" + ")}`,
    ...(first.power && { coordinates: first.power === 1 ? "cylindrical" : "spherical" }),
    domain: Object.fromEntries(frames.map((f) => [f.axis, [f.place(0), f.place(1)]])),
    endTime: first.times[1] * duration,
    boundary: Object.fromEntries(faces),
    initial: frame.level(lines.map((line, a) => `(${line.initial(frames[a])})`).join("*")),
  };
}

export function pose(random: Random, lines: readonly Line[]): Posed {
  const frames = drawFrames(random, lines);
  const [{ unknown, offset, amplitude }] = frames;
  const field = {
    values: (_: string, t: number, axes: Float64Array[]): Float64Array => {
      const factors = frames.map(({ origin, length, duration }, a) => {
        const w = lines[a].solution(t / duration);
        return axes[a].map((x) => w((x - origin) / length));
      });
      const product = factors.reduce((outer, inner) =>
        new Float64Array(outer.length * inner.length).map(
          (_, i) => outer[Math.floor(i / inner.length)] * inner[i % inner.length],
        ),
      );
      return product.map((w) => offset + amplitude * w);
    },
    uncertainty: (): number => TRUTH_ERROR * amplitude,
    power: lines[0].power ?? 0,
  };
  const output = drawOutput(random, lines, frames);
  const asked = random.chance(0.3)
    ? knownQuantities(random, lines, frames, output.times, TRUTH_ERROR)
    : undefined;
  return {
    spec: {
      problem: problemOf(lines, frames),
      output: { ...output, ...(asked && { quantities: asked.quantities }) },
    },
    truth: knownProbes(field, [unknown], output),
    quantities: asked?.truth,
    field,
  };
}
