import { expect, test } from "vitest";
import { resolutionWarnings } from "../../../src/spec/checks/resolution.js";
import { withDefaults } from "../../../src/spec/defaults.js";
import { DEFAULT_LIMITS } from "../../../src/spec/limits.js";
import { listPresets, readPreset } from "../../../src/spec/presets.js";
import { readShape } from "../../../src/spec/shape.js";
import { readStudy } from "../../../src/spec/study.js";

const warningsOf = (spec) => resolutionWarnings(readStudy(withDefaults(readShape(spec)), DEFAULT_LIMITS));
const heated = (source, time = { steps: [160, 320] }) => ({
  problem: {
    equation: `C_t = C_zz + ${source}`,
    domain: { z: [0, 1] },
    endTime: 1,
    boundary: "neumann",
    initial: 0,
  },
  space: { cells: [160, 320] },
  time,
});

test("no preset has data that its levels may miss", () => {
  expect(listPresets().flatMap(({ name }) => warningsOf(readPreset(name)))).toEqual([]);
});

test("a source between the nodes is placed on the user's own axis", () => {
  expect(warningsOf(heated("exp(-1e9*(z - 0.3141)^2)"))).toEqual([
    { code: "unresolved-data", pointer: "/space/cells", message: expect.stringMatching(/^Near z = 0\.31/) },
  ]);
});

test("a pulse between the steps is a warning on a given mesh, and none on an adaptive one", () => {
  const pulse = "if(0.3011 < t < 0.3012, 1e4, 0)";
  expect(warningsOf(heated(pulse))).toMatchObject([
    { code: "unresolved-data", pointer: "/time/schemes/0/mesh" },
  ]);
  expect(warningsOf(heated(pulse, { schemes: [{ mesh: { kind: "adaptive", tolerance: 1e-5 } }] }))).toEqual(
    [],
  );
});
