import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { total } from '../../lib/common/arrays.js';
import { stratify } from '../../lib/impute/stratify.js';
import { stratifyFiles } from '../../lib/job/stratify-files.js';
import { readSurvey } from '../../lib/survey/read.js';
import { householdWeights } from '../../lib/survey/survey.js';
import { steelyard } from '../support/cli.js';
import { EXAMPLE, scratch } from '../support/files.js';
import { makeSurvey } from '../support/surveys.js';
import { refusal } from '../support/tables.js';

it('keeps exactly as many as asked, the richest at their own weights, and the whole weight', () => {
  const household = fc.record({
    weight: fc.integer({ min: 1, max: 5000 }),
    income: fc.integer({ min: -1e4, max: 1e7 }),
  });
  fc.assert(
    fc.property(
      fc.uniqueArray(household, { minLength: 12, maxLength: 60, selector: (h) => h.income }),
      fc.integer({ min: 3, max: 11 }),
      fc.nat(),
      (rows, households, seed) => {
        const survey = makeSurvey({
          person: rows.map((_, row) => ({
            person_household_id: row + 1,
            person_weight: 2 * rows[row].weight,
          })),
          household: rows.map(({ weight, income }) => ({ household_weight: weight, income })),
        });
        const { survey: smaller } = stratify(
          survey,
          Float64Array.from(rows, (h) => h.income),
          { households, top: 2, seed },
        );
        const weights = householdWeights(smaller);
        expect(weights).toHaveLength(households);
        smaller.person.columns
          .get('person_weight')!
          .values.forEach((weight, row) => expect(weight).toBeCloseTo(2 * weights[row], 6));
        expect(total(weights)).toBeCloseTo(total(householdWeights(survey)), 6);
        for (const { income, weight } of rows.toSorted((a, b) => b.income - a.income).slice(0, 2))
          expect(weights[smaller.household.columns.get('income')!.values.indexOf(income)]).toBe(weight);
      },
    ),
  );
});

it('shrinks the example to a survey with nearly the same income, and replaces only its own folder', async () => {
  const out = join(scratch(), 'small');
  const options = { survey: join(EXAMPLE, 'survey'), households: 1500, year: 2024, out };
  const { before, after } = await stratifyFiles(options);
  expect(after.households / before.households).toBeCloseTo(1, 9);
  expect(Math.abs(after.income / before.income - 1)).toBeLessThan(0.005);
  expect((await readSurvey(out)).survey.household.ids).toHaveLength(1500);

  const again = join(scratch(), 'smaller');
  const shrink = (...flags: string[]) =>
    steelyard('stratify', out, '--households', '100', '--out', again, ...flags);
  expect((await shrink()).stdout).toMatch(/records +1,500 +100\n/);
  expect(await shrink()).toMatchObject({ code: 2, stderr: expect.stringContaining('--overwrite') });
  const small = { ...options, survey: out, households: 10, out: again, overwrite: true };
  expect(await refusal(stratifyFiles({ ...small, top: 10 }))).toMatch(/leaves no room/);
  expect(await refusal(stratifyFiles({ ...small, out }))).toMatch(/holds the survey/);
  expect(await refusal(stratifyFiles({ ...small, out: scratch({ 'notes.txt': '' }) }))).toMatch(
    /other files|not/,
  );
  expect((await stratifyFiles(small)).after.records).toBe(10);
});
