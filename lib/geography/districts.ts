/** A district is known by its GEOID: 100 × its state's FIPS code + its number. An at-large seat is 01. */
import { stateByFips, stateCode, STATES, type State } from './states.js';

export function districtsOf({ fips, districts }: State): number[] {
  return Array.from({ length: districts }, (_, index) => 100 * fips + index + 1);
}

/** All 436, in order. */
export const DISTRICTS: readonly number[] = STATES.flatMap(districtsOf);

export function stateOfDistrict(geoid: number): number {
  return Math.floor(geoid / 100);
}

/** The district that a GEOID means, or undefined if there is none. Sources number an at-large seat 00 or 98. */
export function districtByGeoid(geoid: number): number | undefined {
  const state = stateByFips(stateOfDistrict(geoid));
  if (!state || !Number.isInteger(geoid)) return undefined;
  const number = geoid % 100;
  if (state.districts === 1 && (number === 0 || number === 98)) return 100 * state.fips + 1;
  return number >= 1 && number <= state.districts ? geoid : undefined;
}

/** `NC-01`. */
export function districtName(geoid: number): string {
  return `${stateCode(stateOfDistrict(geoid))}-${String(geoid % 100).padStart(2, '0')}`;
}
