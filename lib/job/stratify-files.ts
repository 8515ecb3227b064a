/** `steelyard stratify`: from a survey to a smaller survey's folder. */
import { join } from 'node:path';
import { total } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { claimOutput, holdsOnly } from '../common/folder.js';
import { isAmong } from '../common/same-path.js';
import { isStoredJson, writeStoredJson } from '../common/stored.js';
import { stratify, type StratifyOptions } from '../impute/stratify.js';
import { effectiveSampleSize } from '../publish/summary.js';
import type { RulesOptions } from '../rules/open.js';
import { sumInto } from '../survey/map-entity.js';
import { readSurvey } from '../survey/read.js';
import { entityTable } from '../survey/store.js';
import { ENTITIES, householdWeights } from '../survey/survey.js';
import { writeCsv } from '../tables/csv-writer.js';
import { calculate } from './calculate.js';

const STRATIFIED_FORMAT = { format: 'steelyard-stratified', version: 1 } as const;
const NOTE = 'stratify.json';

export const DEFAULT_INCOME = 'adjusted_gross_income';

export interface StratifyFilesOptions extends StratifyOptions, Pick<RulesOptions, 'engine' | 'year'> {
  /** The survey's path. */
  readonly survey: string;
  readonly out: string;
  /** What ranks the households. Default: `adjusted_gross_income`. */
  readonly income?: string;
  readonly overwrite?: boolean;
}

export interface SurveyTotals {
  readonly records: number;
  readonly households: number;
  readonly income: number;
  readonly effective_sample_size: number;
}

export async function stratifyFiles(
  options: StratifyFilesOptions,
): Promise<{ before: SurveyTotals; after: SurveyTotals; warnings: string[] }> {
  const { out, engine, year, income: variable = DEFAULT_INCOME, overwrite = false } = options;
  if (await isAmong(out, [options.survey]))
    throw new InputError('this folder holds the survey itself; choose another', { file: out });
  const { survey, warnings } = await readSurvey(options.survey);
  const output = await claimOutput(out, { kind: 'stratified survey', overwrite, resume: false, isEarlier });
  try {
    const income = await householdTotals(variable, { engine, year, survey });
    const { survey: smaller } = stratify(survey, income, options);
    const incomeOf = new Map(survey.household.ids.map((id, row) => [id, income[row]]));
    const [before, after] = [survey, smaller].map((of): SurveyTotals => {
      const weights = householdWeights(of);
      return {
        records: weights.length,
        households: total(weights),
        income: total(weights.map((weight, row) => weight * (incomeOf.get(of.household.ids[row]) as number))),
        effective_sample_size: effectiveSampleSize(weights),
      };
    });
    for (const entity of ENTITIES)
      await writeCsv(join(output.work, `${entity}.csv`), entityTable(smaller, entity));
    await writeStoredJson(join(output.work, NOTE), STRATIFIED_FORMAT, {
      income: variable,
      year,
      before,
      after,
    });
    await output.commit();
    return { before, after, warnings };
  } finally {
    await output.discard();
  }
}

/** A stored or calculated amount, added up over each household. */
export async function householdTotals(variable: string, options: RulesOptions): Promise<Float64Array> {
  const [[entity, columns]] = await calculate({ ...options, variables: [variable] });
  const column = columns.get(variable);
  if (column?.kind !== 'number')
    throw new InputError(`${variable} is not an amount, so it cannot rank households`);
  return sumInto(options.survey, column.values, entity, 'household');
}

async function isEarlier(folder: string): Promise<boolean> {
  const ours = [NOTE, ...ENTITIES.map((entity) => `${entity}.csv`)];
  return (await isStoredJson(join(folder, NOTE), STRATIFIED_FORMAT)) && holdsOnly(folder, ours);
}
