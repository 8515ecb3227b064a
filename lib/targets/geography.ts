/** Terms of a filter that speak of where a record is placed, which is otherwise the area's job. */
import { InputError } from '../common/errors.js';
import { areaName, parseArea, type Area } from '../geography/area.js';
import { stateCode, STATES } from '../geography/states.js';
import { numberColumn, textColumn, type Column } from '../tables/column.js';
import { rowsMeeting, whyIncomparable } from './compare.js';
import { formatFilter, formatTerm } from './filter.js';
import type { PublishedTarget, Term } from './target.js';

export const DISTRICT_VARIABLE = 'congressional_district_geoid';

const STATE_VARIABLES = new Map<string, (states: number[]) => Column>([
  ['state_fips', (states) => numberColumn(states)],
  ['state_code', (states) => textColumn(states.map(stateCode))],
]);

/**
 * Moves a district term into the area, and sets aside state terms that the whole area meets. Those that pick out
 * some states of the nation stay, for the rules to test in each state. Terms that leave nowhere are refused.
 */
export function settleGeography(target: PublishedTarget): PublishedTarget {
  const districtTerms = target.filter.filter(({ variable }) => variable === DISTRICT_VARIABLE);
  const stateTerms = target.filter.filter(({ variable }) => STATE_VARIABLES.has(variable));
  if (districtTerms.length + stateTerms.length === 0) return target;
  const place = { ...target.place, column: 'filter' };
  const nowhere = (): InputError => {
    const terms = formatFilter([...districtTerms, ...stateTerms]);
    return new InputError(`no part of ${areaName(target.area)} has ${terms}`, place);
  };

  let { area } = target;
  for (const term of districtTerms) {
    const district = term.operator === '==' ? parseArea(String(term.value), place) : undefined;
    if (district?.level !== 'district') {
      throw new InputError(`${formatTerm(term)} is not one district; make a target for each area`, place);
    }
    if (!contains(area, district)) throw nowhere();
    area = district;
  }

  const all = area.level === 'national' ? STATES.map(({ fips }) => fips) : [area.state];
  let states = all;
  for (const term of stateTerms) {
    const column = STATE_VARIABLES.get(term.variable)?.(states) as Column;
    const why = whyIncomparable(term, column.kind);
    if (why) throw new InputError(why, place);
    const meets = rowsMeeting(term, column);
    states = states.filter((_, index) => meets[index]);
  }
  if (states.length === 0) throw nowhere();

  const settled: Term[] = states.length === all.length ? [...districtTerms, ...stateTerms] : districtTerms;
  return { ...target, area, filter: target.filter.filter((term) => !settled.includes(term)) };
}

export function contains(outer: Area, inner: Area): boolean {
  if (outer.level === 'national' || inner.level === 'national') return outer.level === 'national';
  return outer.level === 'state'
    ? outer.state === inner.state
    : inner.level === 'district' && outer.district === inner.district;
}
