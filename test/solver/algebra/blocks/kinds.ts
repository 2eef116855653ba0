import { seeded } from "../linear/systems.js";

const wave = (point) => Math.sin(point.reduce((sum, x, a) => sum + 2 * Math.PI * (a + 1) * x, 1));
const all = (...faces) => faces.map((face) => [face, face, face]);
const term = (row, column, parts) => ({ row, column, ...parts });
/** Cells at the walls are about 400 times thinner than in the middle. */
const atWalls = (s) => 0.5 + Math.tanh(7.4 * (s - 0.5)) / (2 * Math.tanh(3.7));

const exchange = (rate, k = 1) => [
  term(0, 0, { k, growth: -rate }),
  term(0, 1, { growth: 2 * rate }),
  term(1, 0, { growth: rate }),
  term(1, 1, { k: 0.01, growth: -2 * rate }),
];
/** u_t = lap w, 0 = -w + slope u - kappa lap u. */
const fourthOrder = (kappa, slope) => ({
  terms: [term(0, 1, { k: 1 }), term(1, 0, { k: -kappa, growth: slope }), term(1, 1, { growth: -1 })],
  elliptic: [1],
});
const cahnHilliard = { ...fourthOrder(1e-3, (point) => 3 * wave(point) ** 2 - 1), shift: 1000 };
const swiftHohenberg = (shift) => ({
  terms: [
    term(0, 0, { growth: (point) => 0.3 - 0.9 * wave(point) ** 2 }),
    term(0, 1, { k: -1e-3, growth: -1 }),
    term(1, 0, { k: 1e-3, growth: 1 }),
    term(1, 1, { growth: -1 }),
  ],
  elliptic: [1],
  faces: all("pp", "pp"),
  shift,
});

export const KINDS = {
  "a mild reaction": { terms: exchange(1), faces: all("nn", "nn") },
  "a stiff exchange": { terms: exchange(1e8), faces: all("pp", "pp") },
  "sizes 1e10 apart, and unlike faces": { terms: exchange(1e3), faces: all("dn", "nd"), sizes: [1, 1e-10] },
  "a shift that dominates": { terms: exchange(1), faces: all("dd", "nn"), shift: 1e9 },
  "a stretched grid": { terms: exchange(1e3), faces: all("nn", "dn"), stretch: atWalls },
  "a thin plate": {
    terms: [0, 1].map((u) => term(u, u, { k: (_, axis) => (axis === 0 ? 1e6 : 1) })),
    faces: all("nn", "dn"),
  },
  "layers with a jump of 1e4": { terms: exchange(10, ([x]) => (x > 0.37 ? 1e4 : 1)), faces: all("dn", "nn") },
  "an unknown that does not diffuse": {
    terms: [...exchange(1e4).slice(0, 3), term(1, 1, { growth: -2e4 })],
    faces: all("dd", "nn"),
  },
  "cross-diffusion": {
    terms: [term(0, 0, { k: 1 }), term(0, 1, { k: 3 }), term(1, 0, { k: 0.5 }), term(1, 1, { k: 2 })],
    faces: all("nn", "nn"),
  },
  "chemotaxis to an elliptic signal": {
    terms: [
      term(0, 0, { k: 1, velocity: (point) => 5 * wave(point), reach: 0.5 }),
      term(0, 1, { k: (point) => -5 * (1 + wave(point)) }),
      term(1, 0, { growth: 1 }),
      term(1, 1, { k: 1, growth: -1 }),
    ],
    elliptic: [1],
    faces: all("nn", "nn"),
    shift: 20,
  },
  "strong drift": {
    terms: exchange(10).with(
      0,
      term(0, 0, { k: 1, velocity: (_, axis) => 200 * (axis ? 1 : -0.6), growth: -10 }),
    ),
    faces: all("dd", "dd"),
  },
  "Cahn-Hilliard": { ...cahnHilliard, faces: all("nn", "nn") },
  "Cahn-Hilliard on a stretched grid": { ...cahnHilliard, faces: all("nn", "nn"), stretch: atWalls },
  "a clamped plate": { ...fourthOrder(1, 0), faces: all("dd", "nn") },
  "Kuramoto-Sivashinsky": {
    terms: [
      term(0, 0, { k: -1e-3, velocity: (point) => 0.05 * wave(point) }),
      term(0, 1, { k: -1e-3 }),
      term(1, 0, { k: 1e-3 }),
      term(1, 1, { growth: -1 }),
    ],
    elliptic: [1],
    faces: all("pp", "pp"),
    shift: 4,
  },
  "Swift-Hohenberg": swiftHohenberg(3),
  "Swift-Hohenberg with a long step": swiftHohenberg(0.2),
};

export function sourceFor({ points }, sizes = points.map(() => 1)) {
  const random = seeded(1);
  return points.map((own, u) =>
    own.map(([x, y]) => sizes[u] * (Math.sin(3 * x + 2 * y + u) + 0.1 * (random() - 0.5))),
  );
}
