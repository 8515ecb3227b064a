/** Faults that other calibration tools have shipped, each cut down to a small input. */
import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runJob } from '../../lib/job/local/run.js';
import { steelyard } from '../support/cli.js';
import { jobFolder, readRows, runRecord } from '../support/jobs.js';

const KEEP = { geography: 'keep', take_up: 'keep' };
const THREE = {
  'survey/household.csv': 'household_id,household_weight\na,0\nb,1\nc,2\n',
  'survey/person.csv':
    'person_id,person_household_id,age,employment_income\n1,a,30,100\n2,b,40,200\n3,c,50,400\n',
  'targets.csv': 'variable,area,value\nemployment_income,US,1000\n',
};

async function run(files: Record<string, string>, keys: object = {}) {
  const { job, out } = jobFolder(files, { ...KEEP, ...keys });
  await runJob(job, { out: out() });
  return {
    weights: await readRows(out(), 'weights.csv'),
    diagnostics: await readRows(out(), 'diagnostics.csv'),
    record: runRecord(out()),
  };
}

it("filters on the variable's own entity before adding", async () => {
  const { diagnostics } = await run({
    'survey/household.csv': 'household_id,household_weight\n1,1\n',
    'survey/tax_unit.csv': 'tax_unit_id,tax_unit_is_filer\n1,TRUE\n2,FALSE\n',
    'survey/person.csv':
      'person_id,person_household_id,person_tax_unit_id,employment_income\n1,1,1,10000\n2,1,2,5000\n',
    'targets.csv': 'variable,area,filter,value\nemployment_income,US,tax_unit_is_filer==1,10000\n',
  });
  expect(diagnostics).toMatchObject([{ start_estimate: 10_000, estimate: 10_000 }]);
});

it('matches at-large districts however they are numbered', async () => {
  const { weights, diagnostics } = await run({
    'survey/household.csv':
      'household_id,household_weight,congressional_district_geoid\n007,1,0200\n8,1,1198\n',
    'survey/person.csv': 'person_id,person_household_id\n1,007\n2,8\n',
    'targets.csv': 'variable,area,value\nhousehold_count,0201,3\nhousehold_count,1101,2\n',
  });
  expect(diagnostics.map(({ achievable }) => achievable)).toEqual(['True', 'True']);
  expect(weights).toMatchObject([
    { household_id: '007', clone: 0, state: 'AK', district: 'AK-01', weight: expect.closeTo(3, 6) },
    { household_id: '8', clone: 0, state: 'DC', district: 'DC-01', weight: expect.closeTo(2, 6) },
  ]);
});

it.each([{}, { method: 'dense' }, { records: 2 }, { method: 'sample', records: 2 }])(
  'leaves weights of 0, 1 and 2 alone when they already fit, with %o',
  async (fit) => {
    const { weights } = await run(THREE, { fit });
    expect(weights).toMatchObject([
      { household_id: 'b', state: '', district: '', weight: expect.closeTo(1, 9) },
      { household_id: 'c', weight: expect.closeTo(2, 9) },
    ]);
  },
);

it.each([
  ['a NaN', 'survey/person.csv', '400', 'NaN', /person\.csv, line 4/],
  ['an infinite cell', 'survey/person.csv', '200', 'inf', /person\.csv, line 3/],
  ['a negative weight', 'survey/household.csv', 'c,2', 'c,-2', /household\.csv, line 4/],
  ['a repeated id', 'survey/person.csv', '3,c', '2,c', /person\.csv, line 4/],
  ['a missing household', 'survey/person.csv', '3,c', '3,d', /person\.csv, line 4/],
  [
    'an unknown variable',
    'targets.csv',
    'employment_income',
    'employment_incom',
    /targets\.csv, line 2.*employment_income/,
  ],
  ['a state that the survey cannot place', 'targets.csv', 'US', 'NC', /targets\.csv, line 2.*state_fips/],
  [
    'a formula that cannot be worked out',
    'targets.csv',
    'employment_income',
    'snap',
    /differs by state.*state_fips/,
  ],
] as const)('refuses %s, and writes nothing', async (_, file, good, bad, message) => {
  const { job, out } = jobFolder({ ...THREE, [file]: THREE[file].replace(good, bad) }, KEEP);
  const { code, stderr } = await steelyard('run', job, '--out', out());
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(code).toBe(2);
  expect([existsSync(out()), existsSync(`${out()}.partial`)]).toEqual([false, false]);
});

it('uprates a 2022 target and records the factor, and refuses one of 1950', async () => {
  const dated = (period: number) => ({
    ...THREE,
    'targets.csv': `variable,area,value,period\nemployment_income,US,1000,${period}\n`,
  });
  const factor = 313.689 / 292.655;
  expect((await run(dated(2022))).diagnostics).toMatchObject([
    {
      true_value: expect.closeTo(1000 * factor, 9),
      uprating_factor: expect.closeTo(factor, 12),
      published_value: 1000,
    },
  ]);
  await expect(run(dated(1950))).rejects.toThrow(/line 2.*1950/);
});

it('says so when no record contributes to a target, and counts it as missed', async () => {
  const { diagnostics, record } = await run({
    ...THREE,
    'targets.csv':
      'variable,area,filter,value\nperson_count,US,,6\nperson_count,US,age>90,5\nperson_count,US,age<5,0\n',
  });
  expect(diagnostics).toMatchObject([
    { estimate: expect.closeTo(6, 6), achievable: 'True' },
    { estimate: 0, rel_error: -1, achievable: 'False' },
    { estimate: 0, rel_error: 0, achievable: 'False' },
  ]);
  expect(record.summary.within_1_percent).toBeCloseTo(2 / 3, 12);
  expect(record.warnings).toContainEqual(
    expect.stringMatching(/no record contributes to 1 target: .*age>90/),
  );
});

it('calibrates stored columns for a year that the rules do not cover', async () => {
  const { weights } = await run(THREE, { year: 2019, take_up: 'draw' });
  expect(weights).toHaveLength(2);
});

it.each(['l0', 'sample'])('copes with states that get no record at all, under %s', async (method) => {
  const { weights, diagnostics } = await run(THREE, {
    geography: 'clone',
    take_up: 'draw',
    clones: 2,
    fit: { method, records: 4 },
  });
  expect(weights).toHaveLength(4);
  expect(diagnostics[0].abs_rel_error).toBeLessThan(1e-6);
});

it('sets clones aside under geography: keep, and says so', async () => {
  const { weights, record } = await run(THREE, { clones: 430 });
  expect(weights.map(({ clone }) => clone)).toEqual([0, 0]);
  expect(record.warnings).toContainEqual(expect.stringContaining('clones is set aside'));
});
