import { InputError, type Place } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { quoted } from '../tables/table.js';
import { districtByGeoid, districtName } from './districts.js';
import { stateByCode, stateByFips, stateCode, STATES, type State } from './states.js';

/** States are FIPS codes and districts are GEOIDs. */
export type Area =
  | { readonly level: 'national' }
  | { readonly level: 'state'; readonly state: number }
  | { readonly level: 'district'; readonly state: number; readonly district: number };

/** `US`, `NC` or `NC-01`. */
export function areaName(area: Area): string {
  if (area.level === 'national') return 'US';
  return area.level === 'state' ? stateCode(area.state) : districtName(area.district);
}

const NATION = /^(US|USA|U\.S\.|UNITED STATES|NATIONAL|0100000US)$/;
// A column of codes that has been through pandas ends in `.0`.
const STATE_NUMBER = /^(?:0400000US|STATE_)?(\d{1,2})(?:\.0)?$/;
const DISTRICT_NUMBER = /^(?:5001[89]00US|CD_)?(\d{1,2})(\d\d)(?:\.0)?$/;
const ANY_CONGRESS = /^500\d{4}US(?=\d{4}$)/;
const OLD_LINES = 'figures on other boundaries need a crosswalk';
const DISTRICT_NAME = /^([A-Z][A-Z ]*[A-Z])(?:[- _]?(\d{1,2})|[- _](?:AL|AT[- ]LARGE))$/;
const TERRITORY = /^(AS|GU|MP|PR|VI|60|66|69|72|78|PUERTO RICO|GUAM)$/;
const BY_NAME = new Map(STATES.map((state) => [state.name.toUpperCase(), state]));
const FORMS = 'write US, a state (NC or 37) or a district (NC-01 or 3701)';

/** The district that a GEOID means on other lines than the present ones. */
export type Boundaries = (geoid: number) => number;

/** Reads an area from its name, its FIPS code or GEOID, or its Census UCGID. */
export function parseArea(text: string, place?: Place, boundaries?: Boundaries): Area {
  const refuse = (why: string): never => {
    throw new InputError(`${quoted(text.trim())} is not an area: ${why}`, place);
  };
  const findState = (key: string): State => {
    const state = /^\d/.test(key) ? stateByFips(Number(key)) : (stateByCode(key) ?? BY_NAME.get(key));
    return state ?? refuse(whyNoState(key));
  };

  const tidy = text
    .trim()
    .toUpperCase()
    .replace(/\s+/g, ' ')
    .replace(/ ?[-\u2010-\u2015\u2212] ?/g, '-');
  if (tidy === '') throw new InputError(`the area is blank; ${FORMS}`, place);
  if (NATION.test(tidy)) return { level: 'national' };

  const stateKey = STATE_NUMBER.exec(tidy)?.[1];
  const district = stateKey
    ? null
    : (DISTRICT_NUMBER.exec(boundaries ? tidy.replace(ANY_CONGRESS, '') : tidy) ?? DISTRICT_NAME.exec(tidy));
  if (district) {
    const { fips, code, districts } = findState(district[1]);
    const geoid = (boundaries ?? districtByGeoid)(100 * fips + Number(district[2] ?? 0));
    if (geoid !== undefined) return { level: 'district', state: fips, district: geoid };
    if (districts === 1) refuse(`${code} has one district, ${code}-01; ${OLD_LINES}`);
    return refuse(
      `${code} has ${districts} districts, ${code}-01 to ${districtName(100 * fips + districts)}; ${OLD_LINES}`,
    );
  }
  if (stateKey ?? /^[A-Z ]+$/.test(tidy)) return { level: 'state', state: findState(stateKey ?? tidy).fips };
  if (ANY_CONGRESS.test(tidy)) {
    refuse(`only districts of the 118th and 119th Congresses (5001800US, 5001900US) are known; ${OLD_LINES}`);
  }
  return refuse(FORMS);
}

/** Whether a code names a territory, or its delegate's district. */
export function isTerritory(code: string): boolean {
  const digits = code.replace(/^\d{7}US/, '');
  return TERRITORY.test(/^\d{4}$/.test(digits) ? digits.slice(0, 2) : digits);
}

function whyNoState(key: string): string {
  if (TERRITORY.test(key)) return 'only the 50 states and DC are covered';
  if (/^\d/.test(key)) return `no state has the FIPS code ${key}`;
  if (key.length === 2) return `no state has the postal code ${key}`;
  const names = STATES.map(({ name }) => name);
  return FORMS + didYouMean(key, names);
}
