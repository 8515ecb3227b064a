import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { calculateHousehold, checkHousehold, InputError, LimitError } from '../../lib/index.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';

const members = ['you', 'your child'];
const family = (parts: object = {}, you: object = {}) => ({
  household: {
    people: {
      you: { age: { 2026: 35 }, employment_income: { 2026: 18_000 }, ...you },
      'your child': { age: { 2026: 4 } },
    },
    households: { home: { members, state_name: { 2026: 'TX' } } },
    ...parts,
  },
});
const withSpm = (fields: object) => family({ spm_units: { unit: { members, ...fields } } });
const spmResult = (fields: object) =>
  (
    calculateHousehold(withSpm(fields)).result!.spm_units as Record<
      string,
      Record<string, Record<string, unknown>>
    >
  ).unit;
const months = (amount: number) =>
  Object.fromEntries(
    Array.from({ length: 12 }, (_, at) => [`2026-${String(at + 1).padStart(2, '0')}`, amount]),
  );

test('fills each null, and echoes every key as it was sent', () => {
  const unit = (eitc: unknown, status: unknown, files: unknown) =>
    family({
      tax_units: {
        ['__proto__']: {
          members,
          eitc: { 2026: eitc },
          filing_status: { 2026: status },
          tax_unit_is_filer: { 2026: files },
        },
      },
    });
  const request = unit(null, null, null);
  const sent = JSON.stringify(request);
  expect(JSON.stringify(calculateHousehold(request))).toBe(
    JSON.stringify({ status: 'ok', message: null, result: unit(4427, 'HEAD_OF_HOUSEHOLD', true).household }),
  );
  expect(JSON.stringify(request)).toBe(sent);
});

describe('a monthly input', () => {
  test('given for a year is spread evenly, or repeated', () => {
    const unit = spmResult({
      snap_earned_income: { 2026: 1200, '2026-03': null },
      is_snap_eligible: { 2026: false, '2026-03': null },
    });
    expect(unit.snap_earned_income).toEqual({ 2026: 1200, '2026-03': 100 });
    expect(unit.is_snap_eligible['2026-03']).toBe(false);
  });

  test.each([
    [600, 600 / 11],
    [2300, -100],
  ])('with June pinned at %i leaves %f for each other month', (june, other) => {
    const unit = spmResult({
      snap_earned_income: { 2026: 1200, '2026-06': june, '2026-07': null },
      snap_gross_income: { 2026: null, '2026-06': null },
    });
    expect(unit.snap_earned_income['2026-07']).toBeCloseTo(other, 9);
    expect(unit.snap_gross_income).toEqual({ 2026: 1200, '2026-06': june });
  });

  test('whose twelve months disagree with their year is refused', () => {
    expect(spmResult({ snap_earned_income: { 2026: 1200, ...months(100) } })).toBeDefined();
    expect(() => spmResult({ snap_earned_income: { 2026: 1200, ...months(101) } })).toThrow(
      /add up to 1212, but the year is 1200/,
    );
  });

  test('for one month gives a warning if a year is asked for', () => {
    const ask = (period: string) =>
      calculateHousehold(withSpm({ snap_earned_income: { '2026-01': 3000 }, snap: { [period]: null } }));
    expect(ask('2026').warnings).toEqual([expect.stringContaining('only 1 of the 12 months')]);
    expect(ask('2026-01').warnings).toBeUndefined();
  });
});

test('a null is not an input, even beside a value for someone else', () => {
  const people = {
    a: { age: { 2024: 70 }, ssi: { 2024: 120 } },
    b: { age: { 2024: 70 }, ssi: { 2024: null } },
  };
  expect(calculateHousehold({ people }).result).toMatchObject({ people: { b: { ssi: { 2024: 8490 } } } });
});

test('ages and states carry over to a later year, and amounts that do not are named', () => {
  const people = { you: { age: { 2024: 70 }, employment_income: { 2024: 50_000 } } };
  const { result, warnings } = calculateHousehold({
    people,
    tax_units: { unit: { standard_deduction: { 2025: null }, income_tax: { 2025: null } } },
  });
  expect(result).toMatchObject({ tax_units: { unit: { standard_deduction: { 2025: 17_750 } } } });
  expect(warnings).toEqual([
    expect.stringContaining('employment_income is given for other years but not 2025'),
  ]);
});

test('a state that is assumed is named, if it matters', () => {
  const ask = (name: string) => calculateHousehold({ people: { you: { [name]: { 2024: null } } } }).warnings;
  expect(ask('is_medicaid_eligible')).toEqual(['no state is given, so CA is assumed']);
  expect(ask('ssi')).toBeUndefined();
});

