/** The `fit:` block of a job. docs/fitting.md explains each key. */
import { z } from 'zod';

const count = z.number().int().min(1);
const positive = z.number().positive();

export const fitOptionsSchema = z
  .strictObject({
    method: z.enum(['l0', 'sample', 'dense']).default('l0'),
    preset: z.enum(['upstream']).optional(),
    records: count.optional(),
    min_ratio: z.number().min(0).max(1).optional(),
    max_ratio: positive.optional(),

    backend: z.enum(['wasm', 'tensorflow']).default('wasm'),
    device: z.enum(['cpu', 'cuda']).default('cpu'),
    batch_size: count.optional(),
    epochs: count.max(1_000_000).optional(),
    learning_rate: positive.max(10).optional(),
    lambda_l0: z.number().min(0).max(1e12).optional(),
    lambda_l2: z.number().min(0).max(1e12).optional(),
    beta: z.number().min(0.01).max(10).optional(),
    final_beta: z.number().min(0.01).max(10).optional(),
    keep_probability: z.number().gt(0).lt(1).optional(),

    refit: z.boolean().optional(),
    distance: z.enum(['raking', 'linear', 'logit']).default('raking'),
    constraints: z.enum(['soft', 'exact']).default('soft'),
    tolerance: z.number().min(0).max(1).optional(),
    steps: count.max(10_000).optional(),

    log_every: count.optional(),
    checkpoint_every: count.optional(),
  })
  .superRefine((fit, context) => {
    const refuse = (key: keyof typeof fit, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });
    if (fit.device === 'cuda' && fit.backend !== 'tensorflow') {
      refuse('device', 'cuda needs backend: tensorflow');
    }
    if (fit.preset && fit.method !== 'l0') refuse('preset', 'upstream is a recipe for method: l0');
    if (fit.method === 'sample' && fit.records === undefined) {
      refuse('method', 'sample needs fit.records, the number of records to draw');
    }
    if (fit.method !== 'l0' && fit.refit === false) refuse('refit', 'only method: l0 can go without a refit');
    if (fit.distance !== 'raking' && fit.method !== 'dense') {
      refuse('distance', `${fit.distance} needs method: dense`);
    }
    if (fit.distance === 'logit' && !((fit.min_ratio ?? 0) < 1 && (fit.max_ratio ?? 0) > 1)) {
      refuse('distance', 'logit needs a max_ratio above 1, and any min_ratio below 1');
    }
    if ((fit.min_ratio ?? 0) > (fit.max_ratio ?? Infinity)) refuse('min_ratio', 'it is above max_ratio');
  });

export type FitOptions = z.output<typeof fitOptionsSchema>;
