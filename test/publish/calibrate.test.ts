import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { beforeAll, expect, it } from 'vitest';
import { sha256 } from '../../lib/common/hash.js';
import { calibrate } from '../../lib/job/local/calibrate.js';
import { inspectPackage } from '../../lib/job/local/inspect-package.js';
import { buildPackage } from '../../lib/job/local/run.js';
import { readRun } from '../../lib/publish/run-folder.js';
import { describePackage, packageExitCode } from '../../lib/publish/upstream/package-report.js';
import { decodeNpy } from '../../lib/tables/npy.js';
import { steelyard } from '../support/cli.js';
import { policyDatabase } from '../support/database.js';
import { scratch } from '../support/files.js';
import { jobFolder, readRows } from '../support/jobs.js';
import { SURVEY } from './support.js';

let at: (path: string) => string;
beforeAll(() => {
  const db = policyDatabase([
    { variable: 'person_count', where: ['congressional_district_geoid == 4401', 'age > -1'], value: 50 },
    { variable: 'person_count', where: ['congressional_district_geoid == 4402', 'age > -1'], value: 70 },
    { variable: 'employment_income', where: ['state_fips == 44'], value: 3e6 },
  ]);
  const folder = scratch({ ...SURVEY, db, 'config.yaml': 'include: [{variable: person_count}]' });
  at = (path) => join(folder, path);
});

it("takes upstream's flags, and writes its files in clone-major order", async () => {
  const { code, stdout } = await steelyard(
    ...[
      'calibrate',
      '--dataset',
      at('survey'),
      '--db-path',
      at('db'),
      '--output',
      at('one/w.npy'),
      '--all-active-targets',
    ],
    ...[
      '--n-clones',
      '4',
      '--epochs',
      '40',
      '--log-freq',
      '20',
      '--preset',
      'national',
      '--skip-source-impute',
      '--resume-chunks',
    ],
  );
  expect(code).toBe(0);
  expect(stdout).toContain(`OUTPUT_PATH:${at('one/w.npy')}\nGEOGRAPHY_PATH:`);
  const { kept, estimate } = await readRun(at('one/w.run'));
  const weights = decodeNpy(readFileSync(at('one/w.npy')), 'w.npy');
  const geography = unzipSync(readFileSync(at('one/geography_assignment.npz')));
  const districts = Buffer.from(geography['cd_geoid.npy'].subarray(128))
    .toString('latin1')
    .replaceAll('\0', '')
    .match(/..../g)!;
  expect([weights.shape, districts.length, kept.weight.length]).toEqual([[12], 12, 12]);
  kept.weight.forEach((weight, r) => {
    const column = 3 * kept.clone[r] + kept.household[r];
    expect([weights.values[column], districts[column]]).toEqual([
      Math.fround(weight),
      String(kept.district[r]),
    ]);
  });

  const rows = await readRows(at('one'), 'unified_diagnostics.csv');
  expect(Object.keys(rows[0])).toEqual([
    'target',
    'true_value',
    'estimate',
    'rel_error',
    'abs_rel_error',
    'achievable',
  ]);
  expect(rows[1]).toMatchObject({
    target: 'cd_4401/person_count/[age>-1]',
    estimate: estimate[1],
    achievable: 'True',
  });
  expect((await readRows(at('one'), 'calibration_log.csv')).map(({ epoch }) => epoch)).toEqual([
    20, 20, 20, 40, 40, 40,
  ]);
  expect(JSON.parse(readFileSync(at('one/unified_run_config.json'), 'utf8'))).toMatchObject({
    ...{
      n_clones: 4,
      n_records: 12,
      n_targets: 3,
      lambda_l0: 1e-4,
      beta: 0.35,
      lambda_l2: 1e-12,
      epochs: 40,
    },
    artifacts: { 'w.npy': `sha256:${sha256(readFileSync(at('one/w.npy')))}` },
  });
});

it('builds a package, and fits some of its targets later', async () => {
  const inputs = { dataset: at('survey'), dbPath: at('db'), nClones: 2, allActiveTargets: true };
  await calibrate({ ...inputs, buildOnly: true, packageOutput: at('package'), output: at('two/w.npy') });
  expect(existsSync(at('two'))).toBe(false);
  const fit = { packagePath: at('package'), output: at('two/w.npy'), epochs: 5 };
  await calibrate({ ...fit, targetConfig: at('config.yaml') });
  expect((await readRows(at('two'), 'unified_diagnostics.csv')).map((row) => row.true_value)).toEqual([
    50, 70,
  ]);
  expect(JSON.parse(readFileSync(at('two/unified_run_config.json'), 'utf8'))).toMatchObject({
    n_clones: 2,
    epochs: 5,
  });
  await expect(calibrate({ ...fit, nClones: 3 })).rejects.toThrow(/--n-clones cannot change.*has 2/);
  await expect(calibrate({ ...fit, packagePath: at('db') })).rejects.toThrow(/pickled/);
});

it.each([['--county-level'], ['--no-skip-source-impute'], ['--resume-from', 'w.npy']])(
  'refuses %s by name',
  async (...flag) => {
    expect(await steelyard('calibrate', ...flag)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${flag[0]} cannot be honoured`),
    });
  },
);

it("reports on a package, with upstream's exit codes", async () => {
  const { job, out } = jobFolder(
    {
      ...SURVEY,
      'survey/household.csv': 'household_id,household_weight,gain\n007,1,-10\nB,1,4\n3,1,0\n',
      'targets.csv':
        'variable,area,filter,value\nperson_count,RI,,2000\ngain,RI,,-40\ngain,RI-01,,8\nperson_count,RI-01,age>90,5\ngain,RI,gain<0,5\n',
    },
    { clones: 2 },
  );
  await buildPackage(job, { out: out() });
  const report = await inspectPackage(out());
  expect(report).toMatchObject({ records: 6, nonZeros: 14, ratios: Float64Array.of(0.005, 0.5, 0.5, 0, 0) });
  expect(describePackage(report)).toMatch(
    /Impossible: 2\n[^]*cd_4401\/person_count\/\[age>90\] = 5[^]*1\/1 +person_count, state, domain none/,
  );
  expect([undefined, 0.001].map((strict) => packageExitCode(report, strict))).toEqual([1, 1]);
  expect(packageExitCode({ ...report, ratios: Float64Array.of(0.5, Infinity) }, 0.01)).toBe(0);
  expect(await steelyard('validate-package', out(), '--strict')).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('below 0.01'),
  });
  expect((await steelyard('validate-package', out('absent'))).code).toBe(1);
});
