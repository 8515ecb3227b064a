/** What a release stored opens, whole. Samples are held to their own files, and never to the bits of a new fit. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { total } from '../../lib/common/arrays.js';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import * as steelyard from '../../lib/index.js';
import { fitMatrixFiles } from '../../lib/job/local/matrix-run.js';
import { prepareFile, runPrepared } from '../../lib/job/local/run.js';
import { Stopwatch } from '../../lib/job/progress.js';
import { readRows } from '../support/jobs.js';
import { plain } from '../support/tables.js';
import { filesIn, formatsIn, readSample, samplesOf, textOf } from './archive.js';
import { expectSameMatrix, json, logAt, unpack } from './unpack.js';

/** These are made again whenever they cannot be read. */
const CACHES = /^steelyard-(prepared|policyengine-catalogue) /;

it('has a sample of the current version of every format; npm run record adds one', () => {
  const sources = Object.values(filesIn(join(PACKAGE_ROOT, 'lib'))).map((file) => textOf({ file }));
  const current = sources.flatMap((source) => [
    ...source.matchAll(/format: '(steelyard-[\w-]+)',\s+version: (\w+)/g),
    ...source.matchAll(/'(steelyard\.\w+)_version';\s+const VERSION = '(\w+)'/g),
  ]);
  const formats = current.map(([, name, version]) => `${name.replace('.', '-')} ${version}`);
  const sampled = samplesOf().flatMap((name) => [...formatsIn(readSample(name))]);
  expect(formats.filter((format) => !sampled.includes(format) && !CACHES.test(format))).toEqual([]);
  // A format whose declaration this test no longer finds would go unwatched.
  const names = (list: string[]) => list.map((format) => format.split(' ')[0]);
  expect(names(formats)).toEqual(expect.arrayContaining(names(sampled)));
});

describe.each(samplesOf('run'))('%s', (sample) => {
  const at = unpack(sample);

  it('has its records, estimates and survey', async () => {
    const { record, survey, kept, targets, estimate } = await steelyard.readRun(at('run'));
    expect(json(at('run/run.json'))).toMatchObject(record);
    expect(
      Array.from(kept.weight, (weight, r) => [
        survey.household.ids[kept.household[r]],
        kept.clone[r],
        weight,
      ]),
    ).toEqual(
      (await readRows(at('run'), 'weights.csv')).map((row) => [row.household_id, row.clone, row.weight]),
    );
    expect(targets.map(({ name, value }, t) => [name, value, estimate[t]])).toEqual(
      (await readRows(at('run'), 'diagnostics.csv')).map((row) => [row.target, row.true_value, row.estimate]),
    );
    const { survey: source } = await steelyard.readSurvey(at('job/survey'));
    for (const entity of ['person', 'household'] as const) {
      expect(survey[entity].ids).toEqual(source[entity].ids);
      expect(survey[entity].ofPerson).toEqual(source[entity].ofPerson);
      expect(plain(survey[entity].columns)).toMatchObject(plain(source[entity].columns));
    }
  });

  it('is traced and summarised, with the rent of each state', async () => {
    const run = await steelyard.readRun(at('run'));
    const { figures } = await steelyard.summarise(at('run'), {
      variable: 'rent',
      by: 'state',
      statistics: ['sum'],
    });
    for (const [row, name] of ['state_44/rent', 'state_50/rent'].entries()) {
      const { estimate, contributors } = await steelyard.traceTarget(run, name);
      expect(total(contributors.map(({ contribution }) => contribution)) / estimate).toBeCloseTo(1, 6);
      expect(figures.get('sum')![row] / estimate).toBeCloseTo(1, 6);
    }
  });

  it('is exported with its blocks and take-up flags, and validates', async () => {
    await steelyard.exportRun(at('run'), { out: at('export'), areas: ['US'], format: 'csv' });
    expect(await steelyard.validateExport(at('export'))).toMatchObject({ failures: [], recomputed: 11 });
    const { survey } = await steelyard.readSurvey(at('export/national/US'));
    expect(new Set(plain(survey.household.columns).block_geoid.map(Number))).toEqual(
      new Set((await readRows(at('job'), 'blocks.csv')).map((row) => row.block_geoid)),
    );
  });

  it('is reported on, and known for a run when it is replaced', async () => {
    expect(readFileSync(await steelyard.writeReport(at('run')), 'utf8')).toContain('state_44/rent');
    const { record } = await steelyard.runJob(at('job'), {
      out: at('run'),
      overwrite: true,
      set: ['seed=1'],
    });
    expect(record.job).toMatchObject({ seed: 1 });
  });
});

it.each(samplesOf('(national-)?package'))('%s is fitted', async (sample) => {
  const at = unpack(sample);
  rmSync(at('job'), { recursive: true });
  await steelyard.fitPackage(at('package'), { out: at('run') });
  await expectSameMatrix(at('run'), at('expected'));
});

