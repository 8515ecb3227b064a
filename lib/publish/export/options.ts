/** The `export:` block of a job. */
import { z } from 'zod';
import { SURVEY_FORMATS } from '../../survey/formats.js';

/** Where in a run's folder the job's own export goes. */
export const EXPORT_FOLDER = 'export';
/** The gate that a run fails if that export does. */
export const EXPORT_GATE = 'export_succeeded';

export const exportSchema = z.strictObject({
  areas: z
    .union([z.string().describe('areas, with commas between'), z.array(z.string()).min(1)])
    .describe('a list of areas, such as [US, states, NC-01]')
    .transform((areas) => [areas].flat().flatMap((text) => text.split(',').map((area) => area.trim())))
    .prefault(['all']),
  format: z.enum(SURVEY_FORMATS).default('h5'),
  validate: z.boolean().default(true),
});
