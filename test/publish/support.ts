import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../../lib/common/hash.js';
import { runJob } from '../../lib/job/local/run.js';
import { entityStoring, type Survey } from '../../lib/survey/survey.js';
import { cellOf } from '../../lib/tables/column.js';
import { exampleJob, jobFolder, type JobFolder } from '../support/jobs.js';

export async function fitted(made: JobFolder, set: string[] = []) {
  return {
    ...made,
    run: await runJob(made.job, { out: made.out('run'), threads: 1, set }),
    runFolder: made.out('run'),
  };
}

/** Three households. The first has two tax units and an id that is no plain number. */
export const SURVEY = {
  'survey/household.csv': 'household_id,household_weight,tenure\n007,100,RENTED\nB,200,OWNED\n3,300,Café\n',
  'survey/person.csv':
    'person_id,person_household_id,person_tax_unit_id,age,employment_income\n' +
    'a,007,t1,40,10000.1\nb,B,t3,70,0\nc,007,t2,25,5000\nd,007,t1,8,0\ne,3,t4,30,90000\n',
};

/** Each household in both of Rhode Island's districts. */
export function rhodeIsland(files: Record<string, string> = {}, keys: object = {}) {
  const targets =
    'variable,area,filter,value\nhousehold_count,RI-01,,500\nhousehold_count,RI-02,,700\n' +
    'person_count,RI,age<18,210\nemployment_income,RI,tax_unit_is_filer==1,55000000\n';
  return fitted(
    jobFolder(
      { ...SURVEY, 'targets.csv': targets, ...files },
      { clones: 2, fit: { method: 'dense' }, ...keys },
    ),
  );
}

export function cellsOf(survey: Survey, name: string) {
  const column = survey[entityStoring(survey, name)!].columns.get(name)!;
  return Array.from(column.values, (_, row) => cellOf(column, row));
}

/** The hash of every file below a folder, by its path. */
export function hashesIn(folder: string): Record<string, string> {
  const paths = (readdirSync(folder, { recursive: true }) as string[]).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(paths.sort().map((path) => [path, sha256(readFileSync(join(folder, path)))]));
}

/** With drawn take-up, in three states. */
export async function prunedRun() {
  return fitted(
    await exampleJob(['RI', 'NM', 'WY'], { clones: 4, fit: { method: 'sample', records: 1200 } }, 20),
  );
}
