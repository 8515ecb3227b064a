import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readSurvey } from '../../lib/survey/read.js';
import { entityStoring } from '../../lib/survey/survey.js';
import { cellsOf } from '../publish/support.js';
import { scratch } from '../support/files.js';

const fixture = (name: string) => join(import.meta.dirname, '../data/foreign', name);

it.each(['flat.h5', 'periods.h5'])("reads h5py's %s", async (name) => {
  const { survey } = await readSurvey(fixture(name));
  expect(survey.household.ids).toEqual(['9223372036854775807', '5']);
  expect([...survey.tax_unit.ofPerson]).toEqual([1, 1, 0]);
  expect(cellsOf(survey, 'household_weight')).toEqual([1.5, 2]);
  expect(cellsOf(survey, 'age')).toEqual([40, 8, 70]);
  expect(cellsOf(survey, 'is_blind')).toEqual([false, false, true]);
  expect(cellsOf(survey, 'tenure_type')).toEqual(['RENTED', 'Café']);
  expect(cellsOf(survey, 'filing_status')).toEqual(['SINGLE', 'JOINT']);
  // There are as many tax units as households, in another order.
  expect(['tenure_type', 'filing_status'].map((name) => entityStoring(survey, name))).toEqual([
    'household',
    'tax_unit',
  ]);
});

it('takes the year asked for, and says what it borrows or leaves out', async () => {
  const { survey, warnings } = await readSurvey(fixture('periods.h5'), { year: 2025 });
  expect(cellsOf(survey, 'household_weight')).toEqual([3, 4]);
  expect(cellsOf(survey, 'is_male')).toEqual([true, false, true]);
  expect(warnings.join('\n')).toMatch(/wic is left out.*2024-01[^]*earlier ones are used for age \(2024\)/);
  expect((await readSurvey(fixture('periods.h5'), { year: 2023 })).warnings[0]).toMatch(
    /values are for 2024, and are used for 2023/,
  );
});

it.each([
  ['ambiguous.h5', /column my_own: it could belong to household or tax_unit/],
  ['short.h5', /column age: it has 4 values, which is not one for each unit of any entity/],
  ['nan.h5', /row 2, column age: NaN is not a finite number/],
  ['store.h5', /pandas HDFStore; turn it into a survey folder.*to_parquet/],
  ['zstd.parquet', /or an \.h5 file, and this is neither/],
])('refuses %s', (name, message) => expect(readSurvey(fixture(name))).rejects.toThrow(message));

it('refuses a file that is cut short, and can then read another', async () => {
  const folder = scratch({ 'cut.h5': readFileSync(fixture('flat.h5')).subarray(0, 2000) });
  await expect(readSurvey(join(folder, 'cut.h5'))).rejects.toThrow(/damaged or cut short/);
  expect((await readSurvey(fixture('flat.h5'))).survey.person.ids).toEqual(['1', '2', '3']);
});
