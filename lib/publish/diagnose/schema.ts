/** The diagnostics that run.json holds. docs/diagnostics.md explains them. */
import { z } from 'zod';

export const findingsSchema = z.object({
  effective_households: z.number(),
  /** Among the finest areas that the run has. */
  weakest_area: z.object({ area: z.string(), effective_households: z.number() }),
  thin_areas: z.number(),
  /** The most that one household contributes to any fitted target. */
  largest_share: z.number(),
  dominated: z.array(z.object({ target: z.string(), household_id: z.string(), share: z.number() })),
  drift: z.array(z.object({ variable: z.string(), start: z.number(), end: z.number(), change: z.number() })),
  opposed: z.array(z.object({ target: z.string(), against: z.string() })),
});
export type Findings = z.output<typeof findingsSchema>;

export const solveSchema = z.object({
  converged: z.boolean(),
  tolerance: z.number(),
  worst_error: z.number(),
  epochs: z.number(),
  steps: z.number(),
  settled: z.boolean().optional(),
});

export const gateSchema = z.object({
  gate: z.string(),
  required: z.union([z.number(), z.boolean()]),
  found: z.union([z.number(), z.boolean()]),
  passed: z.boolean(),
});
export type Gate = z.output<typeof gateSchema>;
