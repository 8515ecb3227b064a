import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describePlace } from '../../lib/common/errors.js';
import { runCases } from '../../lib/rules/cases/run-cases.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';

const CASES = join(import.meta.dirname, 'cases');

test.each(await runCases(CASES))('$name', ({ status, reasons, place }) => {
  expect({ status, reasons }, describePlace(place)).toEqual({ status: 'passed', reasons: [] });
});

const run = async (yaml: string) => runCases(scratch({ 'deep/case.yml': yaml }));
const wages = 'period: 2024\n  input: { employment_income: 5_000 * 12 }';

test.each([
  ['output: { income_tax: 5216 }', 'passed', undefined],
  ['output: { income_tax: 5217 }', 'failed', 'income_tax in 2024 is 5216, not 5217'],
  ['output: { income_tax: 5217 }\n  margin: 1', 'passed', undefined],
  ['output: { income_tax: 5218 }\n  absolute_error_margin: 1', 'failed', 'not 5218'],
  ['output: { income_tax: 5250 }\n  relative_error_margin: 0.01', 'passed', undefined],
  ['output: { filing_status: JOINT }\n  margin: 9', 'failed', 'is SINGLE'],
  ['output: { tax_unit_is_filer: false }\n  margin: 9', 'failed', 'is true'],
  ['output: { income_tax: [5216, 5216] }', 'failed', '2 expected values for 1'],
  ['output: { income_tax: null }', 'failed', 'not null'],
  ['output: {}', 'failed', 'needs a period, an input and an output'],
  ['output: { income_tax: 5216 }\n  marign: 1', 'failed', 'did you mean "margin"'],
  ['output: { income_taks: 0 }', 'unsupported', 'did you mean "income_tax"'],
  ['output: { tanf: 0 }', 'unsupported', 'do not calculate TANF'],
  ['output: { income_tax: { 2019: 0 } }', 'unsupported', 'not 2019'],
])('a case with %j is %s', async (rest, status, reason) => {
  const [result] = await run(`- ${wages}\n  ${rest}`);
  expect(result.status).toBe(status);
  expect(result.reasons.join()).toContain(reason ?? '');
});

test('an input with dots in its name sets a parameter', async () => {
  const [result] = await run(
    '- period: 2024\n  input: { gov.irs.deductions.standard.amount.SINGLE: 1 }\n  output: { standard_deduction: 1 }',
  );
  expect(result.status).toBe('passed');
});

test('the command names a failing case and exits 3, and refuses a folder with none', async () => {
  const folder = scratch({
    'a.yaml': `- name: first\n  ${wages}\n  output: { eitc: 0 }\n- name: second\n  ${wages}\n  output: { eitc: 1 }`,
  });
  const failed = await steelyard('test', folder);
  expect(failed).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(/failed: second \(.*a\.yaml, line 5\)[^]*1 passed, 1 failed/),
  });
  expect(await steelyard('test', scratch())).toMatchObject({ code: 2 });
  expect(await steelyard('test', join(CASES, 'ssi.yaml'))).toMatchObject({ code: 0 });
});
