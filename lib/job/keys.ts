/** Kinds of value that several keys of a job take. */
import { z } from 'zod';
import { InputError } from '../common/errors.js';
import { parseFilter } from '../targets/filter.js';

export const text = z.string().trim().min(1);

export const filter = z.string().superRefine((written, context) => {
  try {
    parseFilter(written);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.addIssue({ code: 'custom', message: error.reason });
  }
});
