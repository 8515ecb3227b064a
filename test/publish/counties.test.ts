import { expect, it } from 'vitest';
import { countyShares, placeDraws } from '../../lib/geography/places.js';
import { exportRun, validateExport } from '../../lib/job/local/export.js';
import { runJob } from '../../lib/job/local/run.js';
import { readSurvey } from '../../lib/survey/read.js';
import { jobFolder } from '../support/jobs.js';
import { cellsOf, fitted, rhodeIsland, SURVEY } from './support.js';

const HEADER = 'variable,area,filter,value\n';

it('draws counties by their share of the district', () => {
  const { start, code, upTo } = countyShares();
  const draw = placeDraws(
    countyShares(),
    42,
    Array.from({ length: 200 }, (_, id) => `h${id}`),
  );
  const drawn = Array.from({ length: 20_000 }, (_, record) =>
    draw(record % 200, Math.floor(record / 200), 3713),
  );
  expect(start[3714] - start[3713]).toBe(8);
  for (let at = start[3713]; at < start[3714]; at++)
    expect(
      Math.abs(drawn.filter((county) => county <= code[at]).length / drawn.length - upTo[at]),
    ).toBeLessThan(0.015);
});

it('fits counties that span districts, and exports the city', async () => {
  const targets =
    `${HEADER}household_count,NY,,36\nhousehold_count,NY-10,,1.5\nperson_count,36047,,7\nperson_count,"Kings County, NY",age<18,0.9\n` +
    'snap,0500000US36005,,5000\nhousehold_count,NY-10,county_fips==36061,0.5\nhousehold_count,US,county_fips==36085,1\n';
  const made = await fitted(
    jobFolder({ ...SURVEY, 'targets.csv': targets }, { clones: 260, fit: { method: 'dense' } }),
  );
  const { run } = made;
  expect(run.targets.map(({ name }) => name).slice(2)).toEqual([
    'county_36047/person_count',
    'county_36047/person_count/[age<18]',
    'county_36005/snap',
    'cd_3610/household_count/[county_fips==36061]',
    'county_36085/household_count',
  ]);
  expect(run.targets.map(({ value }, t) => run.estimate[t] / value)).toEqual(
    Array(7).fill(expect.closeTo(1, 2)),
  );

  await exportRun(made.runFolder, { out: made.out(), areas: ['NY', 'nyc'] });
  expect(await validateExport(made.out())).toMatchObject({ passed: true, recomputed: 7 });
  const [state, city] = await Promise.all(
    ['states/NY', 'cities/NYC'].map(async (path) => (await readSurvey(made.out(`out/${path}.h5`))).survey),
  );
  const boroughs = ['BRONX', 'KINGS', 'NEW_YORK', 'QUEENS', 'RICHMOND'].map((name) => `${name}_COUNTY_NY`);
  expect(new Set(cellsOf(city, 'county'))).toEqual(new Set(boroughs));
  const inCity = cellsOf(state, 'county').map((county) => boroughs.includes(county as string));
  expect(cellsOf(city, 'household_weight')).toEqual(
    cellsOf(state, 'household_weight').filter((_, row) => inCity[row]),
  );
});

const BLOCKS = 'cd_geoid,block_geoid,probability\n0901,090035001001000,1\n7298,720010001001000,1\n';
const RI_BLOCKS = `${BLOCKS}4401,440010301001000,0.5\n4401,440070001011000,0.5\n4401,440050401011000,0\n4402,440070002001001,1\n`;

it('draws blocks from a file, which the run then does without', async () => {
  const files = {
    'blocks.csv': RI_BLOCKS,
    'targets.csv': `${HEADER}household_count,RI,,1000\nhousehold_count,44001,,200\n`,
  };
  const made = await rhodeIsland(files, { blocks: 'blocks.csv', clones: 20 });
  await exportRun(made.runFolder, { out: made.out(), format: 'csv' });
  expect(await validateExport(made.out())).toMatchObject({ passed: true, recomputed: 2 });
  const { survey } = await readSurvey(made.out('out/districts/RI-01'));
  const blocks = cellsOf(survey, 'block_geoid') as string[];
  expect(new Set(blocks)).toEqual(new Set(['440010301001000', '440070001011000']));
  expect(cellsOf(survey, 'tract_geoid')).toEqual(blocks.map((block) => block.slice(0, 11)));
  expect(cellsOf(survey, 'county_fips')).toEqual(blocks.map((block) => block.slice(0, 5)));
});

it("uses the survey's counties where households stay", async () => {
  const made = await rhodeIsland(
    {
      'survey/household.csv':
        'household_id,household_weight,state_fips,county_fips\n007,1,1,1001\nB,2,1,01003\n3,4,1,01001\n',
      'targets.csv': `${HEADER}household_count,US,county_fips==1001,10\n`,
    },
    { geography: 'keep', clones: 1 },
  );
  expect(cellsOf(made.run.survey, 'county_fips')).toEqual(['01001', '01003', '01001']);
  expect([made.run.targets[0].name, made.run.startEstimate[0]]).toEqual(['county_01001/household_count', 5]);
  await exportRun(made.runFolder, { out: made.out() });
  expect(await validateExport(made.out())).toMatchObject({ passed: true });
});

it.each([
  ['37999,', {}, /line 2, column area: .*no county of 2020/],
  ['24033,', {}, /line 2: .*PRINCE_GEORGE_S_COUNTY_MD.*census blocks/],
  ['NC-01,county_fips==37183', {}, /none of the people of NC-01/],
  ['VA,county_fips==37183', {}, /no part of VA/],
  ['NC,county_fips!=37183', {}, /is not one county/],
  ['RI,', { blocks: 'few.csv' }, /few.csv: there are no populated blocks for RI-01/],
  ['RI,', { blocks: 'astray.csv' }, /line 4, column block_geoid/],
])('refuses a target for %s with %o', async (where, keys, message) => {
  const blocks = { 'few.csv': BLOCKS, 'astray.csv': `${BLOCKS}4401,090035001001000,1\n` };
  const { job, out } = jobFolder(
    { ...SURVEY, ...blocks, 'targets.csv': `${HEADER}person_count,${where},1\n` },
    keys,
  );
  await expect(runJob(job, { out: out() })).rejects.toThrow(message);
});
