/** A county is known by its FIPS code: 1,000 × its state's + its number. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Place } from '../common/errors.js';
import { quoted } from '../tables/table.js';

/** The rows of one of this folder's tables, below its note and its header. */
export function dataRows(name: string): string[][] {
  const lines = readFileSync(join(import.meta.dirname, 'data', name), 'utf8')
    .trim()
    .split(/\r?\n/);
  return lines.slice(2).map((line) => line.split(','));
}

let names: ReadonlyMap<number, string> | undefined;

function countyNames(): ReadonlyMap<number, string> {
  return (names ??= new Map(dataRows('counties.csv').map(([fips, name]) => [Number(fips), name])));
}

/** PolicyEngine's name, such as `WAKE_COUNTY_NC`, if there is such a county. */
export function countyName(fips: number): string | undefined {
  return countyNames().get(fips);
}

/** Five digits. */
export function countyCode(fips: number): string {
  return String(fips).padStart(5, '0');
}

export function stateOfCounty(fips: number): number {
  return Math.floor(fips / 1000);
}

/** The county that some text names, or undefined if it is not written as one: four digits are a district. */
export function parseCounty(text: string, place?: Place): number | undefined {
  const tidy = text.trim().toUpperCase();
  const digits = /^(?:0500000US|COUNTY_)?(\d{5})(?:\.0)?$/.exec(tidy)?.[1];
  if (digits === undefined) {
    const name = tidy.replace(/,? /g, '_');
    return /_.*_[A-Z]{2}$/.test(name) ? [...countyNames()].find(([, own]) => own === name)?.[0] : undefined;
  }
  if (countyName(Number(digits))) return Number(digits);
  throw new InputError(
    `${quoted(text.trim())} is not an area: no county of 2020 has the FIPS code ${digits}`,
    place,
  );
}
