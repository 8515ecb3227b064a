/** A job with a `prepare:` list. Rents are high in Vermont and low in Wyoming. */
import { jobFolder, type JobFolder } from './jobs.js';

export const RENT = {
  donor: 'rents.csv',
  predictors: ['age', 'state_fips'],
  variables: ['rent'],
  filter: 'age>=18',
  trees: 5,
};
export const TAX_DONOR = {
  ...{ donor: 'returns.csv', predictors: ['age'], variables: ['employment_income', 'bonus'] },
  ...{ rename: { E00200: 'employment_income' }, filter: 'age>=18', method: 'hotdeck' },
};
const STEPS = [{ impute: RENT }, { puf_clone: TAX_DONOR }, { stratify: { households: 60 } }];

const csv = (header: string, rows: number, line: (row: number) => string): string =>
  [header, ...Array.from({ length: rows }, (_, row) => line(row))].join('\n');

export function preparedJob(prepare: object[] = STEPS, keys: object = {}): JobFolder {
  const inState = (code: string, rent: number): string =>
    `household_count,${code}-01,1000\nrent,${code},${rent}\nsnap,${code},${rent > 1e7 ? 4e6 : 2e6}`;
  return jobFolder(
    {
      'survey/household.csv': csv(
        'household_id,household_weight,congressional_district_geoid',
        40,
        (h) => `${h},100,${h % 2 ? 5601 : 5001}`,
      ),
      'survey/person.csv': csv(
        'person_id,person_household_id,age,employment_income',
        40,
        (h) => `a${h},${h},${25 + h},${15_000 + 200 * h}\nc${h},${h},6,0`,
      ),
      'rents.csv': csv('age,state_fips,rent,market', 80, (row) =>
        row % 2 ? `${30 + (row % 7)},56,${1000 + row},cheap` : `${30 + (row % 7)},50,${24_000 + row},dear`,
      ),
      'returns.csv': csv('age,E00200,bonus', 40, (row) => `${20 + row},${15 + (row % 9)}007,${1 + row}`),
      'targets.csv': `variable,area,value\n${inState('VT', 2.4e7)}\n${inState('WY', 1e6)}`,
    },
    { clones: 8, prepare, fit: { method: 'dense' }, ...keys },
  );
}
