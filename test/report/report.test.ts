import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeReport } from '../../lib/job/report.js';
import { verdictOn } from '../../lib/publish/report/verdict.js';
import { steelyard } from '../support/cli.js';
import { refusal } from '../support/tables.js';
import { hostileRun } from './runs.js';

const errors = (...large: number[]) => [...large, ...new Array<number>(20 - large.length).fill(0.001)];
const FAILED = { gate: 'max_drift', required: 0.1, found: 0.3, passed: false };

it.each([
  ['good', errors(), {}, 'No target is missed'],
  ['mixed', errors(), { warnings: ['thin'] }, 'Read 1 warning'],
  [
    'mixed',
    errors(-0.02, 0.5),
    {},
    'misses 2 of 20 targets by more than 1% and 1 by more than 10%; the worst is 50.0%',
  ],
  ['mixed', errors(NaN), {}, 'misses 1 of 20'],
  ['poor', errors(0.2, -0.2, 0.2), {}, '3 by more than 10%'],
  ['poor', errors().map(() => 0.02), {}, 'misses 20 of 20'],
  ['failed', errors(), { gates: [FAILED] }, 'does not meet max_drift'],
])('gives the verdict %s', (grade, found, record, reason) => {
  const verdict = verdictOn({ gates: [], warnings: [], ...record }, found);
  expect(verdict.grade).toBe(grade);
  expect(verdict.reasons.join(' ')).toContain(reason);
});

it('is written by a run, and again the same by the command, with names kept as text', async () => {
  const { folder } = await hostileRun({ require: { converged: true } });
  const file = join(folder, 'report.html');
  const page = readFileSync(file, 'utf8');
  expect(page).toContain('This run fails what its job requires');
  expect(page).toContain('&#60;img src=x');
  expect(page).not.toMatch(/<img|<i>1/);

  rmSync(file);
  expect(await steelyard('report', folder)).toMatchObject({ code: 0, stdout: `${file}\n` });
  expect(readFileSync(file, 'utf8') === page).toBe(true);
  expect(await refusal(writeReport(folder, { out: join(folder, 'weights.csv') }))).toMatch(
    /must end in .html/,
  );
  expect(await refusal(writeReport(folder, { compare: join(folder, 'inputs') }))).toMatch(
    /not a run's folder/,
  );
});
