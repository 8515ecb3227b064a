/** Net income and poverty. What the rules do not calculate counts only if the data gives it. */
import { defineVariables, type Formula, type VariableDefinition } from '../engine/variable.js';
import { rateOn } from './formulas.js';
import { povertyGuideline } from './place.js';
import { BUSINESS_INCOME } from './tax/gross-income.js';

const MARKET_INCOME = [
  'employment_income',
  ...BUSINESS_INCOME,
  'capital_gains',
  'non_sch_d_capital_gains',
  'interest_income',
  'dividend_income',
  'pension_income',
  'military_retirement_pay',
  'retirement_distributions',
  'disability_benefits',
  'alimony_income',
  'gambling_winnings',
  'debt_relief',
  'ak_permanent_fund_dividend',
  'miscellaneous_income',
];

const BENEFITS = [
  'social_security',
  'ssi',
  'ssi_state_supplement',
  'snap',
  'tanf',
  'unemployment_compensation',
  'workers_compensation',
  'veterans_benefits',
  'survivor_benefits',
  'child_support_received',
  'financial_assistance',
];

const TAXES_BUT_INCOME_TAX = ['employee_payroll_tax', 'self_employment_tax', 'state_income_tax'];
const SPM = 'gov.census.spm';

function guidelineFor(size: string): VariableDefinition {
  return {
    label: 'Poverty guideline for a unit of this size',
    reference: '42 U.S.C. 9902(2)',
    formula: (units, p) => povertyGuideline(p, units.number(size)),
  };
}

function shortOf(line: string): Formula {
  return (units) => {
    const [threshold, income] = [units.number(line), units.number('spm_unit_net_income')];
    return (i) => Math.max(0, threshold[i] - income[i]);
  };
}

const NET = defineVariables(
  { entity: 'household' },
  {
    state_income_tax: { label: 'State income tax, as given', entity: 'tax_unit' },
    market_income: {
      label: 'Income from work, business, investments and pensions',
      entity: 'person',
      adds: MARKET_INCOME,
    },
    household_market_income: { label: 'Market income of the household', adds: ['market_income'] },
    household_benefits: { label: 'Cash benefits, SNAP and private transfers', adds: BENEFITS },
    household_refundable_tax_credits: {
      label: 'Refundable federal credits',
      adds: ['income_tax_refundable_credits'],
    },
    household_tax_before_refundable_credits: {
      label: 'Income and payroll taxes before refundable credits',
      adds: ['income_tax_before_refundable_credits', ...TAXES_BUT_INCOME_TAX],
    },
    household_tax: {
      label: 'Income and payroll taxes',
      adds: ['household_tax_before_refundable_credits'],
      subtracts: ['household_refundable_tax_credits'],
    },
    household_net_income: {
      label: 'Market income and benefits, less taxes. State tax and TANF count only if given',
      adds: ['household_market_income', 'household_benefits'],
      subtracts: ['household_tax'],
    },
  },
);

const POVERTY = defineVariables(
  { entity: 'spm_unit', reference: 'Census Bureau, Supplemental Poverty Measure technical documentation' },
  {
    tax_unit_fpg: { ...guidelineFor('tax_unit_size'), entity: 'tax_unit' },
    spm_unit_fpg: guidelineFor('spm_unit_size'),
    spm_unit_tenure_type: {
      label: 'Housing tenure',
      type: 'text',
      labels: ['RENTER', 'OWNER_WITH_MORTGAGE', 'OWNER_WITHOUT_MORTGAGE'],
    },
    spm_unit_geographic_adjustment: {
      label: 'Factor on the threshold for local rents',
      stock: true,
      default: 1,
    },
    spm_unit_capped_housing_subsidy: 'Value of housing assistance',
    spm_unit_capped_work_childcare_expenses: {
      label: 'Costs of work and child care',
      adds: ['childcare_expenses'],
    },
    spm_unit_spm_threshold: {
      label: 'Supplemental Poverty Measure threshold',
      formula(units, p) {
        const scale = p.under(`${SPM}.equivalence`);
        const [child, firstChild, economies, couple] = [
          'child',
          'first_child_of_lone_parent',
          'economies',
          'couple',
        ].map((name) => scale.number(name));
        const equivalent = (adults: number, children: number): number => {
          if (children === 0 && adults <= 2) return adults === 2 ? couple : 1;
          return (adults + child * children + (adults === 1 ? firstChild - child : 0)) ** economies;
        };
        const [size, minors] = [units.number('spm_unit_size'), units.sum('is_child')];
        const [base, local] = [
          p.by(`${SPM}.threshold`, 'spm_unit_tenure_type'),
          units.number('spm_unit_geographic_adjustment'),
        ];
        return (i) => {
          const adults = Math.max(1, size[i] - minors[i]);
          return (base[i] * local[i] * equivalent(adults, size[i] - adults)) / equivalent(2, 2);
        };
      },
    },
    spm_unit_market_income: { label: 'Market income of the SPM unit', adds: ['market_income'] },
    spm_unit_benefits: {
      label: 'Benefits of the SPM unit',
      adds: [...BENEFITS, 'spm_unit_capped_housing_subsidy'],
    },
    spm_unit_taxes: {
      label: 'Income and payroll taxes of the SPM unit',
      adds: ['income_tax', ...TAXES_BUT_INCOME_TAX],
    },
    spm_unit_spm_expenses: {
      label: 'Medical, work and child support costs',
      adds: [
        'medical_expenses_without_part_b',
        'medicare_part_b_premium',
        'spm_unit_capped_work_childcare_expenses',
        'child_support_expense',
      ],
    },
    spm_unit_net_income: {
      label: 'Resources for the Supplemental Poverty Measure',
      adds: ['spm_unit_market_income', 'spm_unit_benefits'],
      subtracts: ['spm_unit_taxes', 'spm_unit_spm_expenses'],
    },
    poverty_line: { label: 'Poverty line', adds: ['spm_unit_spm_threshold'] },
    deep_poverty_line: {
      label: 'Deep poverty line',
      formula: rateOn('poverty_line', `${SPM}.deep_poverty_share`),
    },
    poverty_gap: { label: 'Shortfall from the poverty line', formula: shortOf('poverty_line') },
    deep_poverty_gap: {
      label: 'Shortfall from the deep poverty line',
      formula: shortOf('deep_poverty_line'),
    },
    in_poverty: { label: 'Is in poverty', type: 'flag', formula: (units) => units.number('poverty_gap') },
    spm_unit_is_in_spm_poverty: {
      label: 'Is in poverty',
      type: 'flag',
      formula: (units) => units.flag('in_poverty'),
    },
    in_deep_poverty: {
      label: 'Is in deep poverty',
      type: 'flag',
      formula: (units) => units.number('deep_poverty_gap'),
    },
    person_in_poverty: {
      label: 'Is in an SPM unit that is in poverty',
      entity: 'person',
      type: 'flag',
      formula: (people) => people.flag('in_poverty'),
    },
  },
);

export const NET_INCOME = [...NET, ...POVERTY];
