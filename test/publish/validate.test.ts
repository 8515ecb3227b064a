import { existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { exportRun, validateExport, type ExportOptions } from '../../lib/job/local/export.js';
import { loadTargets, saveTargets } from '../../lib/targets/store.js';
import { steelyard } from '../support/cli.js';
import { readRows } from '../support/jobs.js';
import { rhodeIsland } from './support.js';

let made: Awaited<ReturnType<typeof rhodeIsland>>;
let count = 0;
beforeAll(async () => void (made = await rhodeIsland()));

async function exported(options: Partial<ExportOptions> = {}, from = made) {
  const out = from.out(`export-${count++}`);
  await exportRun(from.runFolder, { format: 'csv', ...options, out });
  return out;
}

const edit = (file: string, from: string | RegExp, to: string) =>
  writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));

it.each([
  [['all'], ['RI-01', 'RI-02', 'RI', 'RI']],
  [['US'], ['US', 'US', 'US', 'US']],
  [['districts'], ['RI-01', 'RI-02', 'districts', 'districts']],
  [['RI-02'], ['RI-02']],
])('recomputes each target that lies wholly within %s', async (areas, sources) => {
  const out = await exported({ areas });
  expect(await validateExport(out)).toMatchObject({ passed: true, targets: 4, recomputed: sources.length });
  const rows = await readRows(out, 'validation_results.csv');
  expect(rows.map((row) => row.recomputed_from)).toEqual(sources);
  for (const row of rows) expect(row.sim_value / row.fit_estimate).toBeCloseTo(1, 12);
});

it.each([
  ['national/US/person.csv', ',90000,', ',90001,', /US, totals: .*state_44\/employment_income/],
  ['states/RI/household.csv', ',4401,', ',4402,', /RI, totals: it differs from the fit on 2 targets/],
  ['districts/RI-01/household.csv', ',4401,', ',4402,', /RI-01, geography: it has 1 household outside RI-01/],
  ['states/RI/household.csv', /\n0,[\d.]+/, '\n0,-1', /RI, structure: .*line 2.*negative/],
  ['states/RI/household.csv', /\n0,[\d.]+/, '\n0,1', /RI, records: /],
  ['states/RI/person.csv', '\n0,0,', '\n0,99,', /RI, structure: .*household "99" is not in/],
  ['states/RI/person.csv', '\n0,0,', '\n77,0,', /RI, numbering: person_id/],
  [
    'states/RI/spm_unit.csv',
    'takes_up_snap_if_eligible',
    'other',
    /RI, take_up: .*takes_up_snap_if_eligible/,
  ],
  ['states/RI/person.csv', ',age,', ',years,', /RI, rules: .*age/],
])('fails when %s has %s changed to %s', async (file, from, to, message) => {
  const out = await exported();
  edit(join(out, file), from, to);
  const { passed, failures } = await validateExport(out);
  expect(passed).toBe(false);
  expect(failures).toContainEqual(expect.stringMatching(message));
  expect(failures).toContainEqual(expect.stringContaining(`hashes: ${file} has changed`));
});

it('exits with 3 for a file that is cut short or missing, and still checks the others', async () => {
  const out = await exported({ format: 'h5' });
  truncateSync(join(out, 'districts/RI-01.h5'), 3000);
  rmSync(join(out, 'national/US.h5'));
  const { code, stdout } = await steelyard('validate', out);
  expect(code).toBe(3);
  expect(stdout).toMatch(/RI-01\.h5: this HDF5 file is damaged or cut short[^]*US\.h5 is missing/);
  const rows = await readRows(out, 'validation_results.csv');
  expect(rows.map((row) => row.sanity_check)).toEqual(['FAIL', 'PASS', 'PASS', 'PASS']);
});

it('refuses a manifest that points outside its folder, and estimates that were changed', async () => {
  const [first, second] = [await exported(), await exported()];
  edit(join(first, 'export.json'), 'states/RI/person.csv', '../run/weights.csv');
  await expect(validateExport(first)).rejects.toThrow(/not the path of an exported file/);
  await validateExport(second);
  writeFileSync(join(second, 'fit/estimates.arrow'), '');
  await expect(validateExport(second)).rejects.toThrow(/estimates.arrow has changed/);
  expect(existsSync(join(second, 'validation.json'))).toBe(false);
  await expect(validateExport(made.runFolder)).rejects.toThrow(/export this run first/);
});

it('refuses at once a file that is too large to read whole', async () => {
  const out = await exported();
  edit(join(out, 'export.json'), /"people": \d+/, '"people": 12000000');
  await expect(validateExport(out)).rejects.toThrow(/has 12,000,000 people.*export smaller areas/);
});

it('keeps formulas as text, and labels that look like numbers as labels', async () => {
  const own = await rhodeIsland(
    {
      'survey/household.csv':
        'household_id,household_weight,code,congressional_district_geoid\n007,1,=1+1,4401\nB,2,x,4401\n3,3,01,4402\n',
      'targets.csv': 'variable,area,filter,value\nhousehold_count,RI,"code==""01""",5\n',
    },
    { geography: 'keep', clones: 1 },
  );
  const file = join(own.runFolder, 'inputs/targets.arrow');
  await saveTargets(
    (await loadTargets(file)).map((target) => ({ ...target, name: '=cmd|<b>' })),
    file,
  );
  const out = await exported({}, own);
  expect(await validateExport(out)).toMatchObject({ passed: true });
  expect(readFileSync(join(out, 'states/RI/household.csv'), 'utf8')).toContain(",'=1+1,");
  expect(readFileSync(join(out, 'validation_results.csv'), 'utf8')).toContain(",'=cmd|<b>,");
});
