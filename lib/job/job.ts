/** The keys of a job file. docs/job.md explains each. */
import { z } from 'zod';
import { LIMITS } from '../common/limits.js';
import { fitOptionsSchema } from '../fit/options.js';
import { requireSchema } from '../publish/diagnose/gates.js';
import { exportSchema } from '../publish/export/options.js';
import { importanceSchema } from './importance.js';
import { filter, text } from './keys.js';
import { stepSchema } from './steps/schema.js';

const DEFAULT_CLONES = 430;

const reconcileRule = z.strictObject({
  variable: text.describe('the name of a variable'),
  filter: filter.describe('a filter, such as snap>0').optional(),
});

const domains = z.array(text).min(1).describe('a list of domains, such as [age, snap]');

const crosswalkRule = z.strictObject({
  targets: text.describe('one of the paths under targets'),
  period: z.number().int().optional(),
  table: text.describe('the path of a table of shares').optional(),
});

export const jobSchema = z
  .strictObject({
    survey: text.describe('the path of a survey'),
    targets: z
      .union([text.describe('the path of a table of targets'), z.array(text).min(1)])
      .describe('the path of a table of targets, or a list of them')
      .transform((paths) => [paths].flat()),
    year: z.number().int().min(1900).max(2200),
    seed: z.number().int().min(0).default(42),
    geography: z.enum(['clone', 'keep']).default('clone'),
    clones: z.number().int().min(1).max(LIMITS.clones.most).optional(),
    blocks: text.describe('the path of a table of census blocks').optional(),
    take_up: z.enum(['draw', 'keep']).default('draw'),
    rules: z.enum(['builtin', 'policyengine-us']).default('builtin'),
    prepare: z
      .array(stepSchema)
      .describe('a list of steps, each such as "- stratify: { households: 12000 }"')
      .optional(),
    reconcile: z
      .array(reconcileRule)
      .describe('a list of rules, each such as "- { variable: household_count, filter: snap>0 }"')
      .prefault([]),
    uprating: z
      .record(z.string(), z.number().positive())
      .describe('variables with their factors, such as "eitc: 1.05"')
      .prefault({}),
    importance: importanceSchema
      .describe('a list of rules, each such as "- { level: national, times: 5 }"')
      .prefault([]),
    target_config: text.describe('the path of a target config').optional(),
    domains: domains.optional(),
    hierarchical: z
      .strictObject({ domains, aca_multipliers: text.describe('the path of a table').optional() })
      .optional(),
    crosswalk: z
      .array(crosswalkRule)
      .describe('a list of rules, each such as "- { targets: irs-2022.csv }"')
      .optional(),
    fit: fitOptionsSchema.prefault({}),
    require: requireSchema.prefault({}),
    export: exportSchema.optional(),
  })
  .superRefine(({ geography, blocks }, context) => {
    if (geography === 'keep' && blocks !== undefined) {
      const message =
        'geography: keep leaves each household where it is, so no block is drawn; remove this key';
      context.addIssue({ code: 'custom', path: ['blocks'], message });
    }
  })
  // The default goes in the key's own place, so that a job that is read again is written the same.
  .transform(({ survey, targets, year, seed, geography, clones, ...rest }) => ({
    ...{ survey, targets, year, seed, geography },
    clones: clones ?? (geography === 'keep' ? 1 : DEFAULT_CLONES),
    ...rest,
  }));

/** A job as it is written. */
export type JobFile = z.input<typeof jobSchema>;

/** A job with its defaults filled in. It is plain JSON, and is itself a valid `JobFile`. */
export type Job = z.output<typeof jobSchema>;
