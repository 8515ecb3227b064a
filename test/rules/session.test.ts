import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { keyFor, uniform } from '../../lib/common/random.js';
import { STATES } from '../../lib/geography/states.js';
import { sameValues } from '../../lib/rules/engine/columns.js';
import { Law } from '../../lib/rules/engine/law.js';
import { MONTHS } from '../../lib/rules/engine/period.js';
import { Simulation, type Input } from '../../lib/rules/engine/simulation.js';
import { openRules } from '../../lib/rules/open.js';
import type { Scenario } from '../../lib/rules/rules.js';
import { US_RULES } from '../../lib/rules/us/system.js';
import { sliceHouseholds, takeHouseholds } from '../../lib/survey/households.js';
import { readSurvey } from '../../lib/survey/read.js';
import type { Survey } from '../../lib/survey/survey.js';
import { cellOf, flagColumn, numberColumn, takeRows, type Columns } from '../../lib/tables/column.js';
import { EXAMPLE } from '../support/files.js';
import { makeSurvey, type Row } from '../support/surveys.js';

const example = (await readSurvey(join(EXAMPLE, 'survey'))).survey;
const batch = takeHouseholds(
  example,
  Uint32Array.from({ length: 300 }, (_, i) => 40 * i),
).survey;
const rules = await openRules({ year: 2024, survey: batch });
const RESULTS = [
  'snap',
  'ssi',
  'income_tax',
  'tax_unit_is_filer',
  'medicaid_enrolled',
  'spm_unit_net_income',
];

/** Each flag is as assumed, but for a share of its units. */
function drawFlags(survey: Survey, seed: number, shares: readonly number[]): Columns {
  return new Map(
    rules.takeUpFlags.map(({ name, entity, assumed }, at) => [
      name,
      flagColumn(
        survey[entity].ids.map((_, row) => uniform(keyFor(seed, name), row) < shares[at] !== assumed),
      ),
    ]),
  );
}

async function calculate(
  tables: Parameters<typeof makeSurvey>[0],
  name: string,
  scenario?: Scenario,
  year = 2024,
) {
  const survey = makeSurvey(tables);
  const column = (await (await openRules({ year, survey })).open(survey).calculate([name], scenario)).get(
    name,
  )!;
  return Array.from(column.values, (_, row) => cellOf(column, row));
}

describe('a session', () => {
  test('gives what a fresh one would, whatever it was asked before', async () => {
    const step = fc.record({
      state: fc.constantFrom(undefined, 6, 6, 36, 48, 2, 11),
      seed: fc.nat(),
      shares: fc.option(fc.array(fc.constantFrom(0, 0.02, 0.5), { minLength: 4, maxLength: 4 })),
      rows: fc.option(fc.array(fc.nat(299), { minLength: 60, maxLength: 90 }), { freq: 2 }),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 5 }), async (steps) => {
        const session = rules.open(batch);
        await session.calculate(RESULTS, { state: 6, inputs: drawFlags(batch, 0, [0, 0, 0, 0]) });
        for (const { state, seed, shares, rows } of steps) {
          const households = rows ? Uint32Array.from(rows) : undefined;
          const survey = households ? takeHouseholds(batch, households).survey : batch;
          const inputs = shares ? drawFlags(survey, seed, shares) : undefined;
          const fresh = await rules.open(survey).calculate(RESULTS, { state, inputs });
          expect(await session.calculate(RESULTS, { state, households, inputs })).toEqual(fresh);
        }
      }),
      { numRuns: 12 },
    );
  });

  test('patches in the few households whose rare choice differs', async () => {
    const session = rules.open(batch);
    const assumed = await session.calculate(RESULTS, { state: 6, inputs: drawFlags(batch, 0, [0, 0, 0, 0]) });
    const declines = flagColumn(Array.from(assumed.get('ssi')!.values, (paid) => paid === 0));
    const inputs = new Map([
      ...drawFlags(batch, 1, [0.5, 0.5, 0, 0]),
      ['takes_up_ssi_if_eligible', declines],
    ]);
    const households = Uint32Array.from(batch.household.ids.keys());
    const patched = await session.calculate(RESULTS, { state: 6, households, inputs });
    expect(patched).toEqual(await rules.open(batch).calculate(RESULTS, { state: 6, inputs }));
    expect(patched.get('ssi')).not.toEqual(assumed.get('ssi'));
  });

  test('returns the same columns for what the state does not change', async () => {
    const [session, inputs] = [rules.open(batch), drawFlags(batch, 0, [0, 0, 0, 0])];
    const ohio = await session.calculate(RESULTS, { state: 39, inputs });
    const texas = await session.calculate(RESULTS, { state: 48, inputs });
    for (const name of ['income_tax', 'tax_unit_is_filer', 'ssi'])
      expect(texas.get(name)).toBe(ohio.get(name));
    expect(texas.get('snap')).not.toEqual(ohio.get('snap'));
  });

  test("a household's results do not depend on its batch, to the last bit", async () => {
    const all = await rules.open(batch).calculate(RESULTS);
    for (let household = 0; household < 300; household += 15) {
      const { survey, sourceRows } = takeHouseholds(batch, Uint32Array.of(household));
      for (const [name, column] of await rules.open(survey).calculate(RESULTS)) {
        expect(column).toEqual(takeRows(all.get(name)!, sourceRows[rules.variables.get(name)!.entity]));
      }
    }
  });
});

