// Writes openapi.yaml from the routes' schemas. With --check, fails if the file is not what it would write.
import { readFileSync, writeFileSync } from "node:fs";
import swagger from "@fastify/swagger";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import { pino } from "pino";
import { stringify } from "yaml";
import { buildApp } from "../dist/api/app.js";
import { readSettings } from "../dist/cli/settings.js";
import { VERSION } from "../dist/version.js";

const openapi = {
  openapi: "3.1.0",
  info: {
    title: "vsbdf2",
    version: VERSION,
    description: JSON.parse(readFileSync("package.json", "utf8")).description,
    license: { name: "MIT", identifier: "MIT" },
  },
  components: {
    securitySchemes: { apiKey: { type: "http", scheme: "bearer", description: "One of API_KEYS" } },
  },
  security: [{ apiKey: [] }, {}],
};

/** Each named schema comes out twice, for input and for output, and most are used only one way. */
function usedSchemas({ paths, components: { schemas } }) {
  const used = new Set();
  const visit = (value) => {
    for (const [, name] of JSON.stringify(value).matchAll(/"#\/components\/schemas\/(\w+)"/g)) {
      if (!used.has(name) && used.add(name)) visit(schemas[name]);
    }
  };
  visit(paths);
  return Object.fromEntries([...used].sort().map((name) => [name, schemas[name]]));
}

/** Replies stay open to new fields, or adding one would break strict clients. */
function tidy(value, isInput = false) {
  if (Array.isArray(value)) return value.map((item) => tidy(item, isInput));
  if (typeof value !== "object" || value === null) return value;
  const kept = Object.entries(value).filter(
    ([key, item]) =>
      !(typeof item === "number" && Math.abs(item) === Number.MAX_SAFE_INTEGER) &&
      !(key === "additionalProperties" && item === false && !isInput),
  );
  return Object.fromEntries(kept.map(([key, item]) => [key, tidy(item, isInput || key.endsWith("Input"))]));
}

// No request is served, so the routes need no services.
const app = await buildApp({}, readSettings({}, "serve"), pino({ level: "silent" }), (bare) =>
  bare.register(swagger, {
    openapi,
    transform: jsonSchemaTransform,
    transformObject: jsonSchemaTransformObject,
  }),
);
await app.ready();
const document = app.swagger();
document.components.schemas = usedSchemas(document);
document.components.schemas.SpecInput.examples = [JSON.parse(readFileSync("examples/heat.json", "utf8"))];
const text = `# Written by \`npm run openapi\` from the zod schemas.\n${stringify(tidy(document), { lineWidth: 110 })}`;

if (!process.argv.includes("--check")) writeFileSync("openapi.yaml", text);
else if (readFileSync("openapi.yaml", "utf8") !== text) {
  console.error("openapi.yaml is stale. Run `npm run openapi` and commit it.");
  process.exit(1);
}
