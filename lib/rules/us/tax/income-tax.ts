/** Federal income tax, and what each of the larger deductions costs. */
import { defineVariables, type Variable } from '../../engine/variable.js';
import { positiveParts } from '../formulas.js';
import { EARLIER_CREDITS } from './other-credits.js';

const TOTALS = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 1, 26' },
  {
    income_tax_before_credits: {
      label: 'Regular and minimum tax',
      adds: ['regular_tax_before_credits', 'alternative_minimum_tax'],
    },
    income_tax_non_refundable_credits: {
      label: 'Non-refundable credits, used or not',
      adds: [...EARLIER_CREDITS, 'non_refundable_ctc'],
    },
    income_tax_capped_non_refundable_credits: {
      label: 'Non-refundable credits that offset tax',
      formula(units) {
        const [credits, tax] = [
          units.number('income_tax_non_refundable_credits'),
          units.number('income_tax_before_credits'),
        ];
        return (i) => Math.min(credits[i], tax[i]);
      },
    },
    income_tax_before_refundable_credits: {
      label: 'Federal income tax before refundable credits',
      adds: ['income_tax_before_credits', 'net_investment_income_tax'],
      subtracts: ['income_tax_capped_non_refundable_credits'],
    },
    income_tax_refundable_credits: {
      label: 'Refundable credits, without the premium tax credit',
      reference: '26 U.S.C. 6401(b)',
      adds: ['eitc', 'refundable_ctc', 'refundable_american_opportunity_credit'],
    },
    income_tax: {
      label: 'Federal income tax, net of refundable credits',
      adds: ['income_tax_before_refundable_credits'],
      subtracts: ['income_tax_refundable_credits'],
    },
    income_tax_positive: {
      label: 'Federal income tax, if above zero',
      formula: (units) => positiveParts(units, ['income_tax']),
    },
  },
);

/** `<variable>_expenditure`: the income tax that a household would add if a deduction were repealed. */
export function taxExpenditure(deduction: string): Variable {
  return {
    name: `${deduction}_expenditure`,
    entity: 'household',
    type: 'number',
    period: 'year',
    label: `Income tax saved by ${deduction}`,
    reference: '2 U.S.C. 622(3)',
    formula(households) {
      const repealed = households.supposing({ [deduction]: 0 }).total('income_tax');
      const baseline = households.total('income_tax');
      return (i) => repealed[i] - baseline[i];
    },
  };
}

const REPEALABLE = [
  'salt_deduction',
  'medical_expense_deduction',
  'charitable_deduction',
  'deductible_mortgage_interest',
  'interest_deduction',
  'qualified_business_income_deduction',
  'standard_deduction',
  'student_loan_interest_ald',
  'traditional_ira_deduction',
  'tip_income_deduction',
  'overtime_income_deduction',
  'additional_senior_deduction',
  'auto_loan_interest_deduction',
];

export const INCOME_TAX = [...TOTALS, ...REPEALABLE.map(taxExpenditure)];