test.each([2023, 2024, 2025, 2026])('every variable has a value in every state and month of %i', (year) => {
  const few = sliceHouseholds(batch, 0, STATES.length);
  const inputs = new Map<string, Input>([
    ['state_fips', numberColumn(STATES.map(({ fips }) => fips))],
    ['phone_expense', 300],
    ['water_expense', 300],
  ]);
  const simulation = new Simulation(new Law(US_RULES, year), few, { inputs });
  for (const { name, entity } of US_RULES.variables.values()) {
    for (const month of [0, ...MONTHS])
      expect(simulation.result(name, month).column.values.length).toBe(few[entity].ids.length);
  }
});

describe('take-up', () => {
  test.each([
    [['age', 'income_tax', 'eitc'], []],
    [['tax_unit_is_filer'], ['would_file_taxes_voluntarily']],
    [['snap'], ['takes_up_snap_if_eligible', 'takes_up_ssi_if_eligible']],
    [['takes_up_medicaid_if_eligible'], ['takes_up_medicaid_if_eligible']],
  ])('%j depends on %j', async (variables, flags) => {
    expect((await rules.flagsAffecting(variables)).map(({ name }) => name)).toEqual(flags);
  });

  test.each([6, 11, 36])(
    'in state %i, a flag changes only the variables said to depend on it',
    async (state) => {
      const variables = [...US_RULES.variables.keys()].filter((name) => rules.variables.has(name));
      const usual = await rules.open(batch).calculate(variables, { state });
      for (const [at, flag] of rules.takeUpFlags.entries()) {
        const inputs = drawFlags(
          batch,
          1,
          rules.takeUpFlags.map((_, other) => Number(other === at)),
        );
        for (const [name, column] of await rules.open(batch).calculate(variables, { state, inputs })) {
          if (!sameValues(column, usual.get(name)!))
            expect(await rules.flagsAffecting([name]), name).toContain(flag);
        }
      }
    },
  );

  test.each([6, 48])('in state %i, a flag changes nothing where it is not relevant', async (state) => {
    const session = rules.open(batch);
    const conditions = rules.takeUpFlags.map((flag) => flag.relevantWhen!);
    const relevant = await session.calculate(conditions, { state });
    const drawn = drawFlags(batch, 1, [0.5, 0.5, 0.5, 0.5]);
    const flipped = new Map(
      rules.takeUpFlags.map(({ name, relevantWhen }) => {
        const matters = relevant.get(relevantWhen!)!.values;
        expect(matters.filter(Boolean).length / matters.length).toBeLessThan(0.35);
        return [
          name,
          flagColumn(
            Array.from(drawn.get(name)!.values, (value, row) => Boolean(matters[row] ? value : !value)),
          ),
        ];
      }),
    );
    const asked = [...RESULTS, ...conditions];
    const results = await session.calculate(asked, { state, inputs: drawn });
    expect(await session.calculate(asked, { state, inputs: flipped })).toEqual(results);
    for (const name of conditions) expect(results.get(name)).toEqual(relevant.get(name));
  });

  test("reporters enrol in Medicaid, and the others make up the state's rate in any batch", async () => {
    const survey = makeSurvey({
      person: [1, 0, 0, 0].map((reports, at) => ({
        person_household_id: at + 1,
        has_medicaid_health_coverage_at_interview: reports,
      })),
    });
    const { takeUpFlags } = await openRules({ year: 2024, survey });
    const { probability } = takeUpFlags.find(({ name }) => name === 'takes_up_medicaid_if_eligible')!;
    const chances = probability(survey, 48) as Float64Array;
    expect(chances[0]).toBe(1);
    expect(chances.reduce((sum, chance) => sum + chance) / 4).toBeCloseTo(0.76, 12);
    expect(probability(sliceHouseholds(survey, 2, 4), 48)).toEqual(chances.slice(2));
  });
});

