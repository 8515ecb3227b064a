/** Jobs for the cluster's tests, each with what `steelyard run` makes of it. */
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'vitest';
import type { ClusterClient } from '../../lib/cluster/client/client.js';
import { sha256 } from '../../lib/common/hash.js';
import { runJob } from '../../lib/job/local/run.js';
import { scratch } from '../support/files.js';
import { exampleJob, jobFolder, runRecord, type JobFolder } from '../support/jobs.js';

export interface Reference extends JobFolder {
  /** Checks that a folder is the one that `run` gave. */
  check(folder: string): void;
  /** The same for a job of a cluster, once it has ended. */
  checkJob(client: ClusterClient, id: string): Promise<void>;
}

/** Every file's hash, and run.json but for its times. */
export function contentsOf(folder: string) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const { seconds, ...record } = runRecord(folder);
  return {
    ...Object.fromEntries(files.map((file) => [relative(folder, file), sha256(readFileSync(file))])),
    'run.json': record,
  };
}

export async function reference(made: JobFolder): Promise<Reference> {
  await runJob(made.job, { out: made.out('reference'), threads: 1 });
  const expected = contentsOf(made.out('reference'));
  const check = (folder: string) => expect(contentsOf(folder)).toEqual(expected);
  return {
    ...made,
    check,
    async checkJob(client, id) {
      const out = join(scratch(), 'run');
      await client.download(id, { out });
      check(out);
    },
  };
}

/** Six states that national targets tie together, small enough to run many times. */
export async function coupledJob(fit: object = {}) {
  const states = [6, 23, 32, 37, 44, 50];
  const households = Array.from({ length: 1800 }, (_, h) => h);
  const csv = (header: string, rows: unknown[][]) => [header, ...rows.map((row) => row.join())].join('\n');
  const bands = [0, 1, 2, 3, 4, 5].map((band) => `age>=${20 + 10 * band}&age<${30 + 10 * band}`);
  return reference(
    jobFolder(
      {
        'survey/household.csv': csv(
          'household_id,household_weight,state_fips',
          households.map((h) => [h, 50 + (h % 17), states[h % 6]]),
        ),
        'survey/person.csv': csv(
          'person_id,person_household_id,age,employment_income',
          households.map((h) => [h, h, 20 + ((h * 7) % 59), (h * 7919) % 60_000]),
        ),
        'targets.csv': csv('variable,area,filter,value', [
          ['employment_income', 'US', '', 3.3e9],
          ['snap', 'US', '', 4e7],
          ...bands.map((band, at) => ['person_count', 'US', band, 16_000 + 800 * at]),
          ...states.map((state, at) => ['household_count', state, '', 17_000 + 400 * at]),
        ]),
      },
      { geography: 'keep', fit: { records: 600, epochs: 300, checkpoint_every: 20, ...fit } },
    ),
  );
}

/** Clones of a part of the example, in two states. */
export async function twoStateJob(fit: object = {}) {
  return reference(
    await exampleJob(['ME', 'NV'], { clones: 6, fit: { records: 900, epochs: 40, ...fit } }, 20),
  );
}

export const TINY = {
  'survey/household.csv': 'household_id,household_weight\na,1\nb,1\nc,2\n',
  'survey/person.csv':
    'person_id,person_household_id,age,employment_income\n1,a,30,100\n2,b,40,200\n3,c,50,400\n',
  'targets.csv': 'variable,area,value\nemployment_income,US,1200\n',
};
export const TINY_KEYS = { geography: 'keep', take_up: 'keep', fit: { method: 'dense' } };

export const tinyJob = (files: Record<string, string> = {}, keys: object = {}) =>
  jobFolder({ ...TINY, ...files }, { ...TINY_KEYS, ...keys });

/** With these, the coupled job fits until it is cancelled. */
export const ENDLESS = ['fit.epochs=1000000', 'fit.log_every=1000000'];
