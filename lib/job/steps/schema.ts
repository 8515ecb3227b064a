/** The `prepare:` list of a job. docs/imputing.md explains each key. */
import { z } from 'zod';
import { LIMITS } from '../../common/limits.js';
import { METHODS } from '../../impute/options.js';
import { ENTITIES } from '../../survey/survey.js';
import { filter, text } from '../keys.js';

const names = z.array(text).min(1).describe('a list of names, such as [age, employment_income]');
const count = z.number().int().min(1);

const imputeSchema = z.strictObject({
  donor: text.describe('the path of a table'),
  predictors: names,
  variables: names,
  weight: text.describe("the name of the donor's weights").optional(),
  rename: z
    .record(z.string(), text)
    .describe('columns of the donor with their names in the survey, such as "wageinc: employment_income"')
    .optional(),
  categorical: names.optional(),
  entity: z.enum(ENTITIES).optional(),
  filter: filter.describe('a filter, such as age>=18').optional(),
  method: z.enum(METHODS).optional(),
  trees: count.max(LIMITS.trees.most).optional(),
  neighbours: count.optional(),
});

export const stepSchema = z
  .strictObject({
    impute: imputeSchema.optional(),
    puf_clone: imputeSchema.extend({ share: z.number().gt(0).lt(1).default(0.5) }).optional(),
    stratify: z
      .strictObject({
        households: count,
        income: text.describe('the name of a variable').optional(),
        top: z.number().int().min(0).optional(),
      })
      .optional(),
  })
  .refine((step) => Object.keys(step).length === 1, {
    message: 'a step is one of impute, puf_clone and stratify, with its keys below it; start each with "- "',
  });

export type ImputeStep = z.output<typeof imputeSchema>;
export type Step = z.output<typeof stepSchema>;

export function donorOf(step: Step): string | undefined {
  return (step.impute ?? step.puf_clone)?.donor;
}

export function withDonor({ impute, puf_clone, stratify }: Step, change: (path: string) => string): Step {
  if (impute) return { impute: { ...impute, donor: change(impute.donor) } };
  return puf_clone ? { puf_clone: { ...puf_clone, donor: change(puf_clone.donor) } } : { stratify };
}
