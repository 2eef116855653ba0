import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** Left to `npm run test:long`, which CI runs too, so that `npm test` stays short. */
const LONG = ["installed", "calibration/slice", "study/problems", "study/random", "jobs/crashes"].map(
  (name) => `test/${name}.test.ts`,
);

export default defineConfig({
  test: {
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      { extends: true, test: { name: "short", include: ["test/**/*.test.ts"], exclude: LONG } },
      { extends: true, test: { name: "long", include: LONG } },
    ],
  },
});
