import { takeHouseholds, type Extract } from '../survey/households.js';
import { byEntity, householdWeights, type Survey } from '../survey/survey.js';
import { withWeights } from './columns.js';

const SUFFIX = '-copy';

/**
 * The households, and then a copy of each with ids of its own. A copy takes a share of its original's weight: from a
 * weight of 0, as upstream has it, no fit that scales weights could ever select it.
 */
export function doubleSurvey(survey: Survey, share: number): Extract {
  const count = survey.household.ids.length;
  const doubled = takeHouseholds(
    survey,
    new Uint32Array(2 * count).map((_, row) => row % count),
  );
  const renamed = byEntity((entity) => {
    const units = doubled.survey[entity];
    const taken = new Set(survey[entity].ids);
    let suffix = SUFFIX;
    while (survey[entity].ids.some((id) => taken.has(id + suffix))) suffix += SUFFIX;
    return { ...units, ids: units.ids.map((id, unit) => (units.household[unit] < count ? id : id + suffix)) };
  });
  const weights = householdWeights(renamed).map((weight, row) => weight * (row < count ? 1 - share : share));
  return { ...doubled, survey: withWeights(renamed, weights) };
}
