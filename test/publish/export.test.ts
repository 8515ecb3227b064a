import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { exportRun, validateExport } from '../../lib/job/local/export.js';
import { runJob } from '../../lib/job/local/run.js';
import { SURVEY_FORMATS } from '../../lib/survey/formats.js';
import { readSurvey } from '../../lib/survey/read.js';
import { jobFolder } from '../support/jobs.js';
import { cellsOf, fitted, hashesIn, prunedRun, rhodeIsland } from './support.js';

describe('a small run', () => {
  let made: Awaited<ReturnType<typeof rhodeIsland>>;
  beforeAll(async () => void (made = await rhodeIsland()));

  it.each(SURVEY_FORMATS)('gives each clone its own units, with links intact, in %s', async (format) => {
    await exportRun(made.runFolder, { out: made.out(format), areas: ['ri'], format });
    const { survey } = await readSurvey(
      join(made.out(format), format === 'h5' ? 'states/RI.h5' : 'states/RI'),
    );
    expect(survey.tax_unit.ids).toEqual(['0', '1', '2', '3', '4', '5', '6', '7']);
    expect([...survey.tax_unit.ofPerson]).toEqual([0, 1, 0, 2, 3, 4, 5, 4, 6, 7]);
    expect([...survey.tax_unit.household]).toEqual([0, 0, 1, 2, 3, 3, 4, 5]);
    const twice = <T>(...cells: T[]) => [...cells, ...cells];
    expect(cellsOf(survey, 'source_household_id')).toEqual(twice('007', 'B', '3'));
    expect(cellsOf(survey, 'source_tax_unit_id')).toEqual(twice('t1', 't2', 't3', 't4'));
    expect(cellsOf(survey, 'tenure')).toEqual(twice('RENTED', 'OWNED', 'Café'));
    expect(cellsOf(survey, 'employment_income')).toEqual(twice(10000.1, 5000, 0, 0, 90000));
    expect(cellsOf(survey, 'congressional_district_geoid')).toEqual([4401, 4401, 4401, 4402, 4402, 4402]);
    expect(cellsOf(survey, 'household_weight')).toEqual([...made.run.kept.weight]);
    expect(cellsOf(survey, 'clone_index')).toEqual([...made.run.kept.clone]);
    for (const [flag, { values }] of made.run.takeUp)
      expect(cellsOf(survey, flag)).toEqual(Array.from(values, Boolean));
  });

  it('is the same from a job in another folder', async () => {
    const other = await rhodeIsland();
    for (const { runFolder, out } of [made, other]) await exportRun(runFolder, { out: out('same') });
    expect(hashesIn(other.out('same'))).toEqual(hashesIn(made.out('same')));
  });

  it('is unchanged when the survey and the job file are gone', async () => {
    await exportRun(made.runFolder, { out: made.out('before') });
    for (const name of ['survey', 'job.yaml', 'targets.csv']) rmSync(made.out(name), { recursive: true });
    await exportRun(made.runFolder, { out: made.out('after') });
    expect(hashesIn(made.out('after'))).toEqual(hashesIn(made.out('before')));
    expect(Object.keys(hashesIn(made.out('after'))).filter((path) => path.endsWith('.h5'))).toEqual([
      'districts/RI-01.h5',
      'districts/RI-02.h5',
      'national/US.h5',
      'states/RI.h5',
    ]);
  });

  it.each([
    ['../../escape', /is not an area/],
    ['/tmp/RI', /is not an area/],
    ['RI/../../x', /is not an area/],
    ['constructor', /is not an area/],
    ['NC', /this run has no records in NC$/],
    ['cities', /no records in any cities/],
  ])('refuses the area %s before it writes anything', async (area, message) => {
    const before = readdirSync(made.folder);
    await expect(
      exportRun(made.runFolder, { out: made.out('refused'), areas: ['RI', area] }),
    ).rejects.toThrow(message);
    expect(readdirSync(made.folder)).toEqual(before);
  });

  it('replaces only an export, and only when asked', async () => {
    const out = made.out('again');
    await exportRun(made.runFolder, { out, format: 'csv' });
    await validateExport(out);
    await expect(exportRun(made.runFolder, { out })).rejects.toThrow(/--overwrite/);
    await exportRun(made.runFolder, { out, areas: ['US'], overwrite: true });
    expect(readdirSync(out)).toEqual(['export.json', 'fit', 'national']);
    await expect(exportRun(made.runFolder, { out: made.runFolder, overwrite: true })).rejects.toThrow(
      /never replaced/,
    );
  });
});

