import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { areaName } from '../../lib/geography/area.js';
import { buildPackage, fitPackage, runJob } from '../../lib/job/local/run.js';
import { gatherTargets, type TargetKeys } from '../../lib/targets/gather.js';
import { SURVEY } from '../publish/support.js';
import { policyDatabase, type DatabaseRow } from '../support/database.js';
import { scratch } from '../support/files.js';
import { jobFolder } from '../support/jobs.js';

const HEADER = 'variable,area,filter,value,period\n';

async function gather(files: Record<string, string | Uint8Array>, keys: Partial<TargetKeys> = {}) {
  const folder = scratch(files);
  const found = await gatherTargets(
    { year: 2024, targets: Object.keys(files).slice(0, 1), ...keys },
    (path) => join(folder, path),
  );
  return {
    ...found,
    folder,
    values: Object.fromEntries(found.targets.map(({ name, value }) => [name, value])),
  };
}
const fromDatabase = (rows: DatabaseRow[]) => gather({ db: policyDatabase(rows) });

describe('policy_data.db', () => {
  it("gives upstream's names in upstream's order", async () => {
    const { targets } = await fromDatabase([
      {
        variable: 'person_count',
        where: ['congressional_district_geoid == 4808', 'age > 34', 'age < 40'],
        value: 1,
      },
      { variable: 'person_count', where: ['congressional_district_geoid == 200'], value: 1 },
      { variable: 'snap', where: ['state_fips == 6'], value: 1 },
      { variable: 'snap', where: ['state_code = NC'], value: 1 },
      { variable: 'snap', where: ['ucgid_str in 0400000US01'], value: 1 },
      { variable: 'salt_deduction', reform: 1, value: 1 },
      { variable: 'salt_deduction', value: 1 },
      {
        variable: 'eitc',
        where: ['tax_unit_is_filer == True', 'age > -inf', 'state_fips != 6', 'ssn_card_type == NONE'],
        value: 1,
      },
      {
        variable: 'age',
        where: ['ucgid equals 0100000US', 'age less_than 5.0', 'age greater_than_or_equal 0'],
        value: 1,
      },
    ]);
    expect(targets.map(({ name }) => name)).toEqual([
      'national/age/[age<5.0,age>=0]',
      'national/eitc/[age>-inf,ssn_card_type==NONE,state_fips!=6,tax_unit_is_filer==True]',
      'national/salt_deduction',
      'national/salt_deduction_expenditure',
      'state_1/snap',
      'state_37/snap',
      'state_6/snap',
      'cd_201/person_count',
      'cd_4808/person_count/[age<40,age>34]',
    ]);
    expect(targets[1].filter.map(({ value }) => value)).toEqual([1, -Infinity, 6, 'NONE']);
  });

  it('takes the latest active period up to the year, or else the earliest', async () => {
    const { targets, warnings } = await fromDatabase([
      ...[2022, 2025, 2023].map((period) => ({ variable: 'a', period, value: 1 })),
      { variable: 'a', period: 2024, value: 1, active: false },
      ...[2026, 2025].map((period) => ({ variable: 'b', period, value: 1 })),
      { variable: 'c', value: null },
      { variable: 'c', where: ['congressional_district_geoid == 7298'], value: 1 },
    ]);
    expect(targets.map(({ period, place }) => [period, place.row])).toEqual([
      [2023, 3],
      [2025, 6],
    ]);
    expect(targets[0].value).toBeCloseTo(313.689 / 304.702, 12);
    expect(warnings.join()).toMatch(/1 target with no value, such as target_id 7.*1 target in territories/);
  });

  it('reads a database in write-ahead mode, and leaves it as it was', async () => {
    const db = policyDatabase(
      [{ variable: 'a', value: 5 }],
      'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL',
    );
    const { values, folder } = await gather({ db });
    expect(values).toEqual({ 'national/a': 5 });
    expect([readdirSync(folder), readFileSync(join(folder, 'db'))]).toEqual([['db'], db]);
  });

  it.each([
    [['age like 5'], /row 1: the constraint "age like 5" has an operation/],
    [['state_fips == 6', 'congressional_district_geoid == 3701'], /in both CA and NC-01/],
    [['congressional_district_geoid == 653'], /need a crosswalk/],
    [['congressional_district_geoid == 6'], /not a district/],
  ])('refuses the stratum %s', (where, message) =>
    expect(fromDatabase([{ variable: 'a', where, value: 1 }])).rejects.toThrow(message),
  );

  it('refuses a file that is cut short', () =>
    expect(gather({ db: policyDatabase([{ variable: 'a', value: 1 }]).subarray(0, 5000) })).rejects.toThrow(
      /damaged or cut short/,
    ));
});

