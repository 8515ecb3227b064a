/** PolicyEngine's names for where a household lives. Stored values are out of date once it has been moved. */
import { STATES } from './states.js';

export const STATE_NAMES: readonly string[] = [
  ...['state_code', 'state_code_str', 'state_name', 'state_group', 'state_group_str', 'tax_unit_state'],
  // Each state's code is also a flag, for living there.
  ...STATES.map(({ code }) => code),
];

export const FINER_PLACES: readonly string[] = [
  ...['county', 'county_str', 'county_fips', 'zip_code', 'three_digit_zip_code', 'zcta', 'puma'],
  ...['block_geoid', 'tract_geoid', 'cbsa_code', 'sldu', 'sldl', 'place_fips', 'vtd', 'ucgid', 'ucgid_str'],
  ...['in_nyc', 'in_yonkers', 'in_ny_mctd_zone_2', 'in_denver', 'in_wilmington', 'in_la', 'in_san_francisco'],
  ...['medicaid_rating_area', 'slcsp_rating_area', 'ct_tfa_region'],
];