it('keeps a stored column that shares its name with a formula, and drops the places and weights that are out of date', async () => {
  const made = await rhodeIsland({
    'survey/household.csv':
      'household_id,household_weight,state_code,zip_code\n007,100,CA,90001\nB,200,CA,90001\n3,300,CA,90001\n',
    'survey/tax_unit.csv':
      'tax_unit_id,adjusted_gross_income,tax_unit_weight\nt1,11,1\nt2,22,1\nt3,33,1\nt4,44,1\n',
    'targets.csv': 'variable,area,value\nadjusted_gross_income,RI,123456\n',
  });
  await exportRun(made.runFolder, { out: made.out(), areas: ['RI'] });
  const { survey } = await readSurvey(made.out('out/states/RI.h5'));
  expect(cellsOf(survey, 'adjusted_gross_income')).toEqual([11, 22, 33, 44, 11, 22, 33, 44]);
  const names = [...survey.household.columns.keys(), ...survey.tax_unit.columns.keys()];
  expect(names.filter((name) => /state_code|zip_code|tax_unit_weight/.test(name))).toEqual([]);
  expect(await validateExport(made.out())).toMatchObject({ passed: true, recomputed: 1 });
});

it('exports a survey with no geography as the nation alone', async () => {
  const made = await rhodeIsland(
    { 'targets.csv': 'variable,area,value\nperson_count,US,900\n' },
    { geography: 'keep', clones: 1 },
  );
  const { areas } = await exportRun(made.runFolder, { out: made.out() });
  expect(areas.map(({ area }) => area)).toEqual(['US']);
  expect(await validateExport(made.out())).toMatchObject({ passed: true, recomputed: 1 });
  await expect(exportRun(made.runFolder, { out: made.out('nc'), areas: ['NC'] })).rejects.toThrow(
    /does not say which state/,
  );
});

describe('a pruned run with drawn take-up, in three states', () => {
  let made: Awaited<ReturnType<typeof fitted>>;
  let whole: Record<string, string>;
  beforeAll(async () => {
    made = await prunedRun();
    await exportRun(made.runFolder, { out: made.out('whole') });
    whole = hashesIn(made.out('whole'));
  });

  it.each(SURVEY_FORMATS)("has the fit's totals in %s", async (format) => {
    const out = made.out(format);
    await exportRun(made.runFolder, { out, format });
    const verdict = await validateExport(out);
    expect(verdict).toMatchObject({ passed: true, areas: 10, recomputed: made.run.targets.length });
    expect(verdict.largest_difference).toBeLessThan(1e-12);
  });

  it("gives the fit's totals as the survey of another job", async () => {
    const keys = { survey: made.out('whole/national/US.h5'), targets: made.out('targets.csv') };
    const again = jobFolder(
      {},
      { ...keys, geography: 'keep', take_up: 'keep', fit: { method: 'dense', steps: 1 } },
    );
    const { startEstimate } = await runJob(again.job, { out: again.out() });
    expect(made.run.takeUp.get('takes_up_snap_if_eligible')!.values).toContain(0);
    made.run.estimate.forEach((estimate, t) =>
      expect(Math.abs(startEstimate[t] - estimate)).toBeLessThanOrEqual(1e-9 * Math.abs(estimate)),
    );
  });

  it('resumes, keeping the files that are whole and no others', async () => {
    const [out, stop] = [made.out('stopped'), new AbortController()];
    const onProgress = ({ done }: { done?: number }) => done === 3 && stop.abort();
    await expect(exportRun(made.runFolder, { out, signal: stop.signal, onProgress })).rejects.toThrow(
      /--resume/,
    );
    await expect(validateExport(`${out}.partial`)).rejects.toThrow(/not a finished export/);
    await expect(exportRun(made.runFolder, { out, format: 'csv', resume: true })).rejects.toThrow(
      /different choice of format/,
    );
    const { ino } = statSync(`${out}.partial/national/US.h5`);
    writeFileSync(`${out}.partial/states/NM.h5`, 'cut short');
    await exportRun(made.runFolder, { out, resume: true });
    expect(hashesIn(out)).toEqual(whole);
    expect(statSync(`${out}/national/US.h5`).ino).toBe(ino);
  });
});
