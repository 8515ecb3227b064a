import { describe, expect, it } from 'vitest';
import { areaName } from '../../lib/geography/area.js';
import { formatFilter } from '../../lib/targets/filter.js';
import { prepareTargets, type PrepareOptions } from '../../lib/targets/prepare.js';
import type { PublishedTarget } from '../../lib/targets/target.js';
import { published } from './published.js';

const prepare = (targets: PublishedTarget[], options: Partial<PrepareOptions> = {}) =>
  prepareTargets(targets, { year: 2024, ...options });
const dated = (variable: string, period: number) => published(variable, 'US', '', 100, { period });

it("names rows as upstream does, in the input's order", () => {
  const { targets } = prepare([
    published('person_count', 'TX-08', 'age>34 & age<40', 1),
    published('eitc', 'US', '', 1),
    published('snap', '06', 'snap>0 & age<inf', 1),
    published('household_count', '0200', '', 1),
  ]);
  expect(targets.map(({ name }) => name)).toEqual([
    'cd_4808/person_count/[age<40,age>34]',
    'national/eitc',
    'state_6/snap/[age<inf,snap>0]',
    'cd_201/household_count',
  ]);
});

describe('uprating', () => {
  it('applies CPI-U to a 2022 dollar target, and records the factor', () => {
    const { targets, warnings } = prepare([dated('eitc', 2022)]);
    const upratingFactor = 313.689 / 292.655;
    expect(targets[0]).toMatchObject({
      period: 2022,
      publishedValue: 100,
      upratingFactor,
      reconcilingFactor: 1,
    });
    expect(targets[0].value).toBe(100 * upratingFactor);
    expect(warnings).toEqual([]);
  });

  it('moves only the unit counts with the population', () => {
    const names = ['person_count', 'tax_unit_count', 'marital_unit_count', 'eitc_child_count'];
    const people = 340_110_988 / 336_806_231;
    const { targets } = prepare(names.map((name) => dated(name, 2023)));
    expect(targets.map((target) => target.upratingFactor)).toEqual([
      people,
      people,
      people,
      313.689 / 304.702,
    ]);
  });

  it('deflates a later year, and has both series rising from 2015 to 2026', () => {
    for (const variable of ['eitc', 'person_count']) {
      for (let period = 2016; period <= 2026; period++) {
        const [{ upratingFactor }] = prepare([dated(variable, period)], { year: period - 1 }).targets;
        expect(upratingFactor).toBeLessThan(1);
        expect(upratingFactor).toBeGreaterThan(0.92);
      }
    }
  });

  it('refuses a year that no index covers, unless the variable has its own factor', () => {
    expect(() => prepare([dated('eitc', 1950)])).toThrow(/t\.csv, line 2.*from 1950 to 2024.*2015 to 2026/);
    expect(() => prepare([dated('eitc', 2024)], { year: 2040 })).toThrow('from 2024 to 2040');
    expect(() => prepare([dated('constructor', 1950)])).toThrow('cannot uprate');
    expect(prepare([dated('eitc', 1950)], { uprating: { EITC: 12 } }).targets[0].value).toBe(1200);
  });

  it("leaves a target of the job's year alone, even with a factor or with no index", () => {
    const targets = [dated('eitc', 2040), published('eitc', 'US', '', 100)];
    const prepared = prepare(targets, { year: 2040, uprating: { eitc: 2 } });
    expect(prepared.targets).toMatchObject(Array(2).fill({ value: 100, period: 2040 }));
    expect(prepared.warnings).toEqual([expect.stringContaining('already for 2040')]);
  });

  it('reports an idle factor, one that spans years, and a provisional figure', () => {
    const targets = [dated('eitc', 2022), dated('eitc', 2023), dated('snap', 2026)];
    expect(prepare(targets, { uprating: { eitc: 1.1, snapp: 2 } }).warnings).toEqual([
      expect.stringContaining('provisional CPI-U figure for 2026'),
      expect.stringContaining('alike to targets for 2022 and 2023'),
      expect.stringMatching(/snapp is not used.*did you mean "snap"/),
    ]);
  });
});

