/** The `inputs/` of a package or a run: the survey, the targets and the places, as they were read. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomic } from '../common/folder.js';
import { readBytes } from '../common/text.js';
import { countyShares, type Places } from '../geography/places.js';
import {
  loadStateInputs,
  NO_STATE_INPUTS,
  saveStateInputs,
  type StateInputs,
} from '../survey/state-inputs.js';
import { loadSurvey, saveSurvey, SURVEY_FILES } from '../survey/store.js';
import type { Survey } from '../survey/survey.js';
import { decodeBundle, encodeBundle } from '../tables/bundle.js';
import { loadTargets, saveTargets } from '../targets/store.js';
import type { Target } from '../targets/target.js';

export interface Inputs {
  readonly survey: Survey;
  readonly targets: readonly Target[];
  /** Default: the built-in counties. They are saved too, so that a later table cannot move a run's records. */
  readonly places?: Places;
  readonly stateInputs?: StateInputs;
}

const TARGETS = 'inputs/targets.arrow';
const PLACES = 'inputs/places.arrow';
const PLACES_FORMAT = { format: 'steelyard-places', version: 1 } as const;
const SURVEY = 'inputs/survey';
const BY_STATE = `${SURVEY}/by-state.arrow`;

export const INPUT_FILES: readonly string[] = [
  TARGETS,
  PLACES,
  BY_STATE,
  ...SURVEY_FILES.map((file) => `${SURVEY}/${file}`),
];

export async function saveInputs(
  folder: string,
  { survey, targets, places = countyShares(), stateInputs = NO_STATE_INPUTS }: Inputs,
): Promise<void> {
  await saveSurvey(survey, join(folder, SURVEY));
  await saveStateInputs(stateInputs, join(folder, BY_STATE));
  await saveTargets(targets, join(folder, TARGETS));
  const arrays = { start: places.start.slice(), code: places.code.slice(), upTo: places.upTo.slice() };
  await writeFileAtomic(join(folder, PLACES), encodeBundle(PLACES_FORMAT, { arrays, details: null }));
}

export function loadInputTargets(folder: string): Promise<Target[]> {
  return loadTargets(join(folder, TARGETS));
}

export async function loadInputs(folder: string): Promise<Inputs> {
  const survey = await loadSurvey(join(folder, SURVEY));
  const stateInputs = await loadStateInputs(survey, join(folder, BY_STATE));
  const inputs = { survey, stateInputs, targets: await loadInputTargets(folder) };
  const file = join(folder, PLACES);
  if (!existsSync(file)) return inputs;
  const { arrays } = decodeBundle(PLACES_FORMAT, await readBytes(file, 'unpackedBytes'), file);
  return { ...inputs, places: arrays as unknown as Places };
}