describe.each(samplesOf('interrupted'))('%s', (sample) => {
  it('is resumed from its checkpoint', async () => {
    const at = unpack(sample);
    const { step } = json(at('run.partial/work/checkpoints/latest.json'));
    await steelyard.runJob(at('job'), { out: at('run'), resume: true, set: ['fit.log_every=1'] });
    await expectSameMatrix(at('run'), at('expected'));
    await expectTrainedOn(at('run'), at('expected'), step);
  });

  it('goes on with its own survey and batches, where this release would prepare others', async () => {
    const at = unpack(sample);
    const prepared = await prepareFile(at('job'), {});
    const { manifest } = prepared;
    const regions = manifest.plan.regions.map((region) => ({ ...region, batches: 2 }));
    const other = {
      ...prepared,
      stateInputs: undefined,
      manifest: { ...manifest, plan: { ...manifest.plan, regions } },
    };
    const run = await runPrepared(other, { out: at('run'), resume: true }, new Stopwatch());
    await expectSameMatrix(at('run'), at('expected'));
    expect([...run.stateInputs!.keys()]).toEqual([44, 50]);
  });

  it('builds again what another release left half built', async () => {
    const at = unpack(sample);
    const work = (path: string) => at(`run.partial/work/${path}`);
    for (const later of ['checkpoints', 'package/manifest.json']) rmSync(work(later), { recursive: true });
    writeFileSync(work('package/chunks/RI-0000.arrow'), readFileSync(work('package/chunks/VT-0000.arrow')));
    writeFileSync(work('job.json'), JSON.stringify({ ...json(work('job.json')), steelyard: '0.0.1' }));
    await steelyard.runJob(at('job'), { out: at('run'), resume: true });
    await expectSameMatrix(at('run'), at('expected'));
  });
});

/** One epoch moves the estimates little, whereas gates that were lost or given to other records move them far. */
async function expectTrainedOn(fit: string, earlier: string, step: number) {
  const [stored, next] = [await logAt(earlier, step), await logAt(fit, step + 1)];
  expect(await logAt(fit, step - 1)).toEqual([]);
  expect(await logAt(fit, step)).toEqual(stored);
  expect(next).toHaveLength(stored.length);
  expect(total(next.map((estimate, t) => Math.abs(estimate / stored[t] - 1))) / next.length).toBeLessThan(
    0.1,
  );
}

it.each(samplesOf('matrix-fit'))('%s is trained on, with its own settings', async (sample) => {
  const at = unpack(sample);
  const { seed, group_weights, fit } = json(at('fit/fit.json'));
  await fitMatrixFiles(
    { matrix: at('matrix.csv'), targets: at('targets.csv'), weights: at('start.csv') },
    { from: at('fit'), out: at('more'), set: [`fit.epochs=${fit.epochs + 1}`] },
  );
  expect(json(at('more/fit.json'))).toMatchObject({ seed, group_weights, summary: { records: fit.records } });
  await expectTrainedOn(at('more'), at('fit'), fit.epochs);
});

it.each(samplesOf('export'))('%s is released on its old verdict, and validates again', async (sample) => {
  const at = unpack(sample);
  const { areas, targets, recomputed } = json(at('export/validation.json'));
  const name = await steelyard.stageRelease(at('export'), { to: at('published') });
  expect(json(at(`published/releases/${name}/release.json`)).validation).toMatchObject({ areas, recomputed });
  expect(await steelyard.validateExport(at('export'))).toMatchObject({
    failures: [],
    areas,
    targets,
    recomputed,
  });
});

it.each(samplesOf('release'))('%s is rolled back and forward, and its files validate', async (sample) => {
  const at = unpack(sample);
  const to = at('published');
  const { format, version, ...pointer } = json(at('published/current.json'));
  expect(await steelyard.currentRelease({ to })).toMatchObject(pointer);
  expect(await steelyard.rollBackRelease({ to })).toMatchObject({ release: 'first', earlier: [] });
  expect(await steelyard.promoteRelease('second', { to })).toMatchObject({
    ...pointer,
    since: expect.any(String),
  });
  for (const name of ['first', 'second'])
    expect(await steelyard.validateExport(join(to, 'releases', name))).toMatchObject({
      failures: [],
      areas: 1,
    });
});

it.each(samplesOf('stratified'))('%s is a survey, and is known when it is replaced', async (sample) => {
  const at = unpack(sample);
  const { after, year } = json(at('smaller/stratify.json'));
  const { survey } = await steelyard.readSurvey(at('smaller'));
  expect(survey.household.ids).toHaveLength(after.records);
  expect(total(survey.household.columns.get('household_weight')!.values)).toBeCloseTo(after.households, 6);
  const again = {
    survey: at('job/survey'),
    out: at('smaller'),
    year,
    households: 10,
    top: 1,
    overwrite: true,
  };
  expect((await steelyard.stratifyFiles(again)).after.records).toBe(10);
});
