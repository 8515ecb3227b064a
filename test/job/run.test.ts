import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { buildPackage, fitPackage, runJob } from '../../lib/job/local/run.js';
import { prepareJob } from '../../lib/job/prepare.js';
import type { Progress } from '../../lib/job/progress.js';
import { readJob } from '../../lib/job/read-job.js';
import { checkMemory } from '../../lib/job/size.js';
import { readRun } from '../../lib/publish/run-folder.js';
import { takeHouseholds } from '../../lib/survey/households.js';
import { steelyard, type Outcome } from '../support/cli.js';
import {
  exampleJob,
  fiveStateJob,
  readRows,
  runRecord,
  weightBytes,
  type JobFolder,
} from '../support/jobs.js';

let made: JobFolder;
let first: Outcome;

beforeAll(async () => {
  made = await fiveStateJob();
  first = await steelyard('run', made.job, '--out', made.out(), '--threads', '2');
});

describe("a run's folder", () => {
  it('is whole, with results on standard output and progress on standard error', () => {
    expect(first.code, first.stderr).toBe(0);
    expect(first.stdout).toMatch(/Kept 5,000 records[^]*worst first/);
    expect(first.stderr).toMatch(/Selecting: 120\/120/);
    expect(readdirSync(made.folder).sort()).toEqual(['job.yaml', 'out', 'survey', 'targets.csv']);
    expect(readdirSync(made.out())).toEqual(
      expect.arrayContaining(['calibration_log.csv', 'diagnostics.csv', 'inputs', 'run.json', 'weights.csv']),
    );
  });

  it('has estimates that can be worked out again from the weights as written', async () => {
    const weights = await readRows(made.out(), 'weights.csv');
    const diagnostics = await readRows(made.out(), 'diagnostics.csv');
    expect(Object.keys(weights[0])).toEqual(['household_id', 'clone', 'state', 'district', 'weight']);
    expect(new Set(weights.map(({ household_id, clone }) => `${household_id}/${clone}`)).size).toBe(5000);
    const counts = diagnostics.filter(
      ({ variable, filter }) => variable === 'household_count' && filter === '',
    );
    expect(counts).toHaveLength(12);
    for (const { area, estimate, start_estimate, true_value } of counts) {
      const sum = weights.reduce((total, row) => (row.district === area ? total + row.weight : total), 0);
      expect(estimate / sum).toBeCloseTo(1, 12);
      expect(start_estimate / true_value).toBeCloseTo(1, 12);
    }
  });

  it('sums itself up truly', async () => {
    const errors = (await readRows(made.out(), 'diagnostics.csv')).map((row) => row.abs_rel_error as number);
    const weights = (await readRows(made.out(), 'weights.csv')).map((row) => row.weight as number);
    const sum = (values: number[]) => values.reduce((a, b) => a + b);
    const { summary, job, seconds, version } = runRecord(made.out());
    expect(summary).toMatchObject({
      records: 5000,
      targets: errors.length,
      mean_error: expect.closeTo(sum(errors) / errors.length, 12),
      within_1_percent: errors.filter((error) => error <= 0.01).length / errors.length,
      effective_sample_size: expect.closeTo(sum(weights) ** 2 / sum(weights.map((weight) => weight ** 2)), 6),
    });
    expect(summary.within_1_percent).toBeGreaterThan(0.9);
    expect([version, job.seed, job.fit.learning_rate]).toEqual([1, 42, expect.any(Number)]);
    expect(Object.keys(seconds)).toEqual(['read', 'build', 'load', 'select', 'refit', 'write']);
  });

  it('has a log in the columns that the dashboard requires, from start to finish', async () => {
    const log = await readRows(made.out(), 'calibration_log.csv');
    const diagnostics = await readRows(made.out(), 'diagnostics.csv');
    expect(Object.keys(log[0])).toEqual(
      expect.arrayContaining(['epoch', 'loss', 'target_name', 'target', 'estimate', 'error']),
    );
    expect(log[0]).toMatchObject({ epoch: 0, estimate: diagnostics[0].start_estimate });
    expect(log.at(-1)!.estimate).toBe(diagnostics.at(-1)!.estimate);
  });

  it('holds the take-up flags of the kept records', async () => {
    const { survey, kept, takeUp } = await readRun(made.out());
    const { tax_unit } = takeHouseholds(survey, kept.household).survey;
    expect(takeUp.get('would_file_taxes_voluntarily')!.values).toHaveLength(tax_unit.ids.length);
  });
});