describe('a target config', () => {
  const targets = `${HEADER}eitc,US,a>0 & b>0 & tax_unit_is_filer==1,1,\neitc,US,a>0,2,\neitc,NC,,3,\nsalt_expenditure,US,,4,\n`;
  const select = (config: string) => gather({ targets, config }, { target_config: 'config' });

  it.each([
    ['include: [{variable: eitc, domain_variable: "b, a"}]', [1]],
    ['include: [{variable: eitc, domain_variable: ""}, {variable: salt}]', [3, 4]],
    ['include: [{variable: eitc}]\nexclude: [{variable: eitc, geo_level: state}]', [1, 2]],
    ['', [1, 2, 3, 4]],
  ])('%s keeps %s', async (config, values) =>
    expect(Object.values((await select(config)).values)).toEqual(values),
  );

  it('reports an idle rule, and refuses a slip or an empty choice', async () => {
    const { warnings } = await select(
      'include:\n  - variable: eitc\n  - variable: rent\n    geo_level: state',
    );
    expect(warnings).toEqual([
      expect.stringMatching(/no target matches 1 rule: include state rent \(line 3\)$/),
    ]);
    expect((await select('')).warnings).toEqual([expect.stringContaining('it has no rules')]);
    await expect(select('include: [{variable: eitc, geolevel: state}]')).rejects.toThrow(
      /line 1: unknown key.*geo_level/,
    );
    await expect(select('include: [{variable: rent}]')).rejects.toThrow(/leaves none of the 4 targets/);
  });

  it('leaves placement alone, and gives the same weights from a saved package', async () => {
    const files = {
      ...SURVEY,
      'targets.csv': `${HEADER}person_count,RI,,30,\nhousehold_count,WY,,9,\nhousehold_count,RI,,1000,\n`,
      'config.yaml': 'include: [{variable: person_count}]',
    };
    const { job, out } = jobFolder(files, { clones: 3, fit: { method: 'dense' } });
    const direct = await runJob(job, { out: out('direct'), set: ['target_config=config.yaml'] });
    await buildPackage(job, { out: out('package') });
    const saved = await fitPackage(out('package'), { out: out('saved'), targetConfig: out('config.yaml') });
    expect(direct.targets).toHaveLength(1);
    expect(new Set(direct.kept.state)).toEqual(new Set([44, 56]));
    expect(saved.targets.map(({ importance }) => importance)).toEqual([1, 0, 0]);
    direct.kept.weight.forEach((weight, r) => expect(saved.kept.weight[r] / weight).toBeCloseTo(1, 6));
  });
});

describe('hierarchical uprating', () => {
  const rows = (variable: string, filter: string) =>
    [
      ['US', 999],
      ['RI', 100],
      ['RI-01', 10],
      ['RI-02', 30],
    ]
      .map(([area, value]) => `${variable},${area},${filter},${value},2022\n`)
      .join('');

  it("shares the state's uprated figure, even when a config leaves the state out", async () => {
    const targets = `${HEADER}${rows('snap', 'snap>0')}snap,NH-01,snap>0,7,2024\neitc,RI,,5,2024\n`;
    const { values, warnings } = await gather(
      { targets, config: 'exclude: [{variable: snap, geo_level: state}]' },
      { hierarchical: { domains: ['snap'] }, uprating: { snap: 2 }, target_config: 'config' },
    );
    expect(values).toEqual({
      'cd_4401/snap/[snap>0]': 50,
      'cd_4402/snap/[snap>0]': 150,
      'cd_3301/snap/[snap>0]': 7,
      'state_44/eitc': 5,
    });
    expect(warnings.join()).toMatch(
      /skipped where there is no state target: NH.*drops 2 state or national targets/,
    );
  });

  it('uses the multipliers for aca_ptc, and refuses to go without', async () => {
    const files = {
      targets:
        HEADER +
        ['tax_unit_count', 'aca_ptc', 'person_count'].map((name) => rows(name, 'aca_ptc>0')).join(''),
      aca: 'state,vol_mult,val_mult\nRhode Island,2,3\n',
    };
    const { values } = await gather(files, {
      hierarchical: { domains: ['aca_ptc'], aca_multipliers: 'aca' },
    });
    expect(Object.values(values)).toEqual([50, 150, 150, 450, 25, 75]);
    await expect(gather(files, { hierarchical: { domains: ['aca_ptc'] } })).rejects.toThrow(
      /needs multipliers for RI/,
    );
  });
});

describe('a crosswalk', () => {
  const old = `${HEADER}a,5001700US5401,,100,2024\na,WV-02,,200,2024\na,WV-03,,400,2024\na,MT-AL,,50,2024\na,WV,,1,2024\n`;
  const crosswalk = [{ targets: 'old' }];

  it("moves targets only on request, and keeps each state's total", async () => {
    await expect(gather({ old })).rejects.toThrow(/line 2.*need a crosswalk/);
    const { targets } = await gather({ old }, { crosswalk });
    expect(targets.map(({ area }) => areaName(area))).toEqual(['WV-01', 'WV-02', 'MT-01', 'MT-02', 'WV']);
    expect(targets[0].value + targets[1].value).toBeCloseTo(700, 9);
    expect(targets[2].value + targets[3].value).toBeCloseTo(50, 9);
    // The southern third district became part of the first.
    expect(targets[0].value).toBeGreaterThan(400);
  });

  it('takes a table of your own, for one period', async () => {
    const files = {
      old: `${HEADER}a,RI-03,,100,2023\na,RI-01,,7,2024\n`,
      table: 'code_old,code_new,proportion\n4403,4401,0.25\n4403,4402,0.75\n',
    };
    const keys = { crosswalk: [{ targets: 'old', period: 2023, table: 'table' }] };
    expect((await gather(files, keys)).targets.map(({ publishedValue }) => publishedValue)).toEqual([
      25, 75, 7,
    ]);
    await expect(gather({ ...files, table: files.table.replace('0.75', '0.5') }, keys)).rejects.toThrow(
      /add up to 0.75/,
    );
  });

  it.each([
    [old.replace('a,WV-02,,200,2024\n', ''), /no target for the old WV-02/],
    [old.replace('WV-02', 'WV-04'), /line 3: the crosswalk has no old district WV-04/],
    [old.replace('WV-02', 'WV-03'), /line 4: a is given twice/],
  ])('refuses a state whose districts are not all there once', (text, message) =>
    expect(gather({ old: text }, { crosswalk })).rejects.toThrow(message),
  );
});
