import { z } from "zod";
import { warningSchema } from "../spec/errors.js";
import { type Norm, specSchema } from "../spec/schema.js";

function byNorm<T extends z.ZodType>(value: T): z.ZodObject<Record<Norm, T>> {
  return z.object({ linfH: value, linfV: value, l2V: value, l2HH: value, finalH: value, finalV: value });
}

const byAxis = z.record(z.string(), z.number()).describe("By the names of the axes, in their order");
const normValues = byNorm(z.number().nullable()).meta({ id: "Norms" });

const advice = z
  .object({
    description: z.string(),
    patch: z.record(z.string(), z.unknown()).describe("A JSON merge patch (RFC 7396) to the job's spec"),
  })
  .meta({ id: "Advice" });

export const verdictSchema = z
  .object({
    status: z.enum(["pass", "fail", "inconclusive", "unchecked"]),
    reasons: z.array(z.object({ code: z.string(), message: z.string(), advice: advice.optional() })),
  })
  .meta({ id: "Verdict" });

const meshFacts = z
  .object({
    kFirst: z.number(),
    kMin: z.number(),
    kMax: z.number().describe("The largest step after the first, as in the theorems"),
    rMax: z.number(),
    phi: z.number(),
  })
  .meta({ id: "MeshFacts" });

const theorem = z
  .object({
    id: z.string(),
    applies: z.boolean(),
    why: z.string(),
    bound: z
      .object({ left: z.number(), right: z.number() })
      .optional()
      .describe("Both sides of the stability inequality, on the computed solution"),
  })
  .meta({ id: "TheoremCheck" });

const richardson = z
  .object({
    order: z.number().describe("The order assumed: the observed one, at most the expected one"),
    error: z.number().describe("Richardson's estimate of the error"),
    gci: z.number().nullable().describe("Grid convergence index, relative; null where the value is 0"),
  })
  .meta({ id: "Richardson" });

const probe = z
  .object({
    t: z.number(),
    at: byAxis,
    u: z.number().describe("Of the first unknown, whatever its name"),
    byUnknown: z.record(z.string(), z.number()).optional(),
    richardson: richardson.extend({ extrapolated: z.number() }).optional(),
  })
  .meta({ id: "Probe" });

const final = z.object({ min: z.number(), max: z.number(), mean: z.number(), normH: z.number() });

const run = z
  .object({
    steps: z.int(),
    cells: byAxis,
    tolerance: z.number().optional().describe("Of an adaptive mesh"),
    errors: normValues
      .nullable()
      .describe("With no exact solution: estimates, null in the norms that the levels cannot give"),
    errorsByUnknown: z.record(z.string(), normValues.nullable()).optional(),
    ordersByUnknown: z.record(z.string(), normValues.nullable()).optional(),
    orders: normValues.nullable().describe("Signed. Null in a norm whose error is 0"),
    richardson: richardson.optional().describe("Finest run with no exact solution: for finalH"),
    mesh: meshFacts,
    gamma: z.number().nullable().describe("The bound on the lower-order terms; null if there is none"),
    theorems: z.array(theorem),
    final,
    finalByUnknown: z.record(z.string(), final).optional(),
    probes: z.array(probe),
    work: z.object({ seconds: z.number(), iterations: z.int(), rejectedSteps: z.int() }),
  })
  .meta({ id: "Run" });

const scheme = z
  .object({
    name: z.string(),
    refines: z.enum(["time", "space", "both", "tolerance", "nothing"]),
    verdict: verdictSchema,
    expectedOrders: byNorm(z.number()),
    runs: z.array(run).describe("Coarse to fine"),
  })
  .meta({ id: "SchemeResult" });

const errorBar = z
  .number()
  .nullable()
  .describe("An estimated bound on the whole error, of time and space. Null where nothing can be said");

const answer = z
  .object({
    unknowns: z.array(z.string()),
    scheme: z.int().describe("The most accurate scheme, counted from 0. Its fields are the answer's"),
    accuracy: z
      .object({ relative: z.number(), absolute: z.number() })
      .optional()
      .describe("What was asked for, if the service chose the levels"),
    holdsUntil: z.number().optional().describe("Where the levels part company before the end: when they do"),
    probes: z.array(
      z.object({ t: z.number(), at: byAxis, unknown: z.string(), value: z.number(), error: errorBar }),
    ),
    quantities: z.array(z.object({ t: z.number(), name: z.string(), value: z.number(), error: errorBar })),
    fields: z.array(
      z.object({
        t: z.number(),
        unknown: z.string(),
        min: z.number(),
        max: z.number(),
        mean: z.number(),
        scale: z.number().describe("The spread then, or a hundredth of that over the whole run if more"),
        error: errorBar.describe("As a root mean square over the domain"),
      }),
    ),
  })
  .meta({ id: "Answer" });

export const resultSchema = z
  .object({
    version: z.string(),
    answer: answer.optional().describe("Absent only from results that release 1.0 stored"),
    reference: z.enum(["exact", "successive-levels", "none"]),
    verdict: verdictSchema,
    warnings: z.array(warningSchema),
    schemes: z.array(scheme),
  })
  .meta({ id: "Result" });

export const validationSchema = z
  .object({
    spec: specSchema.describe("With defaults filled in"),
    forcing: z.string().nullable().describe("What manufacture adds to the right-hand side, as an expression"),
    latex: z.object({ equation: z.string(), exact: z.string().nullable(), forcing: z.string().nullable() }),
    schemes: z.array(
      z.object({
        name: z.string(),
        runs: z.array(
          z.object({
            cells: byAxis,
            steps: z.int().nullable().describe("Null on an adaptive mesh"),
            mesh: meshFacts.nullable(),
          }),
        ),
      }),
    ),
    cost: z.object({
      runs: z.int(),
      work: z.number().describe("Grid points times steps, over all runs"),
      seconds: z.number().describe("A rough estimate, on one thread"),
      memoryBytes: z.number().describe("Of the largest task"),
      outputBytes: z.number(),
    }),
    warnings: z.array(warningSchema),
  })
  .meta({ id: "Validation" });

export type Verdict = z.infer<typeof verdictSchema>;
export type Advice = z.infer<typeof advice>;
export type Answer = z.infer<typeof answer>;
export type NormValues = z.infer<typeof normValues>;
export type TheoremCheck = z.infer<typeof theorem>;
export type Richardson = z.infer<typeof richardson>;
export type Run = z.infer<typeof run>;
export type SchemeResult = z.infer<typeof scheme>;
export type Result = z.infer<typeof resultSchema>;
export type Validation = z.infer<typeof validationSchema>;
export type Cost = Validation["cost"];