test('axes sweep inputs, the first fastest, and each point equals a request of its own', () => {
  const tax_units = { unit: { members, income_tax: { 2026: null } } };
  const axes = [
    [{ name: 'employment_income', count: 3, min: 0, max: 100_000, period: 2026 }],
    [{ name: 'age', index: 1, count: 2, min: 4, max: 17 }],
  ];
  const taxOf = (request: object) =>
    (calculateHousehold(request).result as never)['tax_units']['unit']['income_tax'][2026];
  const alone = [4, 17].flatMap((age) =>
    [0, 50_000, 100_000].map((pay) => {
      const request = family({ tax_units }, { employment_income: { 2026: pay } });
      request.household.people['your child'].age[2026] = age;
      return taxOf(request);
    }),
  );
  expect(taxOf(family({ tax_units, axes }))).toEqual(alone);
  expect(new Set(alone).size).toBe(5);
});

test("a request's policy is a reform", () => {
  const request = {
    ...family({ tax_units: { unit: { ctc: { 2026: null } } } }),
    policy: { 'gov.irs.credits.ctc.amount.base[0].amount': { '2026-01-01.2100-12-31': 1 } },
  };
  expect(calculateHousehold(request).result).toMatchObject({ tax_units: { unit: { ctc: { 2026: 1 } } } });
});

test.each<[object, RegExp]>([
  [{ household: {} }, /needs "people"/],
  [
    family({}, { employment_incom: { 2026: 1 } }),
    /people\/you\/employment_incom: .*did you mean "employment_income"/,
  ],
  [family({}, { age: { 2026: '35' } }), /age must be a number/],
  [family({}, { age: { June: 35 } }), /"June" is not a period/],
  [family({}, { employment_income: { '2026-06': 1 } }), /defined for a year/],
  [family({}, { eitc: { 2026: null } }), /belongs under "tax_units"/],
  [family({}, { ssi: { 2031: null } }), /cover 2023 to 2026, not 2031/],
  [family({ tax_units: { a: { members: ['yuo'] } } }), /"yuo" is not one of the people/],
  [family({ tax_units: { a: { members }, b: { members: ['you'] } } }), /already in "a"/],
  [
    family({ tax_units: { a: { members } }, households: { a: { members: ['you'] } } }),
    /all be in one household/,
  ],
  [family({ tax_units: { a: { state_income_tax: { 2026: null } } } }), /do not calculate state income tax/],
  [
    family({ axes: [[{ name: 'age', count: 2, min: 0, max: 1, index: 2 }]] }),
    /index must be a whole number from 0 to 1/,
  ],
])('a bad request is refused (%#)', (request, message) => {
  expect(() => calculateHousehold(request)).toThrow(InputError);
  expect(() => calculateHousehold(request)).toThrow(message);
});

test('a sweep past the limit is refused before any work', () => {
  const axis = [{ name: 'age', count: 1e6, min: 0, max: 1 }];
  expect(() => calculateHousehold(family({ axes: [axis, axis] }))).toThrow(LimitError);
});

test('a check lists every problem by kind', () => {
  const request = family(
    { tax_units: { unit: { aca_ptc: { 2026: null } } } },
    { shoe_size: { 2026: 9 }, is_blind: { 2026: 'no' } },
  );
  expect(checkHousehold(request).map(({ kind, path }) => [kind, path])).toEqual([
    ['unknown', 'people/you/shoe_size'],
    ['invalid', 'people/you/is_blind/2026'],
    ['unsupported', 'tax_units/unit/aca_ptc'],
  ]);
});

describe('the command', () => {
  const fileOf = (request: object) =>
    join(scratch({ 'request.json': JSON.stringify(request, null, '\t') }), 'request.json');
  const good = family({ tax_units: { unit: { eitc: { 2026: null } } } });

  test('answers, checks and explains', async () => {
    const file = fileOf(good);
    expect(JSON.parse((await steelyard('household', file)).stdout)).toEqual(calculateHousehold(good));
    expect(JSON.parse((await steelyard('household', file, '--check')).stdout)).toMatchObject({
      status: 'ok',
      problems: [],
    });
    const { stdout } = await steelyard('household', file, '--explain');
    expect(stdout).toMatch(/^eitc<2026> = 4427\n {2}eitc_eligible<2026> = true\n/);
    expect(stdout).toContain('employment_income<2026> = 18000, 0 (given)');
    expect(stdout).toContain('gov.irs.credits.eitc.max[1].amount = 4427');
  });

  test('exits 2 on a bad request, naming its line, and still answers in JSON', async () => {
    const file = fileOf(family({}, { shoe_size: { 2026: 9 } }));
    const { code, stdout, stderr } = await steelyard('household', file);
    expect([code, JSON.parse(stdout).status]).toEqual([2, 'error']);
    expect(stderr).toMatch(/request\.json, line 11: people\/you\/shoe_size/);
    const checked = await steelyard('household', file, '--check');
    expect([checked.code, JSON.parse(checked.stdout).problems.length]).toEqual([2, 1]);
  });
});
