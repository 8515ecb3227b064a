import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { applySets, parseJob, readJob } from '../../lib/job/read-job.js';
import { EXAMPLE, scratch } from '../support/files.js';

const LEAST = 'survey: s\ntargets: t.csv\nyear: 2024\n';

const readText = (text: string, sets: string[] = []) =>
  readJob(join(scratch({ 'job.yaml': text }), 'job.yaml'), sets);
const read = async (more: string, ...sets: string[]) => (await readText(LEAST + more, sets)).job;

async function refusal(reading: Promise<unknown>): Promise<string> {
  const error = await reading.catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

describe('a job file', () => {
  it('gets its defaults, and keeps its paths as written', async () => {
    expect(await read('')).toMatchObject({
      survey: 's',
      targets: ['t.csv'],
      year: 2024,
      seed: 42,
      geography: 'clone',
      clones: 430,
      take_up: 'draw',
      rules: 'builtin',
      reconcile: [],
      uprating: {},
      fit: { method: 'l0' },
    });
    expect((await read('geography: keep')).clones).toBe(1);
  });

  it('is found in a folder', async () => {
    expect(await readJob(EXAMPLE)).toMatchObject({
      file: join(EXAMPLE, 'job.yaml'),
      folder: EXAMPLE,
      job: {
        clones: 430,
        reconcile: [{ variable: 'household_count', filter: 'snap>0' }],
        fit: { method: 'l0', records: 250_000 },
      },
    });
  });

  it.each([
    ['fit:\n  records: 250,000', { fit: { records: 250_000 } }],
    ['fit:\n  records: 250_000', { fit: { records: 250_000 } }],
    ['fit:\n  records: 2.5e5', { fit: { records: 250_000 } }],
    ['fit: { records: 1,250,000, lambda_l0: 1e-4 }', { fit: { records: 1_250_000, lambda_l0: 1e-4 } }],
    ['fit: { method: L0, refit: no, epochs: "50" }', { fit: { method: 'l0', refit: false, epochs: 50 } }],
    ['fit:\nreconcile:\nseed:', { fit: { method: 'l0' }, reconcile: [], seed: 42 }],
    ['uprating: { eitc: "1.05" }', { uprating: { eitc: 1.05 } }],
  ])('reads %j as it is meant', async (text, job) => {
    expect(await read(text)).toMatchObject(job);
  });

  it('takes a path that looks like a number as it was typed', async () => {
    const { job } = await readText('survey: 007\ntargets: [a.csv, 2024.10]\nyear: 2024');
    expect(job).toMatchObject({ survey: '007', targets: ['a.csv', '2024.10'] });
  });

  it.each([
    ['clone: 4', 'line 4: unknown key "clone"; did you mean "clones"?'],
    ['fit:\n  method: l0\n  epohcs:', 'line 6: unknown key "fit.epohcs"; did you mean "epochs"?'],
    [
      'reconcile:\n  - variable: snap\n    filters: a>0',
      'line 6: unknown key "reconcile.0.filters"; did you mean',
    ],
    ['fit:\nrecords: 5', 'line 5: unknown key "records"; did you mean "records", indented under "fit:"?'],
    ['fit:\n  seed: 5', 'did you mean "seed", at the top level?'],
    ['zzzzzzzz: 1', 'the keys here are survey, targets'],
    ['__proto__: { seed: 1 }', 'unknown key "__proto__"'],
    ['clones: 0', 'line 4: clones must be a whole number from 1 to 65,535, not 0'],
    ['seed: 1.5', 'seed must be a whole number of 0 or more, not 1.5'],
    ['geography: kept', 'must be one of clone, keep, not "kept"; did you mean "keep"?'],
    ['geography: keep\nblocks: b.csv', 'line 5: blocks: geography: keep leaves each household'],
    ['fit:\n  max_ratio: .inf', 'line 5: fit.max_ratio must be a number above 0'],
    ['fit:\n  records: 250.000', 'without separators'],
    ['fit:\n  records:5', 'put a space after the colon'],
    ['fit:\n  device: cuda', 'line 5: fit.device: cuda needs backend: tensorflow'],
    ['uprating:\n  eitc: 1,050', 'line 5: uprating.eitc must be a number above 0, not "1,050"'],
    ['uprating: { eitc: 1,05 }', 'a point for any decimals'],
    ['uprating:\n  eitc:', 'not blank'],
    ['reconcile: snap', 'reconcile must be a list of rules'],
    ['reconcile:\n  - { filter: snap>0 }', 'line 5: reconcile.0.variable is missing'],
    ['reconcile:\n  - { variable: x, filter: snap> }', 'line 5: reconcile.0.filter: cannot read the filter'],
  ])('refuses %j', async (text, why) => {
    const message = await refusal(read(text));
    expect(message).toContain(why);
    expect(message).toContain('job.yaml, line');
  });

  it.each([
    ['', 'job.yaml: survey is missing'],
    ['survey: s\ntargets: t.csv', 'year is missing'],
    ['survy: s\ntargets: t.csv', 'did you mean "survey"?'],
    [
      'survey: s\ntargets: []\nyear: 2024',
      'line 2: targets must be the path of a table of targets, or a list',
    ],
    ['survey: s\ntargets:\n  - a\n  - [b]\nyear: 2024', 'line 4: targets.1 must be'],
    ['variable,area,value\nsnap,US,1', 'this is not a job'],
  ])('refuses the whole file %j', async (text, why) => {
    expect(await refusal(readText(text))).toContain(why);
  });

  it('names a file that is not there', async () => {
    expect(await refusal(readJob(join(scratch(), 'absent.yaml')))).toContain('absent.yaml');
  });
});

describe('--set', () => {
  it('sets, replaces and removes keys at any depth, in order', async () => {
    const job = await read(
      'seed: 1\nfit: { records: 9 }\nreconcile: [{ variable: a }, { variable: b }]',
      ...[
        'seed=2',
        'seed=3',
        'fit.records=null',
        'fit.epochs=1,000',
        'uprating.eitc=1.1',
        'targets=[a.csv, b.csv]',
      ],
      ...['reconcile.0=null', 'reconcile[0].filter=snap>=1 & x==2'],
    );
    expect(job).toMatchObject({
      seed: 3,
      targets: ['a.csv', 'b.csv'],
      uprating: { eitc: 1.1 },
      fit: { epochs: 1000 },
    });
    expect(job.fit).not.toHaveProperty('records');
    expect(job.reconcile).toEqual([{ variable: 'b', filter: 'snap>=1 & x==2' }]);
  });

  it.each([
    ['fit.epohcs=5', 'did you mean "epochs"?'],
    ['fit.epohcs=null', 'did you mean "epochs"?'],
    ['fitt.epochs=5', 'did you mean "fit"?'],
    ['fit.epochs=many', 'fit.epochs must be a whole number'],
    ['fit={ epoch: 5 }', 'did you mean "epochs"?'],
    ['fit.epochs', 'write KEY=VALUE'],
    ['fit.epochs=', 'the value is blank'],
    ['fit..epochs=5', 'is not a key'],
    ['year.x=5', 'year has no keys'],
    ['reconcile.3.variable=x', 'has no item 3'],
    ['targets=[a', 'not valid YAML'],
    ['__proto__.polluted=1', 'is not a key'],
    ['uprating.constructor.prototype.polluted=1', 'is not a key'],
  ])('blames the flag for %s', async (set, why) => {
    const message = await refusal(read('', set));
    expect(message).toContain(why);
    expect(message.startsWith(`--set ${set}: `)).toBe(true);
    expect({}).not.toHaveProperty('polluted');
  });
});

describe('a stored job', () => {
  it('reads back to the same JSON', async () => {
    for (const more of ['', 'geography: keep\nreconcile: [{ variable: snap }]\nfit: { records: 5 }']) {
      const stored = JSON.stringify(await read(more));
      expect(JSON.stringify(parseJob(JSON.parse(stored)))).toBe(stored);
    }
  });

  it('takes overrides without being changed itself', async () => {
    const stored = await read('fit: { records: 5 }');
    expect(parseJob(applySets(stored, ['fit.records=7'])).fit.records).toBe(7);
    expect(stored.fit.records).toBe(5);
  });

  it('gets the same messages', () => {
    expect(() => parseJob({ survey: 's', targets: 't', year: 2024, sed: 1 }, { file: 'request' })).toThrow(
      'request: unknown key "sed"; did you mean "seed"?',
    );
  });
});