describe('one answer', () => {
  it('on one thread, from a run that is stopped and resumed', async () => {
    const [out, stop] = [made.out('stopped'), new AbortController()];
    const onProgress = ({ stage, done = 0 }: Progress) => stage === 'select' && done > 60 && stop.abort();
    await expect(runJob(made.job, { out, threads: 1, signal: stop.signal, onProgress })).rejects.toThrow(
      /--resume/,
    );
    await expect(runJob(made.job, { out, resume: true, set: ['seed=1'] })).rejects.toThrow(/seed was 42/);
    await runJob(made.job, { out, threads: 1, resume: true });
    expect(weightBytes(out)).toBe(weightBytes(made.out()));
  });

  it('from a run that is resumed just after it has finished, unless the job has changed', async () => {
    const before = runRecord(made.out());
    expect((await runJob(made.job, { out: made.out(), resume: true })).record.seconds).toEqual(
      before.seconds,
    );
    await expect(runJob(made.job, { out: made.out(), resume: true, set: ['seed=1'] })).rejects.toThrow(
      /--overwrite/,
    );
  });

  it('but another from another seed', async () => {
    await runJob(made.job, { out: made.out('seed'), set: ['seed=43'] });
    expect(weightBytes(made.out('seed'))).not.toBe(weightBytes(made.out()));
  });
});

describe('earlier results', () => {
  const QUICK = ['fit.epochs=2'];

  it('are replaced only on request, and never by a job with bad input', async () => {
    const out = made.out('again');
    await runJob(made.job, { out, set: QUICK });
    const before = weightBytes(out);
    await expect(runJob(made.job, { out })).rejects.toThrow(/--overwrite/);
    await expect(runJob(made.job, { out, overwrite: true, set: ['fit.records=3'] })).rejects.toThrow(
      /too small/,
    );
    expect(weightBytes(out)).toBe(before);
    await runJob(made.job, { out, overwrite: true });
    expect(weightBytes(out)).toBe(weightBytes(made.out()));
  });

  it("are never replaced along with a user's own files", async () => {
    const out = made.out('annotated');
    await runJob(made.job, { out, set: QUICK });
    writeFileSync(join(out, 'notes.txt'), 'mine');
    await expect(runJob(made.job, { out, overwrite: true })).rejects.toThrow(/never replaced/);
    mkdirSync(made.out('other'));
    writeFileSync(join(made.out('other'), 'weights.csv'), 'mine');
    await expect(runJob(made.job, { out: made.out('other'), overwrite: true })).rejects.toThrow(
      /never replaced/,
    );
  });
});

describe('a package', () => {
  it('is refused when it is changed, incomplete or newer, or asked for another matrix', async () => {
    const folder = made.out('fragile');
    const fit = (set: string[] = []) => fitPackage(folder, { out: made.out('never'), set });
    await buildPackage(made.job, { out: folder });
    await expect(fit(['clones=3'])).rejects.toThrow(/settled when a package is built/);
    appendFileSync(join(folder, 'chunks/NV-0000.arrow'), 'x');
    await expect(fit()).rejects.toThrow(/NV-0000.arrow: this file has changed/);
    rmSync(join(folder, 'chunks/NV-0000.arrow'));
    await expect(fit()).rejects.toThrow(/NV-0000.arrow/);
    const index = join(folder, 'manifest.json');
    writeFileSync(index, readFileSync(index, 'utf8').replace('"version": 1', '"version": 2'));
    await expect(fit()).rejects.toThrow(/version 2.*upgrade/);
  });
});

describe('a job that is too big', () => {
  it('for the machine is refused with the figures', async () => {
    const { job, folder } = await readJob(made.job, ['clones=5000']);
    const { plan } = (await prepareJob(job, folder)).manifest;
    expect(() => checkMemory(plan, 5000, 2, 5e8)).toThrow(
      /12,000,000 records .* need about 1\.\d GB .* has 500 MB/,
    );
  });

  it('for a shard is refused with the figures', async () => {
    const { job, out } = await exampleJob(['VT'], { clones: 60_000 }, 5);
    await expect(runJob(job, { out: out() })).rejects.toThrow(/VT would have 144,000,000 records/);
  });
});

it("runs upstream's recipe on request, and says that the budget is set aside", async () => {
  const { record, startEstimate, targets } = await runJob(made.job, {
    out: made.out('preset'),
    set: ['fit.preset=upstream'],
  });
  const households = targets.findIndex(
    ({ variable, filter }) => variable === 'household_count' && filter.length === 0,
  );
  expect(startEstimate[households] / targets[households].value).toBeGreaterThan(2);
  expect(record.warnings).toContainEqual(expect.stringContaining('fit.records is set aside'));
  expect(record.summary.records).toBeGreaterThan(20_000);
  expect(record.job).toMatchObject({ fit: { beta: 0.65, lambda_l0: 1e-7, lambda_l2: 1e-8, refit: false } });
});
