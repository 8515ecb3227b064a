/** The made-up inputs of the samples. Each sample holds its own copy, so these may change. */
import { stringify } from 'yaml';

const csv = (header: string, rows: number, line: (row: number) => unknown[]): string =>
  [header, ...Array.from({ length: rows }, (_, row) => line(row).join()), ''].join('\n');

const HOUSEHOLDS = 36;
const id = (household: number): string => String(household + 1).padStart(3, '0');
const DISTRICTS = ['RI-01', 'RI-02', 'VT-01'];
const GEOIDS = [4401, 4402, 5001];

/** Two states, with take-up, census blocks, and a rent that differs by state. */
export const JOB_FILES = {
  'job.yaml': stringify({
    ...{ survey: 'survey', targets: 'targets.csv', blocks: 'blocks.csv', year: 2024, clones: 6 },
    prepare: [
      { impute: { donor: 'rents.csv', predictors: ['state_fips'], variables: ['rent'], method: 'hotdeck' } },
    ],
    fit: { records: 60, epochs: 200, checkpoint_every: 190, log_every: 95 },
  }),
  'survey/household.csv': csv(
    'household_id,household_weight,congressional_district_geoid,dwelling,has_garden',
    HOUSEHOLDS,
    (h) => [
      ...[id(h), 80 + 5 * (h % 9), GEOIDS[Math.floor(h / 12)]],
      ...[['flat', 'house', 'château'][h % 3], h % 4 === 0],
    ],
  ),
  'survey/person.csv': csv('person_id,person_household_id,age,employment_income', 54, (p) =>
    p < HOUSEHOLDS ? [p, id(p), 22 + p, (p * 7919) % 60_000] : [p, id(2 * (p - HOUSEHOLDS)), p % 17, 0],
  ),
  'rents.csv': csv('state_fips,rent', 40, (row) => (row % 2 ? [44, 9000 + row] : [50, 3000 + row])),
  'blocks.csv': csv('cd_geoid,block_geoid,probability', 3, (row) => [
    ...[GEOIDS[row], [440010301001000, 440030201011000, 500019601001000][row], 1],
  ]),
  'national.csv': 'variable,area,value\nemployment_income,US,9e7\nperson_count,US,4500\n',
  'targets.csv': [
    'variable,area,filter,value,period',
    'employment_income,RI,,6e7,2023',
    'snap,RI,,2e6,2024',
    'rent,RI,,2.6e7,2024',
    'rent,VT,,4.5e6,2024',
    'household_count,VT-01,dwelling==flat,450,2024',
    ...DISTRICTS.flatMap((area, at) => [
      `household_count,${area},,${950 + 50 * at},2024`,
      `person_count,${area},age<18,${300 + 200 * at},2024`,
    ]),
    '',
  ].join('\n'),
};

export const MATRIX_FILES = {
  'matrix.csv': csv('count,income,young', 40, (r) => [1, (r * 37) % 100, Number(r % 3 === 0)]),
  'targets.csv': 'name,value,group\ncount,400,people\nincome,26000,money\nyoung,60,people\n',
  'start.csv': csv('weight', 40, (r) => [6 + (r % 9)]),
};
