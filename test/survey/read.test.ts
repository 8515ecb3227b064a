import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSurvey } from '../../lib/survey/read.js';
import { householdWeights } from '../../lib/survey/survey.js';
import { EXAMPLE, scratch } from '../support/files.js';
import { plain, refusal } from '../support/tables.js';

const PERSON =
  'person_id,person_household_id,person_tax_unit_id,is_disabled\n1,007,a,0\n2,7,c,1\n3,007,b,0\n';
const HOUSEHOLD = 'household_id,household_weight\n7,0\n007,2.5\n';
const TAX_UNIT = 'tax_unit_id,credit\nc,3\nb,2\na,1\n';

/** A small survey, with some files changed, added or (if undefined) left out. */
function read(changes: Record<string, string | Uint8Array | undefined> = {}) {
  const files = { 'person.csv': PERSON, 'household.csv': HOUSEHOLD, 'tax_unit.csv': TAX_UNIT, ...changes };
  return readSurvey(
    scratch(Object.fromEntries(Object.entries(files).filter(([, text]) => text !== undefined))),
  );
}
const person = (from: string, to: string) => ({ 'person.csv': PERSON.replace(from, to) });
const household = (from: string, to: string) => ({ 'household.csv': HOUSEHOLD.replace(from, to) });
const placed = (columns: string, first: string, second: string) => ({
  'household.csv': `household_id,household_weight,${columns}\n7,1,${first}\n007,1,${second}\n`,
});

test('tables are linked by exact ids, in any order', async () => {
  const { survey, placeOf, warnings } = await read();
  expect(survey.household).toMatchObject({ ids: ['7', '007'], ofPerson: Uint32Array.of(1, 0, 1) });
  expect(survey.tax_unit).toMatchObject({
    ofPerson: Uint32Array.of(2, 0, 1),
    household: Uint32Array.of(0, 1, 1),
  });
  expect(survey.spm_unit).toEqual({ ...survey.household, columns: new Map() });
  expect(plain(survey.person.columns)).toEqual({ is_disabled: [false, true, false] });
  expect([...householdWeights(survey)]).toEqual([0, 2.5]);
  expect(placeOf('tax_unit', 2)).toEqual({ file: expect.stringMatching(/tax_unit.csv$/), line: 4 });
  expect(warnings).toEqual([]);
});

test('long and negative ids are only labels', async () => {
  const ids = ['12345678901234567890', '12345678901234567891', '-5'];
  const { survey } = await read({ 'person.csv': PERSON.replace(/^\d/gm, (id) => ids[Number(id) - 1]) });
  expect(survey.person.ids).toEqual(ids);
});

test('a link column without its table gives the units', async () => {
  const { survey, placeOf } = await read({ 'tax_unit.csv': undefined });
  expect(survey.tax_unit).toMatchObject({ ids: ['a', 'c', 'b'], household: Uint32Array.of(1, 0, 1) });
  expect(placeOf('tax_unit', 1)).toEqual({ file: expect.stringMatching(/person.csv$/), line: 3 });
});

test('file names, compression and the spelling of flags change nothing', async () => {
  const other = await read({
    'person.csv': undefined,
    'tax_unit.csv': undefined,
    'Person.CSV.GZ': gzipSync(PERSON.replace(/0$/gm, 'FALSE').replace(/1$/gm, 'TRUE')),
    'Tax Unit.tsv': TAX_UNIT.replaceAll(',', '\t'),
    '._person.csv': 'litter',
    'person.csv.bak': 'litter',
  });
  expect(other.survey).toEqual((await read()).survey);
  expect(other.files).toHaveLength(3);
});

test('at-large districts are numbered 01, and give their states', async () => {
  const { survey } = await read(placed('congressional_district_geoid', '0200', '1198'));
  expect(plain(survey.household.columns)).toMatchObject({
    congressional_district_geoid: [201, 1101],
    state_fips: [2, 11],
  });
});

