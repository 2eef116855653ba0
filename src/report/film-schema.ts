import { z } from "zod";

// Apart from film.ts, so that describing the route does not load what draws it.

export const filmSchema = z
  .object({
    unknown: z.string(),
    axes: z.record(z.string(), z.array(z.number())).describe("One or two, thinned"),
    cut: z.string().optional().describe("In three dimensions: the plane that is shown, as in z = 0.5"),
    frames: z.array(
      z.object({
        t: z.number(),
        min: z.number(),
        max: z.number(),
        levels: z
          .string()
          .describe(
            "Base64 of little-endian 16-bit integers, 0 at min and 65535 at max. The first axis is slow",
          ),
      }),
    ),
  })
  .meta({ id: "Film" });

export type Film = z.infer<typeof filmSchema>;
