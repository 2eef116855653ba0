import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { denseSolve, discretise, relativeError, seeded } from "./systems.js";

const axis = (longest) =>
  fc
    .record({
      count: fc.integer({ min: 1, max: longest }),
      faces: fc.constantFrom("dd", "dn", "nd", "nn", "pp"),
    })
    .map(({ count, faces }) => ({ count: faces === "pp" ? Math.max(2, count) : count, faces }));

describe.each([
  [1, 40],
  [2, 11],
  [3, 5],
])("in %i dimensions", (dimensions, longest) => {
  const problems = fc.record({
    axes: fc.array(axis(longest), { minLength: dimensions, maxLength: dimensions }),
    seed: fc.nat(),
    speed: fc.constantFrom(0, 0, 3, 300, 3000),
    growth: fc.constantFrom(0, -1e4, 30),
    mixed: fc.boolean(),
    shift: fc.constantFrom(1e-2, 1, 100, 1e19),
    rate: fc.constantFrom(1e-3, 1, 1e9),
    size: fc.constantFrom(1e-30, 1, 1e30),
  });

  it("agrees with a dense solve", () => {
    const property = fc.property(problems, ({ axes, seed, speed, growth, mixed, shift, rate, size }) => {
      const random = seeded(seed);
      const phase = 6 * random();
      const wave = (point, a = 0) => Math.sin(point.reduce((sum, x, i) => sum + (3 + 2 * i + a) * x, phase));
      const system = discretise({
        counts: axes.map(({ count }) => count),
        faces: axes.map(({ faces }) => faces),
        k: (point, a) => rate * Math.exp(wave(point, a)),
        velocity: speed ? (point, a) => rate * speed * wave(point, a + 1) : undefined,
        growth: (point) => rate * growth * wave(point) ** 2,
        mixed: mixed && dimensions > 1 ? () => 0.3 * rate : undefined,
      });
      // The second solve reuses what the first one built, and the third must not.
      for (const s of [shift * rate, shift * rate, 3 * shift * rate]) {
        const b = system.places.map(() => size * (random() - 0.3));
        const { converged, x } = system.solve(s, b);
        expect(converged).toBe(true);
        expect(
          relativeError(
            x,
            denseSolve((v) => system.multiply(s, v), b),
          ),
        ).toBeLessThan(1e-6);
      }
    });
    fc.assert(property, { seed: dimensions, numRuns: 200 });
  });
});