test('what is passed over is reported', async () => {
  const { warnings } = await read({
    'families.csv': '',
    'tax_unit.csv': TAX_UNIT.replace('credit', 'household_id'),
  });
  expect(warnings).toEqual([
    expect.stringContaining('families.csv'),
    expect.stringContaining('household_id is ignored'),
  ]);
});

test.each([
  [person('c,1', 'c,NaN'), 'person.csv, line 3, column is_disabled: "NaN" is not a finite number'],
  [person('c,1', 'c,'), 'person.csv, line 3, column is_disabled: the cell is blank'],
  [household('2.5', 'inf'), 'household.csv, line 3, column household_weight: "inf" is not a finite'],
  [household('2.5', '-1'), 'household.csv, line 3, column household_weight: the weight -1 is negative'],
  [
    household('household_weight', 'houshold_weight'),
    'line 1: there is no column "household_weight"; did you mean',
  ],
  [person('3,007', '1,007'), 'person.csv, line 4, column person_id: the id "1" is repeated from line 2'],
  [person('2,7', ',7'), 'line 3, column person_id: the id is blank'],
  [person('2,7', '=1+1,7'), 'line 3, column person_id: a spreadsheet would run the id "=1+1"'],
  [person('2,7', '2,9'), 'line 3, column person_household_id: household "9" is not in household.csv'],
  [person('2,7', '2,7.0'), 'ids are exact text, so it is not "7"'],
  [household('2.5', '2.5\n8,1'), 'household.csv, line 4: household "8" has no members in person.csv'],
  [
    person('b,0', 'b,0\n4,7,a,0'),
    'person.csv, line 5: tax unit "a" has members in two households, "007" (line 2)',
  ],
  [
    person('person_tax_unit_id', 'tax_unit_id'),
    'no column "person_tax_unit_id" to link people to tax_unit.csv; rename',
  ],
  [person('is_disabled', 'credit'), 'tax_unit.csv, column credit: person.csv has this column too'],
  [person('is_disabled', 'state_fips'), 'column state_fips: this column belongs in the household table'],
  [placed('state_fips', '37', '72'), 'line 3, column state_fips: 72 is not the FIPS code of a state'],
  [placed('state_fips', 'NC', 'VA'), 'line 2, column state_fips: "NC" is not a number'],
  [
    placed('congressional_district_geoid', '3714', '3715'),
    '3715 is not a congressional district; North Carolina has 14',
  ],
  [
    placed('state_fips,congressional_district_geoid', '37,3701', '6,3701'),
    '3701 is NC-01, but state_fips is 6 (CA)',
  ],
  [{ 'person.tsv': PERSON }, 'person.csv and person.tsv are both the person table'],
  [{ 'household.csv': undefined, 'households.csv': HOUSEHOLD }, 'if households.csv is that table, rename it'],
  [{ 'family.xlsx': '' }, 'family.xlsx: this format cannot be read'],
  [{ 'tax_unit.csv': 'tax_unit_id\n' }, 'tax_unit.csv: the tax unit table has no rows'],
  [{ 'tax_unit.csv': '' }, 'tax_unit.csv: the file is empty'],
])('refusal %#: %j', async (changes, message) => {
  expect(await refusal(read(changes))).toContain(message);
});

test('the path must be a folder or an .h5 file', async () => {
  const root = scratch({ 'person.csv': PERSON });
  expect(await refusal(readSurvey(join(root, 'none')))).toContain('no such file or folder');
  expect(await refusal(readSurvey(join(root, 'person.csv')))).toContain('a survey is a folder');
});

test('the example is read', async () => {
  const { survey, warnings } = await readSurvey(join(EXAMPLE, 'survey'));
  const sizes = [survey.household, survey.tax_unit, survey.person].map(({ ids }) => ids.length);
  expect([sizes, warnings]).toEqual([[12_000, 16_677, 32_556], []]);
});
