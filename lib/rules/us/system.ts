import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CORE_SCHEMA, load } from 'js-yaml';
import type { ParameterDefinitions } from '../engine/parameters.js';
import { createRuleSystem, type RuleSystem } from '../engine/system.js';
import { MEDICAID } from './benefits/medicaid.js';
import { MEDICARE } from './benefits/medicare.js';
import { SNAP_INCOME } from './benefits/snap-income.js';
import { SNAP_MEMBERS } from './benefits/snap-members.js';
import { SNAP } from './benefits/snap.js';
import { SSI } from './benefits/ssi.js';
import { INPUTS } from './inputs.js';
import { NET_INCOME } from './net-income.js';
import { PEOPLE } from './people.js';
import { PLACE, placeIn } from './place.js';
import { takeUpFlags } from './take-up.js';
import { ADJUSTMENTS } from './tax/adjustments.js';
import { BUSINESS_DEDUCTION } from './tax/business-income.js';
import { CHILD_CREDIT } from './tax/child-credit.js';
import { DEDUCTIONS } from './tax/deductions.js';
import { EITC } from './tax/eitc.js';
import { FILING } from './tax/filing.js';
import { GROSS_INCOME } from './tax/gross-income.js';
import { INCOME_TAX } from './tax/income-tax.js';
import { ITEMIZED } from './tax/itemized.js';
import { OTHER_CREDITS } from './tax/other-credits.js';
import { PAYROLL } from './tax/payroll.js';
import { RATES } from './tax/rates.js';

import { RETIREMENT } from './tax/retirement.js';

const OMITTED: readonly (readonly [RegExp, string])[] = [
  [/^(state|[a-z]{2})_(income_tax|eitc|ctc|agi|taxable_income)(_|$)/, 'state income tax'],
  [/^([a-z]{2}_)?tanf(_|$)/, 'TANF'],
  [/(^|_)(aca_ptc|premium_tax_credit)(_|$)/, 'ACA credits'],
];

function whyOmitted(variable: string): string | undefined {
  const topic = OMITTED.find(([pattern]) => pattern.test(variable))?.[1];
  return (
    topic &&
    `the built-in rules do not calculate ${topic}, such as ${variable}; ` +
      'give it as an input, or use the policyengine-us rules'
  );
}

/** Every thread reads these, and they need no places for errors, so the quicker of our two parsers does it. */
function readParameterFiles(): ParameterDefinitions {
  const folder = join(import.meta.dirname, 'parameters');
  const files = readdirSync(folder).filter((name) => name.endsWith('.yaml'));
  const parsed = files
    .sort()
    .map(
      (name) =>
        load(readFileSync(join(folder, name), 'utf8'), { schema: CORE_SCHEMA }) as ParameterDefinitions,
    );
  return Object.fromEntries(parsed.flatMap((definitions) => Object.entries(definitions)));
}

/** Federal taxes and the main benefits of the United States. */
export const US_RULES: RuleSystem = createRuleSystem({
  name: 'the built-in rules',
  years: [2023, 2026],
  variables: [
    ...[
      PEOPLE,
      PLACE,
      INPUTS,
      FILING,
      PAYROLL,
      RETIREMENT,
      GROSS_INCOME,
      ADJUSTMENTS,
      ITEMIZED,
      BUSINESS_DEDUCTION,
    ],
    ...[DEDUCTIONS, RATES, OTHER_CREDITS, EITC, CHILD_CREDIT, INCOME_TAX],
    ...[SSI, MEDICARE, SNAP_MEMBERS, SNAP_INCOME, SNAP, MEDICAID, NET_INCOME],
  ].flat(),
  parameters: readParameterFiles,
  takeUpFlags,
  placeIn,
  // California, as in PolicyEngine.
  assumedState: 6,
  whyOmitted,
});
