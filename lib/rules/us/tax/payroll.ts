/** Social Security and Medicare taxes on wages and self-employment. */
import { defineVariables } from '../../engine/variable.js';
import { rateOn } from '../formulas.js';
import { filersTotal } from '../people.js';

const WAGES = defineVariables(
  { entity: 'person', reference: '26 U.S.C. 3101, 3111, 3121(a)' },
  {
    payroll_tax_gross_wages: {
      label: 'Wages subject to payroll tax',
      formula(people) {
        const wages = people.number('employment_income');
        const exempt = people.total(
          'pre_tax_health_insurance_premiums',
          'health_savings_account_payroll_contributions',
        );
        return (i) => Math.max(0, wages[i] - exempt[i]);
      },
    },
    taxable_earnings_for_social_security: {
      label: 'Wages subject to Social Security tax',
      formula(people, p) {
        const wages = people.number('payroll_tax_gross_wages');
        const cap = p.number('gov.irs.payroll.social_security.cap');
        return (i) => Math.min(wages[i], cap);
      },
    },
    employee_social_security_tax: {
      label: "Employee's Social Security tax",
      formula: rateOn(
        'taxable_earnings_for_social_security',
        'gov.irs.payroll.social_security.rate.employee',
      ),
    },
    employer_social_security_tax: {
      label: "Employer's Social Security tax",
      formula: rateOn(
        'taxable_earnings_for_social_security',
        'gov.irs.payroll.social_security.rate.employer',
      ),
    },
    employee_medicare_tax: {
      label: "Employee's Medicare tax",
      formula: rateOn('payroll_tax_gross_wages', 'gov.irs.payroll.medicare.rate.employee'),
    },
    employer_medicare_tax: {
      label: "Employer's Medicare tax",
      formula: rateOn('payroll_tax_gross_wages', 'gov.irs.payroll.medicare.rate.employer'),
    },
  },
);

const SELF_EMPLOYMENT = defineVariables(
  { entity: 'person', reference: '26 U.S.C. 1401, 1402' },
  {
    self_employment_net_profit: {
      label: 'Net profit from all self-employment',
      adds: [
        'total_self_employment_income',
        'farm_operations_income',
        'partnership_self_employment_net_earnings',
      ],
    },
    taxable_self_employment_income: {
      label: 'Net earnings from self-employment',
      reference: '26 U.S.C. 1402(a)(12), (b)(2)',
      formula(people, p) {
        const profit = people.number('self_employment_net_profit');
        const law = p.under('gov.irs.self_employment');
        const rates = law.number('rate.social_security') + law.number('rate.medicare');
        const share = 1 - rates * p.number('gov.irs.ald.misc.employer_share');
        const least = law.number('net_earnings_exemption');
        return (i) => (profit[i] * share < least ? 0 : profit[i] * share);
      },
    },
    social_security_taxable_self_employment_income: {
      label: 'Self-employment earnings subject to Social Security tax',
      formula(people, p) {
        const earnings = people.number('taxable_self_employment_income');
        const wages = people.number('taxable_earnings_for_social_security');
        const cap = p.number('gov.irs.payroll.social_security.cap');
        return (i) => Math.min(earnings[i], Math.max(0, cap - wages[i]));
      },
    },
    self_employment_social_security_tax: {
      label: 'Social Security tax on self-employment',
      formula: rateOn(
        'social_security_taxable_self_employment_income',
        'gov.irs.self_employment.rate.social_security',
      ),
    },
    self_employment_medicare_tax: {
      label: 'Medicare tax on self-employment',
      formula: rateOn('taxable_self_employment_income', 'gov.irs.self_employment.rate.medicare'),
    },
    self_employment_tax: {
      label: 'Self-employment tax',
      adds: ['self_employment_social_security_tax', 'self_employment_medicare_tax'],
    },
  },
);

const TOTALS = defineVariables(
  { entity: 'tax_unit' },
  {
    additional_medicare_tax: {
      label: 'Additional Medicare tax',
      reference: '26 U.S.C. 3101(b)(2), 1401(b)(2)',
      formula(units, p) {
        const earnings = filersTotal(units, 'payroll_tax_gross_wages', 'taxable_self_employment_income');
        const threshold = p.by('gov.irs.payroll.medicare.additional.exclusion', 'filing_status');
        const rate = p.number('gov.irs.payroll.medicare.additional.rate');
        return (i) => rate * Math.max(0, earnings[i] - threshold[i]);
      },
    },
    employee_payroll_tax: {
      label: "Employees' federal payroll taxes",
      reference: '26 U.S.C. 3101',
      adds: ['employee_social_security_tax', 'employee_medicare_tax', 'additional_medicare_tax'],
    },
  },
);

export const PAYROLL = [...WAGES, ...SELF_EMPLOYMENT, ...TOTALS];
