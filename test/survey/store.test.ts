import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { takeHouseholds } from '../../lib/survey/households.js';
import { readSurvey } from '../../lib/survey/read.js';
import { loadSurvey, saveSurvey, SURVEY_FILES } from '../../lib/survey/store.js';
import { columnsToArrow } from '../../lib/tables/arrow.js';
import { scratch } from '../support/files.js';
import { columnsOf, makeSurvey } from '../support/surveys.js';
import { refusal } from '../support/tables.js';

const people = fc.array(
  fc.record({
    home: fc.constantFrom('7', '007', 'é', '-5'),
    unit: fc.nat(2),
    income: fc.double({ noNaN: true, noDefaultInfinity: true }),
    student: fc.boolean(),
    label: fc.constantFrom('TRUE', '1', '', ' x', '=1'),
  }),
  { minLength: 1 },
);

test('a saved survey loads and reads as itself, and saves to the same bytes', async () => {
  const [first, second] = [scratch(), scratch()];
  await fc.assert(
    fc.asyncProperty(people, async (rows) => {
      const survey = makeSurvey({
        person: rows.map(({ home, unit, ...row }) => ({
          ...row,
          person_household_id: home,
          person_tax_unit_id: `${unit}/${home}`,
        })),
      });
      await saveSurvey(survey, first);
      const loaded = await loadSurvey(first);
      expect(loaded).toEqual(survey);
      expect((await readSurvey(first)).survey).toEqual(survey);
      await saveSurvey(loaded, second);
      for (const name of SURVEY_FILES) {
        expect(readFileSync(join(second, name)).equals(readFileSync(join(first, name)))).toBe(true);
      }
    }),
    { numRuns: 15 },
  );
});

test('a survey from a later version is refused', async () => {
  const folder = scratch();
  writeFileSync(
    join(folder, 'person.arrow'),
    columnsToArrow(columnsOf([{ a: 1 }]), { 'steelyard.survey_version': '2' }),
  );
  expect(await refusal(loadSurvey(folder))).toContain('format version 2');
});

test('copies that share ids cannot be saved, since their links would merge', async () => {
  const { survey } = takeHouseholds(makeSurvey({ person: [{}] }), Uint32Array.of(0, 0));
  await expect(saveSurvey(survey, scratch())).rejects.toThrow('ids of their own');
});

test('a survey made in memory is checked as files are', async () => {
  expect(await refusal(() => makeSurvey({ person: [{ age: 1 }, { age: NaN }] }))).toBe(
    'the person table, row 2, column age: NaN is not a finite number',
  );
  expect(await refusal(() => makeSurvey({ person: [{}], household: [{ household_weight: -1 }] }))).toContain(
    'negative',
  );
});
