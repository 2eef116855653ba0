import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, it } from "vitest";

const LAYERS = ["cli", "api", "jobs", "report", "study", "spec", "norms", "solver", "expr"];
/** The lowest layer that may know of HTTP or Redis. */
const LOWEST_USER = {
  fastify: "api",
  "@fastify": "api",
  bullmq: "jobs",
  ioredis: "jobs",
  "node:http": "jobs",
};

const rankOf = (path) => LAYERS.indexOf(relative("src", path).split(sep)[0]);

const imports = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts") && name.includes(sep))
  .map((name) => join("src", name))
  .flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/(?:\bfrom |\bimport[ (])"([^"]+)"/g)].map(([, target]) => ({
      file,
      target,
    })),
  );

it("has no folder in src but the layers", () => {
  expect(
    readdirSync("src")
      .filter((name) => !name.includes("."))
      .sort(),
  ).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(100);
});

it("imports only from the same layer or a lower one", () => {
  const upward = imports.filter(
    ({ file, target }) =>
      target.startsWith(".") &&
      !target.endsWith("/version.js") &&
      rankOf(join(dirname(file), target)) < rankOf(file),
  );
  expect(upward).toEqual([]);
});

it("keeps HTTP and Redis out of the numerics", () => {
  const tooLow = imports.filter(({ file, target }) => {
    const lowest = LOWEST_USER[target.split("/")[0]];
    return lowest && rankOf(file) > LAYERS.indexOf(lowest);
  });
  expect(tooLow).toEqual([]);
});
