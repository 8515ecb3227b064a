/** A county's target is one for its state, or for a district, whose filter has the term `county_fips==CODE`. */
import { InputError, type Place } from '../common/errors.js';
import { areaName, parseArea, type Area, type Boundaries } from '../geography/area.js';
import { countyCode, parseCounty, stateOfCounty } from '../geography/counties.js';
import { formatTerm } from './filter.js';
import type { Measure, PublishedTarget, Term } from './target.js';

export const COUNTY_VARIABLE = 'county_fips';

/** Reads an area that may be a county. */
export function parseTargetArea(
  text: string,
  place: Place,
  boundaries?: Boundaries,
): { area: Area; terms: Term[] } {
  const county = parseCounty(text, place);
  if (county === undefined) return { area: parseArea(text, place, boundaries), terms: [] };
  return { area: { level: 'state', state: stateOfCounty(county) }, terms: [countyTerm(county)] };
}

/** Leaves at most one term on counties, and narrows the nation to that county's state. */
export function settleCounty(target: PublishedTarget): PublishedTarget {
  const terms = target.filter.filter(({ variable }) => variable === COUNTY_VARIABLE);
  if (terms.length === 0) return target;
  const place = { ...target.place, column: 'filter' };
  const [county, ...others] = terms.map((term) => {
    const code = term.operator === '==' ? parseCounty(String(term.value).padStart(5, '0'), place) : undefined;
    if (code === undefined)
      throw new InputError(`${formatTerm(term)} is not one county; make a target for each`, place);
    return code;
  });
  const state = stateOfCounty(county);
  const area = target.area.level === 'national' ? ({ level: 'state', state } as const) : target.area;
  if (area.state !== state || others.some((other) => other !== county))
    throw new InputError(`no part of ${areaName(area)} has ${terms.map(formatTerm).join(' & ')}`, place);
  return { ...target, area, filter: [countyTerm(county), ...withoutCounty(target).filter] };
}

/** The county of a settled target, if it has one. */
export function countyOfTarget({ filter }: Pick<Measure, 'filter'>): number | undefined {
  return filter.find(({ variable }) => variable === COUNTY_VARIABLE)?.value as number | undefined;
}

/** What the rules are asked for. The county is a matter of where a record is placed. */
export function withoutCounty({ variable, filter }: Measure): Measure {
  return { variable, filter: filter.filter((term) => term.variable !== COUNTY_VARIABLE) };
}

export function countyPrefix(county: number): string {
  return `county_${countyCode(county)}`;
}

function countyTerm(county: number): Term {
  return { variable: COUNTY_VARIABLE, operator: '==', value: county };
}
