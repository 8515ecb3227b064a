/** What can be checked without the package. adapter.slow.test.ts runs it. */
import { appendFileSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { openRules } from '../../../lib/rules/open.js';
import { peopleTable } from '../../../lib/rules/policyengine/people.js';
import { PythonProcess } from '../../../lib/rules/policyengine/process.js';
import { ResultCache } from '../../../lib/rules/policyengine/results.js';
import type { PackageVariable } from '../../../lib/rules/policyengine/setup.js';
import { takeUpFlags } from '../../../lib/rules/policyengine/take-up.js';
import { takeHouseholds } from '../../../lib/survey/households.js';
import { readSurvey } from '../../../lib/survey/read.js';
import { byEntity } from '../../../lib/survey/survey.js';
import { cellOf } from '../../../lib/tables/column.js';
import { scratch } from '../../support/files.js';

const REPORTED = 'reported_has_subsidized_marketplace_health_coverage_at_interview';
const { survey } = await readSurvey(
  scratch({
    'household.csv': 'household_id,household_weight,county_fips\n007,1,6037\n8,1,37183\n',
    'person.csv': `person_id,person_household_id,parent_1_id,${REPORTED}\n50,007,0,0\n60,8,50,0\n51,007,50,1\n`,
  }),
);

it('says how to install the package', async () => {
  vi.stubEnv('STEELYARD_CACHE', scratch());
  await expect(openRules({ engine: 'policyengine-us', year: 2024, survey })).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining('run steelyard setup policyengine'),
  });
  vi.unstubAllEnvs();
});

it('reports a Python that does not start', async () => {
  await expect(new PythonProcess(join(scratch(), 'python')).ask({})).rejects.toThrow(
    /while loading[^]*ENOENT/,
  );
});

it('numbers copies of a household apart, follows parents within each, and restores leading zeros', () => {
  const variables = new Map<string, PackageVariable>([
    ['county_fips', { entity: 'household', kind: 'text', calculated: false }],
    ['parent_1_id', { entity: 'person', kind: 'number', calculated: false }],
  ]);
  const copies = takeHouseholds(survey, Uint32Array.of(0, 1, 0)).survey;
  const known = byEntity((entity) => ({
    ...copies[entity],
    columns: new Map([...copies[entity].columns].filter(([name]) => variables.has(name))),
  }));
  const table = peopleTable(known, { variables, firstYear: 2015, notInputs: [] });
  const cells = (name: string) => [0, 1, 2, 3, 4].map((row) => cellOf(table.get(name)!, row));
  expect(cells('person_id')).toEqual([1, 2, 3, 4, 5]);
  expect(cells('person_household_id')).toEqual([1, 1, 2, 3, 3]);
  expect(cells('parent_1_id')).toEqual([0, 1, 6, 0, 4]);
  expect(cells('county_fips')).toEqual(['06037', '06037', '37183', '06037', '06037']);
});

it('has those who report marketplace coverage take it up, and the others make up the rate in any batch', () => {
  const aca = takeUpFlags(2024, survey).find(({ name }) => name === 'takes_up_aca_if_eligible')!;
  const [reporter, other] = aca.probability(survey, 37) as Float64Array;
  expect([reporter, (reporter + other) / 2]).toEqual([1, expect.closeTo(0.672)]);
  expect(aca.probability(takeHouseholds(survey, Uint32Array.of(1)).survey, 37)).toEqual(
    Float64Array.of(other),
  );
});

describe('the cache of results', () => {
  function counted(folder: string, mostBytes?: number) {
    const calculate = vi.fn(() => Promise.resolve(Buffer.alloc(1000, 'x')));
    const cache = new ResultCache(folder, mostBytes);
    const get = (year: number, table = 0) => cache.through({ year }, Uint8Array.of(table), calculate);
    return { calculate, get };
  }

  it('knows a result by its request and its table, and does not believe a damaged one', async () => {
    const folder = scratch();
    const { calculate, get } = counted(folder);
    const first = await get(2024);
    expect(await get(2024)).toEqual(first);
    expect(calculate).toHaveBeenCalledTimes(1);
    appendFileSync(join(folder, readdirSync(folder)[0]), 'y');
    expect(await get(2024)).toEqual(first);
    await get(2025);
    await get(2024, 1);
    expect(calculate).toHaveBeenCalledTimes(4);
  });

  it('drops what was used longest ago', async () => {
    const folder = scratch();
    const { calculate, get } = counted(folder, 2500);
    for (const year of [1, 2]) await get(year);
    for (const name of readdirSync(folder)) utimesSync(join(folder, name), 0, 0);
    for (const year of [1, 3, 1]) await get(year);
    expect(calculate).toHaveBeenCalledTimes(3);
    expect(readdirSync(folder)).toHaveLength(2);
  });
});
