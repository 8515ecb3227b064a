/** The deduction for qualified business income. */
import { defineVariables, type Formula, type Population } from '../../engine/variable.js';
import { filersTotal } from '../people.js';
import { BUSINESS_INCOME } from './gross-income.js';
import { phasedOut } from '../formulas.js';

const LAW = 'gov.irs.deductions.qbi';
const SERVICE_INCOME = 'sstb_self_employment_income';
const ORDINARY_INCOME = BUSINESS_INCOME.filter((source) => source !== SERVICE_INCOME);

function qualified(people: Population, sources: readonly string[]): Float64Array {
  const total = new Float64Array(people.size);
  for (const source of sources) {
    const qualifies = people.flag(`${source}_would_be_qualified`);
    people.number(source).forEach((amount, i) => (total[i] += amount * qualifies[i]));
  }
  return total;
}

/** The deductions of the self-employed come off each kind of business in proportion to its profit. */
function netOfDeductions(own: readonly string[], other: readonly string[]): Formula {
  return (people) => {
    const [income, otherIncome] = [qualified(people, own), qualified(people, other)];
    const deductions = people.total(
      'self_employment_tax_ald_person',
      'self_employed_health_insurance_ald_person',
      'self_employed_pension_contribution_ald_person',
    );
    return (i) =>
      income[i] > 0
        ? income[i] - (deductions[i] * income[i]) / (income[i] + Math.max(0, otherIncome[i]))
        : income[i];
  };
}

export const BUSINESS_DEDUCTION = [
  ...defineVariables(
    { entity: 'person', type: 'flag', reference: '26 U.S.C. 199A(c)' },
    Object.fromEntries(
      BUSINESS_INCOME.map((source) => [
        `${source}_would_be_qualified`,
        { label: `The ${source} is from a qualified business`, default: source !== 'estate_income' },
      ]),
    ),
  ),
  ...defineVariables(
    { entity: 'person', reference: '26 U.S.C. 199A' },
    {
      w2_wages_from_qualified_business: 'Share of the wages that the business paid',
      unadjusted_basis_qualified_property: {
        label: "Share of the business's property, at cost",
        stock: true,
      },
      business_is_sstb: { label: 'The business is a specified service', type: 'flag' },
      qualified_business_income: {
        label: 'Qualified business income or loss',
        formula: netOfDeductions(ORDINARY_INCOME, [SERVICE_INCOME]),
      },
      sstb_qualified_business_income: {
        label: 'Qualified income or loss from specified services',
        formula: netOfDeductions([SERVICE_INCOME], ORDINARY_INCOME),
      },
      qbid_amount: {
        label: "A filer's deduction before the limit by taxable income",
        reference: '26 U.S.C. 199A(b), (d)(3); 26 CFR 1.199A-1(d)(2)(iii)',
        definedFor: 'is_tax_unit_head_or_spouse',
        formula(people, p) {
          const law = p.under(LAW);
          const [rate, wageRate, lowerWageRate, propertyRate, trustRate] = [
            'rate',
            'w2_wages.rate',
            'w2_wages.alt_rate',
            'business_property.rate',
            'reit_ptp_rate',
          ].map((name) => law.number(`max.${name}`));
          const income = people.number('taxable_income_less_qbid');
          const start = law.by('phase_out.start', 'filing_status');
          const length = law.by('phase_out.length', 'filing_status');
          const phase = income.map((amount, i) => phasedOut(amount, start[i], length[i]));
          const isService = people.flag('business_is_sstb');
          const [ordinary, service] = [
            people.number('qualified_business_income'),
            people.number('sstb_qualified_business_income'),
          ];
          const counted = (i: number): number => (isService[i] ? 1 - phase[i] : 1);
          const own = ordinary.map((amount, i) => amount * counted(i) + service[i] * (1 - phase[i]));

          // One spouse's loss comes off the other's profit.
          const taxUnits = people.group('tax_unit');
          const isFiler = people.flag('is_tax_unit_head_or_spouse');
          const net = taxUnits.project(taxUnits.sum((i) => isFiler[i] * own[i]));

          const wages = people.number('w2_wages_from_qualified_business');
          const property = people.number('unadjusted_basis_qualified_property');
          const trusts = people.number('qualified_reit_and_ptp_income');
          return (i) => {
            const full = rate * Math.max(0, Math.min(own[i], net[i]));
            const limit =
              (ordinary[i] > 0 ? counted(i) : 1 - phase[i]) *
              Math.max(wageRate * wages[i], lowerWageRate * wages[i] + propertyRate * property[i]);
            return full - phase[i] * Math.max(0, full - limit) + trustRate * Math.max(0, trusts[i]);
          };
        },
      },
    },
  ),
  ...defineVariables(
    { entity: 'tax_unit' },
    {
      taxable_income_less_qbid: {
        label: 'Taxable income before the deduction for business income',
        reference: '26 U.S.C. 199A(e)(1)',
        formula(units) {
          const [income, others] = [
            units.number('adjusted_gross_income'),
            units.number('schedule_1a_deductions'),
          ];
          const itemizes = units.flag('tax_unit_itemizes');
          const itemized = units.number('total_itemized_taxable_income_deductions');
          const standard = units.total('standard_deduction', 'charitable_deduction_for_non_itemizers');
          return (i) => Math.max(0, income[i] - others[i] - (itemizes[i] ? itemized[i] : standard[i]));
        },
      },
      qualified_business_income_deduction: {
        label: 'Deduction for qualified business income',
        reference: '26 U.S.C. 199A(a), (i)',
        formula(units, p) {
          const law = p.under(LAW);
          const amount = filersTotal(units, 'qbid_amount');
          const [income, gain] = [units.number('taxable_income_less_qbid'), units.number('net_capital_gain')];
          const business = filersTotal(units, 'qualified_business_income', 'sstb_qualified_business_income');
          const rate = law.number('max.rate');
          const floor = law.flag('deduction_floor.in_effect')
            ? law.scale('deduction_floor.amount')
            : undefined;
          return (i) =>
            Math.max(
              Math.min(amount[i], rate * Math.max(0, income[i] - gain[i])),
              floor?.amount(business[i]) ?? 0,
            );
        },
      },
    },
  ),
];
