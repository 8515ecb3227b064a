/** Which county each record is in: drawn for a clone, and otherwise the survey's. */
import { InputError } from '../common/errors.js';
import { areaName } from '../geography/area.js';
import { countyCode, countyName } from '../geography/counties.js';
import { countiesIn, countyOf, placeDraws, type Places } from '../geography/places.js';
import type { Survey } from '../survey/survey.js';
import { cellOf } from '../tables/column.js';
import { COUNTY_VARIABLE, countyOfTarget } from '../targets/county.js';
import type { Target } from '../targets/target.js';
import type { Placed } from './placement.js';
import type { Plan } from './plan.js';

/** For the records that a batch has in one shard. */
export function recordCounties(
  plan: Plan,
  places: Places,
  batch: Survey,
  shard: number,
  { household, clone, cell }: Placed,
): Uint32Array {
  const stored = batch.household.columns.get(COUNTY_VARIABLE);
  if (plan.geography === 'keep') return household.map((row) => (stored ? Number(cellOf(stored, row)) : 0));
  const draw = placeDraws(places, plan.seed, batch.household.ids);
  const { districts } = plan.regions[shard];
  return household.map((row, record) => countyOf(draw(row, clone[record], districts[cell[record]])));
}

/** Refuses a target for a county in which no record can be. */
export function checkCounties(plan: Plan, places: Places, survey: Survey, targets: readonly Target[]): void {
  const known = new Map<number, Set<number>>();
  const reaches = (district: number, county: number): boolean => {
    if (!known.has(district)) known.set(district, countiesIn(places, district));
    return known.get(district)?.has(county) === true;
  };
  for (const { area, filter, place } of targets) {
    const county = countyOfTarget({ filter });
    if (county === undefined || area.level === 'national') continue;
    const subject = `this target is for the county ${countyCode(county)} (${countyName(county)})`;
    if (plan.geography === 'keep') {
      if (survey.household.columns.has(COUNTY_VARIABLE)) continue;
      const reason = `${subject}, but under geography: keep that needs the survey to have ${COUNTY_VARIABLE}`;
      throw new InputError(`${reason}; add that column, or use geography: clone`, place);
    }
    const districts =
      area.level === 'district'
        ? [area.district]
        : plan.regions.find(({ state }) => state === area.state)?.districts;
    if (districts?.some((district) => reaches(district, county))) continue;
    throw new InputError(
      `${subject}, which has none of the people of ${areaName(area)} in the table of shares; name a file of census blocks that has it under "blocks"`,
      place,
    );
  }
}
