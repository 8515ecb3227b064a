import { countyCode, countyName } from '../geography/counties.js';
import { countyOf, isBlock } from '../geography/places.js';
import { textColumn, type Column } from '../tables/column.js';

/** What a clone's county or block gives its household. */
export const DRAWN_PLACES = ['county_fips', 'county', 'tract_geoid', 'block_geoid'] as const;

/** Codes are text with their leading zeros, which policyengine-us insists on. */
export function placeColumns(codes: readonly number[]): [string, Column][] {
  const blocks = codes.some(isBlock) ? codes.map((code) => String(code).padStart(15, '0')) : undefined;
  const texts: Record<(typeof DRAWN_PLACES)[number], string[] | undefined> = {
    county_fips: codes.map((code) => countyCode(countyOf(code))),
    county: codes.map((code) => countyName(countyOf(code)) ?? 'UNKNOWN'),
    tract_geoid: blocks?.map((block) => block.slice(0, 11)),
    block_geoid: blocks,
  };
  return Object.entries(texts).flatMap(([name, cells]) => (cells ? [[name, textColumn(cells)]] : []));
}
