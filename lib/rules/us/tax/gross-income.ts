/** Gross income. Losses are left out here, and come off as an adjustment. */
import { defineVariables, type Formula, type Population } from '../../engine/variable.js';
import { positiveParts } from '../formulas.js';
import { filersTotal } from '../people.js';

/** Each may be a profit or a loss. */
export const BUSINESS_INCOME = [
  'self_employment_income',
  'sstb_self_employment_income',
  'partnership_s_corp_income',
  'farm_operations_income',
  'farm_rent_income',
  'rental_income',
  'estate_income',
];

const OTHER_INCOME = [
  'irs_employment_income',
  'capital_gains',
  'non_sch_d_capital_gains',
  'taxable_interest_income',
  'dividend_income',
  'taxable_pension_income',
  'taxable_retirement_distributions',
  'military_retirement_pay',
  'disability_benefits',
  'taxable_unemployment_compensation',
  'taxable_alimony_income',
  'gambling_winnings',
  'debt_relief',
  'salt_refund_income',
  'ak_permanent_fund_dividend',
  'miscellaneous_income',
];

/** Alimony counts, for payer and payee, only under a divorce from before the 2017 act took effect. */
export function underOldDivorce(variable: string): Formula {
  return (people, p) => {
    const [alimony, year] = [people.number(variable), people.number('divorce_year')];
    const counts = p.scale('gov.irs.ald.alimony_expense.divorce_year_threshold');
    return (i) => alimony[i] * counts.amount(year[i]);
  };
}

/** The part of Social Security that is taxed, given the unit's other income. */
export function taxedBenefits(
  units: Population,
  otherIncome: (unit: number) => number,
): (unit: number) => number {
  const law = units.parameters.under('gov.irs.social_security.taxability');
  const benefits = filersTotal(units, 'social_security');
  const [separate, together] = [units.is('filing_status', 'SEPARATE'), units.flag('cohabitating_spouses')];
  const [lower, upper] = ['base', 'adjusted_base'].map((tier) => {
    const main = law.by(`threshold.${tier}.main`, 'filing_status');
    const cohabiting = law.number(`threshold.${tier}.separate_cohabitating`);
    return main.map((amount, i) => (separate[i] && together[i] ? cohabiting : amount));
  });
  const counted = law.number('combined_income_ss_fraction');
  const [firstRate, firstCap] = [law.number('rate.base.excess'), law.number('rate.base.benefit_cap')];
  const [secondRate, secondCap] = [
    law.number('rate.additional.excess'),
    law.number('rate.additional.benefit_cap'),
  ];
  const bracketRate = law.number('rate.additional.bracket');
  return (i) => {
    const income = otherIncome(i) + counted * benefits[i];
    const first = Math.min(firstCap * benefits[i], firstRate * Math.max(0, income - lower[i]));
    if (income <= upper[i]) return first;
    const carried = Math.min(first, bracketRate * (upper[i] - lower[i]));
    return Math.min(secondCap * benefits[i], secondRate * (income - upper[i]) + carried);
  };
}

export const GROSS_INCOME = [
  ...defineVariables(
    { entity: 'person', reference: '26 U.S.C. 61' },
    {
      pre_tax_contributions: {
        label: 'Pay that goes to plans before income tax',
        reference: '26 U.S.C. 125, 402(e)(3)',
        adds: [
          'traditional_401k_contributions',
          'traditional_403b_contributions',
          'pre_tax_health_insurance_premiums',
          'health_savings_account_payroll_contributions',
        ],
      },
      irs_employment_income: {
        label: 'Wages subject to income tax',
        formula(people) {
          const [wages, deferred] = [
            people.number('employment_income'),
            people.number('pre_tax_contributions'),
          ];
          return (i) => Math.max(0, wages[i] - deferred[i]);
        },
      },
      taxable_unemployment_compensation: {
        label: 'Taxable unemployment compensation',
        reference: '26 U.S.C. 85',
        adds: ['unemployment_compensation'],
      },
      taxable_alimony_income: {
        label: 'Taxable alimony',
        reference: 'Pub. L. 115-97, section 11051',
        formula: underOldDivorce('alimony_income'),
      },
      gross_income_before_social_security: {
        label: "A person's own gross income, without Social Security",
        formula: (people) => positiveParts(people, [...BUSINESS_INCOME, ...OTHER_INCOME]),
      },
      taxable_social_security: {
        label: "A filer's share of the tax unit's taxable Social Security",
        reference: '26 U.S.C. 86',
        definedFor: 'is_tax_unit_head_or_spouse',
        formula(people) {
          const taxUnits = people.group('tax_unit');
          const all = taxUnits.project(filersTotal(taxUnits, 'social_security'));
          const [own, taxed] = [
            people.number('social_security'),
            people.number('tax_unit_taxable_social_security'),
          ];
          return (i) => (all[i] > 0 ? (taxed[i] * own[i]) / all[i] : 0);
        },
      },
      irs_gross_income: {
        label: "Gross income on the tax unit's return",
        definedFor: 'is_tax_unit_head_or_spouse',
        adds: ['gross_income_before_social_security', 'taxable_social_security'],
      },
    },
  ),
  ...defineVariables(
    { entity: 'tax_unit', reference: '26 U.S.C. 86' },
    {
      tax_unit_social_security: {
        label: 'Social Security benefits of the tax unit',
        adds: ['social_security'],
      },
      tax_unit_partnership_s_corp_income: {
        label: 'Partnership and S corporation income of the tax unit',
        reference: '26 U.S.C. 702, 1366',
        adds: ['partnership_s_corp_income'],
      },
      taxable_ss_magi: {
        label: 'Modified AGI for taxing Social Security',
        reference: '26 U.S.C. 86(b)(2)',
        formula(units) {
          const income = filersTotal(
            units,
            'gross_income_before_social_security',
            'tax_exempt_interest_income',
          );
          const adjustments = units.total('adjustments_before_ira', 'traditional_ira_deduction');
          return (i) => income[i] - adjustments[i];
        },
      },
      tax_unit_taxable_social_security: {
        label: 'Taxable Social Security',
        formula(units) {
          const income = units.number('taxable_ss_magi');
          return taxedBenefits(units, (i) => income[i]);
        },
      },
    },
  ),
];
