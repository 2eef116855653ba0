import fc from "fast-check";

const real = (low, high) => fc.noBias(fc.integer({ min: low * 100, max: high * 100 })).map((n) => n / 100);
const pick = (...values) => fc.noBias(fc.constantFrom(...values));
const CONDITIONS = ["dirichlet", "dirichlet", "neumann", "u_n + 2*u", "(1 + t)*u_n + u"];

function axis(name) {
  return fc
    .record({
      periodic: pick(false, false, false, true),
      low: pick(...CONDITIONS),
      high: pick(...CONDITIONS),
      length: real(0.7, 2),
      wave: real(0.5, 3),
      phase: real(0, 3),
      diffusion: real(0.1, 2),
      form: pick(0, 1, 2, 3),
      drift: fc.oneof(fc.constant(0), real(-1.5, 1.5)),
    })
    .map(({ periodic, low, high, length, wave, phase, diffusion, form, drift }) => {
      const angle = `${periodic ? `2*pi/${length}` : wave}*${name} + ${phase}`;
      const k = `${diffusion}*(1 + 0.4*sin(${angle})${form === 3 ? "*cos(t)" : ""})`;
      const second =
        form === 0
          ? `${diffusion}*u_${name}${name}`
          : form === 1
            ? `${k}*u_${name}${name}`
            : `(${k}*u_${name})_${name}`;
      return {
        name,
        periodic,
        length,
        diffusion,
        angle,
        term: `${second} + ${drift}*u_${name}`,
        boundary: periodic ? { [name]: "periodic" } : { [`${name}min`]: low, [`${name}max`]: high },
      };
    });
}

const LEVELS = [
  { cells: [20, 40, 80, 160], steps: [20, 40, 80, 160] },
  { cells: [12, 24, 48], steps: [16, 32, 64] },
  { cells: [8, 12, 18], steps: [16, 24, 36] },
];

/** Smooth manufactured problems across dimensions, forms, boundary kinds, meshes and starts. */
export const manufacturedProblems = pick(1, 1, 1, 1, 2, 2, 2, 3).chain((dimensions) =>
  fc
    .record({
      axes: fc.tuple(...["x", "y", "z"].slice(0, dimensions).map(axis)),
      reaction: pick(
        "0",
        "-u",
        "2*u",
        "u - u^3",
        "sin(u)",
        "u*(1 - u)/2",
        "-0.3*u*u_x",
        "exp(-u^2)",
        "-50*u",
      ),
      capacity: pick("1", "1", "3", "varying"),
      mixed: pick(0, 0, 0.5, -0.5),
      time: pick("exp(-t)", "cos(2*t + 0.3)", "(1 + t^3)", "1/(1 + t)", "sin(3*t)"),
      mesh: pick(
        { kind: "uniform" },
        { kind: "uniform" },
        { kind: "graded", exponent: 1.5 },
        { kind: "graded", exponent: 2 },
        { kind: "random", seed: 7 },
      ),
      start: pick("trapezoidal", "trapezoidal", "backward-euler"),
      manufacture: pick("continuous", "continuous", "discrete"),
      endTime: real(0.3, 1.5),
    })
    .map(({ axes, reaction, capacity, mixed, time, mesh, start, manufacture, endTime }) => {
      const cross =
        dimensions > 1 && mixed ? ` + ${mixed * Math.sqrt(axes[0].diffusion * axes[1].diffusion)}*u_xy` : "";
      const rho = capacity === "varying" ? `(2 + cos(${axes[0].angle}))` : capacity;
      const fourier = axes.every((a) => a.periodic) && start === "trapezoidal";
      const { cells, steps } = LEVELS[dimensions - 1];
      return {
        problem: {
          equation: `${rho}*u_t = ${axes.map((a) => a.term).join(" + ")}${cross} + ${reaction}`,
          domain: Object.fromEntries(axes.map((a) => [a.name, [0, a.length]])),
          endTime,
          boundary: Object.assign({}, ...axes.map((a) => a.boundary)),
          exact: `0.5 + ${time}*${axes.map((a) => `cos(${a.angle})`).join("*")} + 0.2*sin(t + ${axes[0].angle})`,
          manufacture,
        },
        space: fourier
          ? { method: "fourier", cells: 12 }
          : { cells: manufacture === "discrete" ? cells[0] : cells },
        time: {
          steps: fourier || manufacture === "discrete" ? [40, 80, 160] : steps,
          schemes: [{ mesh, start }],
        },
      };
    }),
);