describe('reconciling', () => {
  const reconcile = [{ variable: 'household_count', filter: 'age > 1 & snap>0' }];
  const snap = (area: string, value: number, rest = {}) =>
    published('household_count', area, 'snap>0 & age>1', value, rest);
  const values = ({ targets }: { targets: PublishedTarget[] }) => targets.map(({ value }) => value);

  it('scales districts to the uprated state target, and touches nothing else', () => {
    const other = published('household_count', 'ME-01', '', 60);
    const input = [
      snap('ME-01', 60),
      snap('ME-02', 20),
      snap('ME', 100, { period: 2022 }),
      other,
      snap('US', 9),
    ];
    const prepared = prepare(input, {
      reconcile: [...reconcile, ...reconcile],
      uprating: { household_count: 2 },
    });
    expect(values(prepared)).toEqual([150, 50, 200, 60, 9]);
    expect(prepared.targets.map((target) => target.reconcilingFactor)).toEqual([2.5, 2.5, 1, 1, 1]);
    expect(prepared.warnings).toEqual([]);
  });

  it('happens only on request', () => {
    expect(values(prepare([snap('AK-AL', 60), snap('AK', 100)]))).toEqual([60, 100]);
  });

  it('counts a repeated district once, and lets fitted targets outrank reported ones', () => {
    const input = [snap('AK-01', 50), snap('AK-AL', 50), snap('AK', 100), snap('AK', 7, { importance: 0 })];
    expect(values(prepare(input, { reconcile }))).toEqual([100, 100, 100, 7]);
  });

  it.each([
    ['only 1 of the 2 districts', [snap('ME-01', 60), snap('ME-01', 60), snap('ME', 100)]],
    ['no state target', [snap('ME-01', 60), snap('ME-02', 60)]],
    ['no district targets', [snap('ME', 100)]],
    ['add up to 0', [snap('ME-01', 0), snap('ME-02', 0), snap('ME', 100)]],
    ['opposite signs', [snap('ME-01', -1), snap('ME-02', 0), snap('ME', 100)]],
    ['state has targets that disagree', [snap('ME-01', 1), snap('ME-02', 1), snap('ME', 3), snap('ME', 4)]],
    ['district has targets that', [snap('ME-01', 1), snap('ME-01', 2), snap('ME-02', 1), snap('ME', 4)]],
  ])('reports a state that it must leave: %s', (why, input) => {
    const prepared = prepare(input, { reconcile });
    expect(values(prepared)).toEqual(input.map(({ value }) => value));
    expect(prepared.warnings).toEqual([expect.stringMatching(`not reconciled in ME: .*${why}`)]);
  });

  it('reports a rule that matches nothing', () => {
    const { warnings } = prepare([snap('ME', 1)], { reconcile: [{ variable: 'household_count' }] });
    expect(warnings).toEqual([expect.stringContaining('rule for household_count matches no')]);
  });
});

describe('geography in a filter', () => {
  const settle = (area: string, filter: string) => {
    const [target] = prepare([published('snap', area, filter, 1)]).targets;
    return [areaName(target.area), formatFilter(target.filter)];
  };

  it.each([
    ['NC', 'state_fips==37 & age>5', 'NC', 'age>5'],
    ['NC-02', 'state_code==nc & congressional_district_geoid==3702', 'NC-02', ''],
    ['US', 'congressional_district_geoid==200', 'AK-01', ''],
    ['US', 'state_fips!=6', 'US', 'state_fips!=6'],
    ['US', 'state_code==OR', 'US', 'state_code==OR'],
  ])('%s with %s is %s with %j', (area, filter, ...settled) => {
    expect(settle(area, filter)).toEqual(settled);
  });

  it.each([
    ['NC', 'state_fips!=37', 'no part of NC'],
    ['US', 'state_code==ZZ', 'no part of US'],
    ['SC', 'congressional_district_geoid==3701', 'no part of SC'],
    ['NC', 'congressional_district_geoid>3701', 'not one district'],
    ['US', 'state_fips==NC', 'holds numbers'],
  ])('%s with %s is refused', (area, filter, why) => {
    expect(() => settle(area, filter)).toThrow(why);
  });
});