describe('stored columns', () => {
  const worker = { age: 40, employment_income: 60_000 };

  test('override formulas, and flags may be 0 and 1', async () => {
    const tables = {
      person: [{ ...worker, is_blind: 1, person_tax_unit_id: 1 }],
      tax_unit: [{ adjusted_gross_income: 20_000, filing_status: 'joint' }],
    };
    expect(await calculate(tables, 'standard_deduction')).toEqual([29_200 + 1550]);
    expect(await calculate(tables, 'income_tax_before_credits')).toEqual([0]);
  });

  test('can be asked for in any year, on any entity, with no age or state', async () => {
    const tables = { person: [{ pets: 2 }], household: [{ employment_income: 5 }] };
    expect(await calculate(tables, 'pets', {}, 1990)).toEqual([2]);
    expect(await calculate(tables, 'employment_income', {}, 1990)).toEqual([5]);
    const other = await openRules({ year: 1990, survey: makeSurvey(tables) });
    expect(await other.flagsAffecting(['pets', 'employment_income'])).toEqual([]);
    expect(other.variables.has('age')).toBe(false);
  });

  test('on the household serve a group that equals it', async () => {
    expect(
      await calculate({ person: [worker], household: [{ state_and_local_sales_or_income_tax: 7 }] }, 'salt'),
    ).toEqual([7]);
  });

  test("give way to a scenario's state", async () => {
    const tables = { person: [worker], household: [{ state_fips: 6, state_code: 'CA' }] };
    expect(await calculate(tables, 'state_code', { state: 48 })).toEqual(['TX']);
    expect(await calculate(tables, 'state_fips', { state: 48 })).toEqual([48]);
  });

  test.each<[Row, Row, string, RegExp]>([
    [
      { age: 40 },
      { employment_income: 1 },
      'income_tax',
      /employment_income in its household table.*person table/,
    ],
    [
      { age: 40, employment_income: 'much' },
      {},
      'income_tax',
      /employment_income must hold numbers, but it holds text/,
    ],
    [{ age: 40, is_blind: 2 }, {}, 'income_tax', /is_blind must be true or false.*holds 2/],
    [
      worker,
      { filing_status: 'MARRIED' },
      'income_tax',
      /filing_status cannot be "MARRIED"; it must be one of SINGLE/,
    ],
    [{ employment_income: 1 }, {}, 'income_tax', /no age column, which income_tax needs/],
    [worker, {}, 'snap', /^snap differs by state.*no state_fips/],
    [worker, {}, 'tanf', /do not calculate TANF/],
    [worker, {}, 'state_income_tax', /do not calculate state income tax.*policyengine-us/],
    [worker, {}, 'aca_ptc', /do not calculate ACA credits/],
  ])('%j in %j is refused for %s', async (person, household, name, message) => {
    const error = await calculate({ person: [person], household: [household] }, name).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test('roles that a survey leaves out fit around those that it gives', async () => {
    const person = [
      { age: 70, is_tax_unit_dependent: 1 },
      { age: 40 },
      { age: 45 },
      { age: 9, is_tax_unit_dependent: 1 },
    ];
    expect(await calculate({ person }, 'is_tax_unit_head')).toEqual([false, false, true, false]);
    expect(await calculate({ person }, 'is_tax_unit_spouse')).toEqual([false, true, false, false]);
    expect(await calculate({ person: [{ age: 16, employment_income: 9 }] }, 'adjusted_gross_income')).toEqual(
      [9],
    );
  });
});
