import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { exportRun, validateExport } from '../../lib/job/local/export.js';
import { runJob } from '../../lib/job/local/run.js';
import { readExport } from '../../lib/publish/export/manifest.js';
import { stageRelease } from '../../lib/publish/release/promote.js';
import { Validator } from '../../lib/publish/validate/validator.js';
import { extendRuleSystem } from '../../lib/rules/engine/system.js';
import { defineVariables } from '../../lib/rules/engine/variable.js';
import { openRules } from '../../lib/rules/open.js';
import { US_RULES } from '../../lib/rules/us/system.js';
import { jobFolder, runRecord } from '../support/jobs.js';
import { hashesIn, rhodeIsland, SURVEY } from './support.js';

it('exports and validates as part of a run, ready to be promoted', async () => {
  const { job, out, runFolder } = await rhodeIsland({}, { export: { areas: 'RI, districts' } });
  expect(runRecord(runFolder)).toMatchObject({
    seconds: { export: expect.any(Number), validate: expect.any(Number) },
    gates: [{ gate: 'export_succeeded', passed: true }],
  });
  await exportRun(runFolder, { out: out('apart'), areas: ['RI', 'districts'] });
  expect(hashesIn(out('run/export'))).toMatchObject(hashesIn(out('apart')));
  await stageRelease(out('run/export'), { to: out('releases') });

  await runJob(job, { out: runFolder, overwrite: true, set: ['export=null'] });
  expect(existsSync(out('run/export'))).toBe(false);
  await exportRun(runFolder, { out: out('run/export') });
  await expect(runJob(job, { out: runFolder, overwrite: true })).rejects.toThrow(/never replaced/);
});

it('refuses an area that the job cannot have, before it builds', async () => {
  const { job, out } = jobFolder(
    { ...SURVEY, 'targets.csv': 'variable,area,value\nperson_count,RI,9\n' },
    { export: { areas: ['NC'] } },
  );
  await expect(runJob(job, { out: out() })).rejects.toThrow('export.areas: this run has no records in NC');
});

it('keeps a run whose export fails', async () => {
  const files = {
    'survey/household.csv': 'household_id,household_weight,a/b\n007,1,1\nB,1,1\n3,1,1\n',
  };
  const { run, out } = await rhodeIsland(files, { export: {} });
  expect(run.record.gates).toMatchObject([{ passed: false }]);
  expect(run.record.warnings.at(-1)).toMatch(/nothing was exported: column a\/b/);
  expect([existsSync(out('run/weights.csv')), existsSync(out('run/export'))]).toEqual([true, false]);
});

it("fails the validation of a run that missed its job's requirements", async () => {
  const { out, runFolder } = await rhodeIsland({}, { require: { min_effective_sample_size: 1000 } });
  await exportRun(runFolder, { out: out() });
  expect((await validateExport(out())).failures).toEqual([
    expect.stringContaining('min_effective_sample_size'),
  ]);
});

it('holds rules that read counties to the fit without them, and warns of what they change', async () => {
  const { run, out, runFolder } = await rhodeIsland();
  await exportRun(runFolder, { out: out(), areas: ['RI'] });
  const variables = defineVariables(
    { entity: 'household' },
    {
      county: {
        label: 'County',
        type: 'text',
        labels: ['PROVIDENCE', 'NEWPORT', 'BRISTOL', 'KENT', 'WASHINGTON'].map((name) => `${name}_COUNTY_RI`),
      },
      grant: {
        label: 'Grant',
        formula(households) {
          const amount = households.given('county') ? 3 : 2;
          return () => amount;
        },
      },
    },
  );
  const engine = extendRuleSystem(US_RULES, { variables });
  const manifest = await readExport(out());
  const targets = [{ ...run.targets[2], name: 'grant', variable: 'grant', filter: [] }];
  const validator = new Validator(
    out(),
    manifest,
    targets,
    (survey) => openRules({ engine, year: 2024, survey }),
    true,
  );
  const { totals, checks } = await validator.examine(manifest.areas[0]);
  expect(totals!.get(0)).toBeCloseTo(2 * manifest.areas[0].weight, 6);
  expect(checks.at(-1)).toMatchObject({
    check: 'counties',
    status: 'WARN',
    detail: expect.stringContaining('grant by 50.0%'),
  });
});
