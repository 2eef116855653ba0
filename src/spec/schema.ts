import { z } from "zod";

export const AXES = ["x", "y", "z"] as const;
export type Axis = (typeof AXES)[number];

export const NORMS = ["linfH", "linfV", "l2V", "l2HH", "finalH", "finalV"] as const;
export type Norm = (typeof NORMS)[number];

const real = z.union([z.number(), z.string()]).describe('A number, or a constant expression such as "2*pi"');
const expression = z.union([z.string(), z.number()]);
const interval = z.array(real).length(2);
const positive = z.number().positive();

function oneOrLevels<T extends z.ZodType>(value: T): z.ZodUnion<[T, z.ZodArray<T>]> {
  return z.union([value, z.array(value).min(1)]);
}

const condition = z
  .string()
  .describe(
    '"periodic", "dirichlet", "neumann", or an equation linear in u and its derivative across the face',
  );
const face = condition.optional();

const problem = z.strictObject({
  equation: z.string().describe("Such as rho*u_t = div(k*grad(u)) - v*u_x + u - u^3"),
  parameters: z.record(z.string(), real).optional().describe("Named constants"),
  domain: z.strictObject({ x: interval, y: interval.optional(), z: interval.optional() }),
  endTime: real,
  boundary: z.union([
    condition,
    z.strictObject({
      default: face,
      ...{ x: face, xmin: face, xmax: face },
      ...{ y: face, ymin: face, ymax: face },
      ...{ z: face, zmin: face, zmax: face },
    }),
  ]),
  initial: expression.optional().describe("By default, exact at t = 0"),
  exact: expression.optional(),
  manufacture: z
    .enum(["continuous", "discrete"])
    .optional()
    .describe("Add the forcing that makes exact solve the equation, or the equation on the grid"),
});

const cellCounts = oneOrLevels(z.int().min(2));
const cells = z
  .union([cellCounts, z.strictObject({ x: cellCounts, y: cellCounts.optional(), z: cellCounts.optional() })])
  .describe("A count for every axis, or a map by axis. A list in place of a count refines space");
const method = z.enum(["finite-difference", "fourier"]);

const mesh = z
  .discriminatedUnion("kind", [
    z.strictObject({ kind: z.literal("uniform") }),
    z.strictObject({ kind: z.literal("graded"), exponent: positive.describe("t_n = T (n/N)^exponent") }),
    z.strictObject({ kind: z.literal("geometric"), ratio: positive }),
    z.strictObject({
      kind: z.literal("random"),
      seed: z.int().optional(),
      maxRatio: z.number().min(1).optional(),
    }),
    z.strictObject({
      kind: z.literal("custom"),
      times: z.array(real).min(1).describe("Increasing, from 0 to endTime"),
      refinements: z.int().min(0).max(30).optional().describe("Further levels, each halving every step"),
    }),
    z.strictObject({
      kind: z.literal("adaptive"),
      tolerance: oneOrLevels(z.number().min(1e-14).max(1)).optional(),
      maxRatio: z.number().gt(1).optional(),
      maxStep: positive.optional(),
    }),
  ])
  .meta({ id: "Mesh" });

const scheme = z.strictObject({
  name: z.string().max(200).optional(),
  mesh: mesh.optional(),
  start: z.enum(["backward-euler", "trapezoidal"]).optional(),
});

const steps = oneOrLevels(z.int().min(1)).describe("A count, or a list to refine time");

export const specSchema = z
  .strictObject({
    name: z.string().max(500).optional(),
    labels: z.record(z.string().min(1).max(200), z.string().max(500)).optional(),
    problem,
    space: z.strictObject({ method: method.optional(), cells: cells.optional() }).optional(),
    time: z.strictObject({ steps: steps.optional(), schemes: z.array(scheme).min(1).optional() }).optional(),
    output: z
      .strictObject({
        probes: z
          .array(z.strictObject({ x: real, y: real.optional(), z: real.optional() }))
          .max(10_000)
          .optional(),
        times: z.array(real).max(10_000).optional().describe("When to sample; by default the end"),
      })
      .optional(),
    expect: z
      .strictObject({
        order: z.number().optional(),
        orderTolerance: z.number().min(0).optional().describe("By default 0.1"),
        maxError: z.number().min(0).optional(),
        norms: z.array(z.enum(NORMS)).min(1).optional(),
      })
      .optional(),
    webhook: z
      .strictObject({
        url: z.string().max(2000).describe("http or https"),
        secret: z.string().max(500).optional().describe("whsec_ and base64. Never shown again"),
      })
      .optional(),
  })
  .meta({ id: "Spec" });

export type Spec = z.infer<typeof specSchema>;
export type MeshSpec = z.infer<typeof mesh>;
export type SchemeSpec = Required<z.infer<typeof scheme>>;
export type WebhookSpec = NonNullable<Spec["webhook"]>;

/** A spec with its defaults filled in and its webhook's secret taken out. It is fit to submit again. */
export interface FullSpec extends Spec {
  space: Required<NonNullable<Spec["space"]>>;
  time: { steps?: number | number[]; schemes: SchemeSpec[] };
}
