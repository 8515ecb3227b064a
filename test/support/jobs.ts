/** Small jobs on disk, and their results read back. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { takeHouseholds } from '../../lib/survey/households.js';
import { readSurvey } from '../../lib/survey/read.js';
import { saveSurvey } from '../../lib/survey/store.js';
import { cellOf } from '../../lib/tables/column.js';
import { readTable } from '../../lib/tables/read.js';
import { EXAMPLE, scratch } from './files.js';

export interface JobFolder {
  folder: string;
  job: string;
  /** A path for a result, which does not exist yet. */
  out: (name?: string) => string;
}

/** `files` are the survey's and the targets, by path. `keys` go in the job file. */
export function jobFolder(files: Record<string, string>, keys: object = {}): JobFolder {
  const folder = scratch({
    ...files,
    'job.yaml': stringify({ survey: 'survey', targets: 'targets.csv', year: 2024, ...keys }),
  });
  return { folder, job: join(folder, 'job.yaml'), out: (name = 'out') => join(folder, name) };
}

/** Every `every`th household of the example, against its targets for some states and, if asked, the nation. */
export async function exampleJob(areas: string[], keys: object = {}, every = 10): Promise<JobFolder> {
  const [header, ...rows] = readFileSync(join(EXAMPLE, 'targets.csv'), 'utf8').trim().split('\n');
  const targets = [header, ...rows.filter((row) => areas.includes(row.split(',')[1].slice(0, 2)))].join('\n');
  const made = jobFolder({ 'targets.csv': targets }, keys);
  const { survey } = await readSurvey(join(EXAMPLE, 'survey'));
  const households = Uint32Array.from(survey.household.ids.keys()).filter((row) => row % every === 0);
  await saveSurvey(takeHouseholds(survey, households).survey, join(made.folder, 'survey'));
  return made;
}

export function fiveStateJob(): Promise<JobFolder> {
  const keys = {
    clones: 12,
    reconcile: [{ variable: 'household_count', filter: 'snap>0' }],
    fit: { records: 5000, epochs: 120, checkpoint_every: 50 },
  };
  return exampleJob(['ME', 'NV', 'IA', 'VT', 'WY'], keys, 5);
}

/** Households of one person each, kept where they are. Each row is `household_weight` and other columns. */
export function householdJob(
  rows: Record<string, number>[],
  targets: string[],
  keys: object = {},
): JobFolder {
  const lines = (header: string[], cells: unknown[][]) =>
    [header, ...cells].map((line) => line.join(',')).join('\n');
  return jobFolder(
    {
      'survey/household.csv': lines(
        ['household_id', ...Object.keys(rows[0])],
        rows.map((row, id) => [id, ...Object.values(row)]),
      ),
      'survey/person.csv': lines(
        ['person_id', 'person_household_id'],
        rows.map((_, id) => [id, id]),
      ),
      'targets.csv': ['variable,area,filter,value', ...targets, ''].join('\n'),
    },
    { geography: 'keep', take_up: 'keep', ...keys },
  );
}

const TEXT = ['household_id', 'state', 'district', 'filter', 'achievable', 'area'];

/** The rows of one of a run's CSV files. */
export async function readRows(run: string, name: string) {
  const { rows, columns } = await readTable(join(run, name), {
    expect: [],
    text: (column) => TEXT.includes(column),
  });
  return Array.from({ length: rows }, (_, row) =>
    Object.fromEntries(
      [...columns].map(([column, values]) => [column, cellOf(values, row) as string & number]),
    ),
  );
}

export const weightBytes = (run: string) => readFileSync(join(run, 'weights.csv'), 'utf8');
export const runRecord = (run: string) => JSON.parse(readFileSync(join(run, 'run.json'), 'utf8'));
