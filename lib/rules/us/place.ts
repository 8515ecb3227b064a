/** Where a household lives. */
import { InputError } from '../../common/errors.js';
import { stateOfDistrict } from '../../geography/districts.js';
import { stateByFips, STATES } from '../../geography/states.js';
import {
  defineVariables,
  UnmetNeed,
  type ParameterReader,
  type Population,
  type Value,
} from '../engine/variable.js';

function codeOfState(fips: number): string {
  const state = stateByFips(fips);
  if (!state) throw new InputError(`${fips} is not the FIPS code of a state or the District of Columbia`);
  return state.code;
}

export function placeIn(state: number): Record<string, Value> {
  const code = codeOfState(state);
  return { state_code: code, state_name: code, state_fips: state };
}

/** The poverty guideline for units of these sizes, in dollars a year. */
export function povertyGuideline(
  parameters: ParameterReader,
  size: ArrayLike<number>,
): (row: number) => number {
  const first = parameters.by('gov.hhs.fpg.first_person', 'state_group');
  const additional = parameters.by('gov.hhs.fpg.additional_person', 'state_group');
  return (i) => first[i] + additional[i] * Math.max(0, size[i] - 1);
}

/** Whether each unit lives in one of these states. Territories, which lists may name, are passed over. */
export function livesIn(units: Population, states: readonly string[]): Uint8Array {
  return units.is('state_code', ...states.filter((code) => STATES.some((state) => state.code === code)));
}

export const PLACE = defineVariables(
  { entity: 'household', stock: true },
  {
    congressional_district_geoid: 'Congressional district, as 100 × state + number',
    state_code: {
      label: 'State, as its postal code',
      type: 'text',
      labels: STATES.map(({ code }) => code),
      formula(households) {
        const fips = households.given('state_fips')?.values;
        if (fips) return (i) => codeOfState(fips[i]);
        const name = households.given('state_name');
        if (name?.kind === 'text') return (i) => name.labels[name.values[i]];
        const district = households.given('congressional_district_geoid')?.values;
        if (district) return (i) => codeOfState(stateOfDistrict(district[i]));
        throw new UnmetNeed(
          'differs by state, but the households have no state_fips, state_code or congressional_district_geoid',
        );
      },
    },
    state_name: {
      label: "State, as its postal code (PolicyEngine's other name for it)",
      type: 'text',
      labels: STATES.map(({ code }) => code),
      formula(households) {
        const { values, labels } = households.text('state_code');
        return (i) => labels[values[i]];
      },
    },
    state_fips: {
      label: 'State, as its FIPS code',
      formula(households) {
        const { values } = households.text('state_code');
        return (i) => STATES[values[i]].fips;
      },
    },
    state_group: {
      label: 'Area of the poverty guidelines',
      type: 'text',
      labels: ['CONTIGUOUS_US', 'AK', 'HI'],
      reference: '42 U.S.C. 9902(2)',
      formula(households) {
        const { values, labels } = households.text('state_code');
        const groups = labels.map((code) => (code === 'AK' || code === 'HI' ? code : 'CONTIGUOUS_US'));
        return (i) => groups[values[i]];
      },
    },
  },
);
