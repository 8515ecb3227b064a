import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { areaName, parseArea } from '../../lib/geography/area.js';
import { districtName, DISTRICTS } from '../../lib/geography/districts.js';
import { STATES } from '../../lib/geography/states.js';

describe('parseArea', () => {
  it.each([
    ['US', ['US', ' us ', '0100000US', 'United States', 'national']],
    ['CA', ['CA', 'ca', '6', '06', '6.0', '0400000US06', 'California', 'state_6']],
    ['AL', ['AL', '1', '01']],
    ['DC', ['district of  columbia', '11']],
    ['AL-01', ['0101', '101', 'AL-1', 'cd_101']],
    ['NC-01', ['NC-01', 'nc-1', 'NC - 01', 'NC–01', 'NC01', 'NC 1', '3701', '3701.0', 'North Carolina-1']],
    ['NC-14', ['5001800US3714', '5001900us3714']],
    ['AK-01', ['AK-AL', 'AK-00', 'AK-01', 'AK-98', 'AK at-large', '0200', '200', '0201', '5001900US0200']],
    ['DC-01', ['DC-98', 'DC-AL', '1198', '1101', '1100', '5001800US1198']],
  ])('reads every spelling of %s', (name, spellings) => {
    for (const spelling of spellings) expect(areaName(parseArea(spelling)), spelling).toBe(name);
  });

  it('reads every state and district by each of its names', () => {
    for (const { fips, code, name } of STATES) {
      for (const text of [code, name, `${fips}`])
        expect(parseArea(text)).toEqual({ level: 'state', state: fips });
    }
    for (const district of DISTRICTS) {
      const area = { level: 'district', state: Math.floor(district / 100), district };
      for (const text of [districtName(district), `${district}`]) expect(parseArea(text)).toEqual(area);
    }
  });

  it.each([
    ['NC-15', 'NC has 14 districts'],
    ['NC-AL', 'NC has 14 districts'],
    ['3700', 'NC has 14 districts'],
    ['3798', 'NC has 14 districts'],
    ['AK-02', 'AK has one district'],
    ['03', 'no state has the FIPS code 03'],
    ['ZZ-01', 'no state has the postal code ZZ'],
    ['PR', 'only the 50 states and DC'],
    ['7298', 'only the 50 states and DC'],
    ['North Carolna', 'did you mean "North Carolina"'],
    ['5001600US3701', '118th and 119th'],
    ['37183', 'a district (NC-01 or 3701)'],
    ['  ', 'blank'],
  ])('refuses %j, saying why', (text, why) => {
    const read = () => parseArea(text, { file: 't.csv', line: 4 });
    expect(read).toThrow(InputError);
    expect(read).toThrow(why);
    expect(read).toThrow(/^t\.csv, line 4: /);
  });
});
