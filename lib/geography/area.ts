import { districtName } from './districts.js';
import { stateCode } from './states.js';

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
