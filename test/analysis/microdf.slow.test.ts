import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { installPython } from '../../lib/common/python.js';
import { summarise } from '../../lib/job/summarise.js';
import { EXAMPLE } from '../support/files.js';

const MICRODF = { name: 'microdf', packages: ['microdf-python==1.5.12'], leastMinor: 12 };
const SURVEY = join(EXAMPLE, 'survey');

it.each([
  ['household', 'household_money_income', 'state_fips'],
  ['household', 'household_money_income', 'decile'],
  ['person', 'employment_income', 'decile'],
  ['person', 'self_employment_income', 'is_tax_unit_head'],
])('matches microdf to 1e-9 on each %s: %s by %s', async (entity, variable, by) => {
  const script = join(import.meta.dirname, 'microdf_figures.py');
  const { stdout } = await promisify(execFile)(await installPython(MICRODF), [
    script,
    SURVEY,
    entity,
    variable,
    by,
    '30000',
  ]);
  const theirs: Record<string, Record<string, number | null>> = JSON.parse(stdout);
  const statistics = Object.keys(Object.values(theirs)[0]);
  const { groups, figures } = await summarise(SURVEY, { variable, by, statistics, threshold: 30_000 });
  expect(groups).toEqual(Object.keys(theirs));
  groups.forEach((group, row) => {
    for (const [name, expected] of Object.entries(theirs[group])) {
      const found = figures.get(name)![row];
      if (expected === null) expect(found, `${name} in ${group}`).toBeNaN();
      else
        expect(Math.abs(found - expected), `${name} in ${group}`).toBeLessThan(
          1e-9 * Math.max(1, Math.abs(expected)),
        );
    }
  });
});
