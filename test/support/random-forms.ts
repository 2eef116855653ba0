// Random problems in conservation form: in any coordinates, on stretched grids, with nonlinear terms.
import fc from "fast-check";

const pick = (...values) => fc.noBias(fc.constantFrom(...values));
const real = (low, high) => fc.noBias(fc.integer({ min: low * 100, max: high * 100 })).map((n) => n / 100);

const geometry = pick(
  { domain: { s: [0.2, 1.3] } },
  { domain: { s: [0.2, 1.3] } },
  { coordinates: "spherical", domain: { s: [0, 1] } },
  { coordinates: "cylindrical", domain: { s: [0, 1] } },
  { coordinates: "spherical", domain: { s: [0.5, 1.5] } },
  { coordinates: "cylindrical", domain: { s: [0, 1], h: [0, 1] } },
  { domain: { s: [0.2, 1.3], h: [0, 1] } },
);
const stretching = pick(
  undefined,
  { toward: "max", ratio: 4 },
  { toward: "ends", ratio: 3 },
  { toward: 0.7, ratio: 5 },
);

/** Smooth at a radius of 0, and between 1 and 3. */
const profile = ({ domain }, wave, phase) =>
  `2 + 0.6*cos(${wave}*s)*cos(t + ${phase})${domain.h ? `*sin(${wave}*h + 1)` : ""} + 0.3*sin(2*t)`;
/** A velocity that is 0 at a radius of 0. */
const parameters = ({ domain }) => ({ V: ["0.4*s", ...(domain.h ? [0.3] : [])] });

function levels({ domain }, stretch, cells = domain.h ? [12, 24, 48] : [20, 40, 80]) {
  const byAxis = stretch && Object.fromEntries(Object.keys(domain).map((axis) => [axis, stretch]));
  return { space: { cells, ...(byAxis && { stretch: byAxis }) }, time: { steps: cells } };
}

function faces({ domain, coordinates }, low, high) {
  const hasCentre = coordinates && domain.s[0] === 0;
  return { ...(!hasCentre && { smin: low }), smax: high, ...(domain.h && { hmin: high, hmax: low }) };
}

const storage = pick("T", "T", "(T + T^3/5)", "((1 + s^2)*exp(T/2))");
const flux = pick(
  "laplace(T)",
  "div((1 + s^2)*grad(T))",
  "div((0.5 + T^2/4)*grad(T))",
  "laplace(T^2)/3",
  "div(grad(T)/sqrt(1 + dot(grad(T), grad(T))))",
);
const condition = pick("dirichlet", "neumann", "T_n + 2*T", "T_n + 0.1*T^4", "T*T_n + T", "T + T^3");

export const manufacturedForms = fc
  .record({
    geometry,
    stretching,
    storage,
    flux,
    low: condition,
    high: condition,
    wave: real(1, 2.5),
    phase: real(0, 3),
    capacity: pick("", "", "(1 + T/3)*"),
    drifts: pick(true, false),
    reaction: pick("", " - T^2", " + sin(T)"),
  })
  .map(({ geometry, stretching, storage, flux, low, high, wave, phase, capacity, drifts, reaction }) => ({
    problem: {
      ...geometry,
      equation: `${capacity}${storage}_t = ${flux}${drifts ? " - div(V*T)" : ""}${reaction}`,
      parameters: parameters(geometry),
      endTime: 0.8,
      boundary: faces(geometry, low, high),
      exact: profile(geometry, wave, phase),
      manufacture: "continuous",
    },
    ...levels(geometry, stretching),
  }));

export const closedProblems = fc
  .record({
    geometry,
    stretching,
    storage,
    flux,
    start: pick("backward-euler", "trapezoidal"),
    drifts: pick(true, false),
  })
  .map(({ geometry, stretching, storage, flux, start, drifts }) => ({
    problem: {
      ...geometry,
      equation: `${storage}_t = ${flux}${drifts ? " - div(V*T)" : ""}`,
      parameters: parameters(geometry),
      endTime: 0.3,
      boundary: "no-flux",
      initial: profile(geometry, 3, 0),
    },
    space: levels(geometry, stretching, 16).space,
    time: { steps: 20, schemes: [{ start }] },
    output: { times: [0, 0.3], quantities: { stored: { integral: storage } } },
  }));

/** The second equation, and whether its unknown needs conditions. */
const partner = pick(
  ["b_t = 0.5*laplace(b) + a - b^2", true],
  ["b_t = div(a*grad(b)) + 0.2*laplace(a) - a*b", true],
  ["b_t = 30*(a - b)", false],
  ["0 = laplace(b) - b + a^2", true],
  ["b + b^3 = 3*a", false],
);
const own = pick(
  "a_t = laplace(a) - a*b",
  "a_t + 0.5*b_t = laplace(a)",
  "a_t = div(grad(a) - 0.2*a*grad(b))",
  "(a*b)_t = div(b*grad(a)) - a",
);

export const manufacturedSystems = fc
  .record({
    geometry,
    stretching,
    own,
    partner,
    wave: real(1, 2),
    kinds: fc.array(pick("#", "#_n", "#_n + # + 0.2*a*b"), { minLength: 4, maxLength: 4 }),
  })
  .map(({ geometry, stretching, own, partner: [second, diffuses], wave, kinds }) => {
    const conditions = (first) =>
      ["a", ...(diffuses ? ["b"] : [])].map((name, i) => kinds[first + i].replaceAll("#", name));
    return {
      problem: {
        ...geometry,
        equation: [diffuses || !own.includes("grad(b)") ? own : "a_t = laplace(a) + b", second],
        endTime: 0.8,
        boundary: faces(geometry, conditions(0), conditions(2)),
        exact: { a: profile(geometry, wave, 0), b: profile(geometry, 3 - wave, 1) },
        manufacture: "continuous",
      },
      ...levels(geometry, stretching),
    };
  });
