import { z } from "zod";

/** An axis' name, as the user wrote it. */
export type Axis = string;

export const COORDINATES = ["cartesian", "cylindrical", "spherical"] as const;
export const QUANTITY_KINDS = ["integral", "mean", "min", "max", "value"] as const;

export const NORMS = ["linfH", "linfV", "l2V", "l2HH", "finalH", "finalV"] as const;
export type Norm = (typeof NORMS)[number];

const real = z.union([z.number(), z.string()]).describe('A number, or a constant expression such as "2*pi"');
const expression = z.union([z.string(), z.number()]);
const interval = z.array(real).length(2);
const positive = z.number().positive();

function oneOrLevels<T extends z.ZodType>(value: T): z.ZodUnion<[T, z.ZodArray<T>]> {
  return z.union([value, z.array(value).min(1)]);
}

function byName<T extends z.ZodType>(value: T): z.ZodRecord<z.ZodString, T> {
  return z.record(z.string(), value);
}

const condition = z
  .string()
  .describe('"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"');
const conditions = oneOrLevels(condition);
const face = z.union([conditions, byName(conditions)]).describe("One condition, a list, or a map by unknown");

const table = z
  .union([
    z.string().describe("The text of a CSV file"),
    z.array(z.array(real)).describe("Rows of two numbers"),
    z.strictObject({
      text: z.string().optional().describe("The text of a CSV file"),
      file: z.string().optional().describe("A CSV file beside the spec. Only the command line reads one"),
      columns: z
        .array(z.union([z.int().min(1), z.string()]))
        .length(2)
        .optional()
        .describe("The two to take, by heading or counted from 1"),
      decimal: z.enum([".", ","]).optional().describe("The decimal mark, where the text leaves it in doubt"),
    }),
  ])
  .meta({ id: "Table" });

const nodeValues = z
  .array(z.union([real, z.array(z.union([real, z.array(real)]))]))
  .describe("Values on evenly spaced nodes, nested by axis");
const initial = z.union([expression, nodeValues]);

const problem = z.strictObject({
  equation: oneOrLevels(z.string()).describe("Such as rho*c*T_t = div(k*grad(T)) + q. A list for a system"),
  parameters: byName(z.union([real, z.array(z.union([real, z.array(real)]))]))
    .optional()
    .describe("By name: a number, a formula, a vector or a matrix"),
  tables: byName(table).optional().describe("Measured data by name, called as Ts(t) or k(T)"),
  coordinates: z
    .enum(COORDINATES)
    .optional()
    .describe("By default cartesian. Otherwise the radius comes first"),
  domain: byName(interval).describe("The ends of one to three axes, by name"),
  endTime: real,
  boundary: z
    .union([conditions, byName(face)])
    .optional()
    .describe("For every face, or a map by xmin, xmax, x (both ends) and default"),
  initial: z
    .union([initial, byName(initial)])
    .optional()
    .describe("For every unknown, or a map by unknown. By default, exact at t = 0"),
  exact: z.union([expression, z.array(expression), byName(expression)]).optional(),
  manufacture: z
    .enum(["continuous", "discrete"])
    .optional()
    .describe("Add the forcing that makes exact solve the equation, or the equation on the grid"),
});

const cellCounts = oneOrLevels(z.int().min(2));
const cells = z
  .union([cellCounts, byName(cellCounts)])
  .describe("A count for every axis, or a map by axis. A list in place of a count refines space");
const method = z.enum(["finite-difference", "fourier"]);

const stretch = z.strictObject({
  toward: z
    .union([real, z.array(real).min(1).max(20)])
    .describe('Where the cells are narrowest: a coordinate, a list, "min", "max" or "ends"'),
  ratio: z.number().min(1).max(1e8).optional().describe("The widest cell over the narrowest. By default 10"),
});

const space = z.strictObject({
  method: method.optional(),
  cells: cells.optional(),
  stretch: byName(stretch).optional().describe("By axis"),
  nodes: byName(z.array(real).min(3)).optional().describe("By axis: increasing, from one end to the other"),
});

const accuracy = z
  .union([
    z.number().min(1e-12).max(1).describe("The relative accuracy"),
    z.strictObject({
      relative: z.number().min(0).max(1).optional().describe("As a share of each unknown's scale"),
      absolute: z.number().min(0).optional(),
      maxSeconds: positive.optional().describe("The budget, counted in work. By default 20"),
    }),
  ])
  .describe("Have the service choose grids and steps until every error is within this");

const quantity = z
  .strictObject({
    integral: expression.optional(),
    mean: expression.optional(),
    min: expression.optional(),
    max: expression.optional(),
    value: expression.optional(),
    at: byName(real).optional().describe("A point, or with only some axes a slice or face"),
  })
  .describe("One of integral, mean, min, max and value")
  .meta({ id: "Quantity" });

export const MAX_OUTPUT_TIMES = 10_000;
const outputTimes = z
  .union([
    z.array(real).max(MAX_OUTPUT_TIMES),
    z.strictObject({
      count: z
        .int()
        .min(1)
        .lt(MAX_OUTPUT_TIMES)
        .optional()
        .describe("So many even intervals from 0 to the end"),
      every: real.optional().describe("The interval"),
    }),
  ])
  .describe("When to sample; by default the end");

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
      maxOrder: z.int().min(1).max(5).optional().describe("By default 2"),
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
    accuracy: accuracy.optional(),
    space: space.optional(),
    time: z.strictObject({ steps: steps.optional(), schemes: z.array(scheme).min(1).optional() }).optional(),
    output: z
      .strictObject({
        probes: z.array(byName(real)).max(10_000).optional().describe("Points, by axis"),
        times: outputTimes.optional(),
        quantities: byName(quantity).optional().describe("By name"),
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

export type ProblemSpec = Spec["problem"];
export type TableSpec = z.infer<typeof table>;
export type SpaceSpec = z.infer<typeof space>;
export type SpaceMethod = z.infer<typeof method>;

export interface Accuracy {
  relative: number;
  absolute: number;
  maxSeconds: number;
}

/**
 * A spec with its defaults filled in and its webhook's secret taken out. It is fit to submit again. Either it
 * has `accuracy`, or it has `time`, `space.method` and `space.cells`.
 */
export interface FullSpec extends Spec {
  accuracy?: Accuracy;
  space: SpaceSpec;
  time?: { steps?: number | number[]; schemes: SchemeSpec[] };
}
