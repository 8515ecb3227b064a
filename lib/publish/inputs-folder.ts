/** The `inputs/` of a package or a run: the survey and the targets, as they were read. */
import { join } from 'node:path';
import { loadSurvey, saveSurvey, SURVEY_FILES } from '../survey/store.js';
import type { Survey } from '../survey/survey.js';
import { loadTargets, saveTargets } from '../targets/store.js';
import type { Target } from '../targets/target.js';

export interface Inputs {
  readonly survey: Survey;
  readonly targets: readonly Target[];
}

const TARGETS = 'inputs/targets.arrow';
const SURVEY = 'inputs/survey';

export const INPUT_FILES: readonly string[] = [TARGETS, ...SURVEY_FILES.map((file) => `${SURVEY}/${file}`)];

export async function saveInputs(folder: string, { survey, targets }: Inputs): Promise<void> {
  await saveSurvey(survey, join(folder, SURVEY));
  await saveTargets(targets, join(folder, TARGETS));
}

export function loadInputTargets(folder: string): Promise<Target[]> {
  return loadTargets(join(folder, TARGETS));
}

export async function loadInputs(folder: string): Promise<Inputs> {
  return { survey: await loadSurvey(join(folder, SURVEY)), targets: await loadInputTargets(folder) };
}
