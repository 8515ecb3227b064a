import { doubleSurvey } from '../../impute/double.js';
import { stratify } from '../../impute/stratify.js';
import { DEFAULT_INCOME, householdTotals } from '../stratify-files.js';
import { imputeStep } from './impute-step.js';
import type { Step } from './schema.js';
import { withExtract, type Staged, type StepContext } from './staged.js';

export async function runStep(staged: Staged, step: Step, context: StepContext): Promise<Staged> {
  const { survey } = staged;
  if (step.impute) return imputeStep(staged, step.impute, context);
  if (step.puf_clone) {
    const doubled = withExtract(staged, doubleSurvey(survey, step.puf_clone.share));
    return imputeStep(doubled, step.puf_clone, context, survey.household.ids.length);
  }
  const { income = DEFAULT_INCOME, ...options } = step.stratify as NonNullable<Step['stratify']>;
  const { engine, year, seed } = context;
  const incomes = await householdTotals(income, { engine, year, survey });
  return withExtract(staged, stratify(survey, incomes, { ...options, seed }));
}
