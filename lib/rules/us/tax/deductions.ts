/** From adjusted gross income to taxable income. */
import { defineVariables, type Formula, type Population } from '../../engine/variable.js';
import { filersTotal } from '../people.js';
import { stepsAbove } from '../formulas.js';

/** Taxes this close are a tie, which goes to the larger deduction. */
const CENT = 0.01;

const STANDARD = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 63(c)' },
  {
    is_irs_aged: {
      label: 'Is old enough for the additional standard deduction',
      entity: 'person',
      type: 'flag',
      reference: '26 U.S.C. 63(f)(1)',
      formula(people, p) {
        const [age, least] = [
          people.number('age'),
          p.number('gov.irs.deductions.standard.aged_or_blind.age_threshold'),
        ];
        return (i) => age[i] >= least;
      },
    },
    basic_standard_deduction: {
      label: 'Basic standard deduction',
      formula(units, p) {
        const law = p.under('gov.irs.deductions.standard');
        const amount = law.by('amount', 'filing_status');
        const isDependant = units.flag('head_or_spouse_is_dependent_elsewhere');
        const earnings = filersTotal(units, 'adjusted_earnings');
        const [least, extra] = [
          law.number('dependent.amount'),
          law.number('dependent.additional_earned_income'),
        ];
        return (i) =>
          isDependant[i] ? Math.min(amount[i], Math.max(least, earnings[i] + extra)) : amount[i];
      },
    },
    aged_blind_count: {
      label: 'Additional standard deductions due',
      stock: true,
      reference: '26 U.S.C. 63(f)',
      formula: (units) => filersTotal(units, 'is_irs_aged', 'is_blind'),
    },
    additional_standard_deduction: {
      label: 'Additional standard deduction for age and blindness',
      reference: '26 U.S.C. 63(f)',
      formula(units, p) {
        const count = units.number('aged_blind_count');
        const amount = p.by('gov.irs.deductions.standard.aged_or_blind.amount', 'filing_status');
        return (i) => count[i] * amount[i];
      },
    },
    standard_deduction: {
      label: 'Standard deduction',
      formula(units) {
        const amount = units.total('basic_standard_deduction', 'additional_standard_deduction');
        const [spouseItemizes, separate] = [
          units.flag('separate_filer_itemizes'),
          units.is('filing_status', 'SEPARATE'),
        ];
        return (i) => (spouseItemizes[i] && separate[i] ? 0 : amount[i]);
      },
    },
    charitable_deduction_for_non_itemizers: {
      label: 'Deduction for cash gifts by those who do not itemise',
      reference: '26 U.S.C. 170(p)',
      formula(units, p) {
        const cash = units.total('charitable_cash_donations');
        const cap = p.by('gov.irs.deductions.itemized.charity.non_itemizers_amount', 'filing_status');
        return (i) => Math.min(cash[i], cap[i]);
      },
    },
  },
);

/** The deductions of 2025 need a Social Security number, and a joint return if married. */
function claimable(units: Population, values: ArrayLike<number>): Float64Array {
  const isFiler = units.members.flag('is_tax_unit_head_or_spouse');
  const hasNumber = units.members.flag('has_work_authorized_ssn');
  const separate = units.project(units.is('filing_status', 'SEPARATE'));
  return units.sum((i) => (isFiler[i] && hasNumber[i] && !separate[i] ? values[i] : 0));
}

/** Tips and overtime: capped, then cut for each whole step of income above a threshold. */
function payDeduction(
  path: string,
  pay: (people: Population) => ArrayLike<number>,
  capKeys: string[],
): Formula {
  return (units, p) => {
    const law = p.under(path);
    if (!law.flag('in_effect')) return () => 0;
    const [amount, income] = [claimable(units, pay(units.members)), units.number('adjusted_gross_income')];
    const [cap, start] = [law.by('cap', ...capKeys), law.by('phase_out.start', 'filing_status')];
    const [step, rate] = [law.number('phase_out.increment'), law.number('phase_out.rate')];
    return (i) => {
      const reduction = rate * step * Math.floor(Math.max(0, income[i] - start[i]) / step);
      return Math.max(0, Math.min(amount[i], cap[i]) - reduction);
    };
  };
}

const SCHEDULE_1A = defineVariables(
  { entity: 'tax_unit' },
  {
    tip_income_deduction_occupation_requirement_met: {
      label: 'Works in an occupation that is customarily tipped, and not a specified service',
      entity: 'person',
      type: 'flag',
      reference: '26 U.S.C. 224(d)',
      formula(people) {
        const service = people.total('business_is_sstb', 'sstb_self_employment_income');
        return people.number('treasury_tipped_occupation_code').map((code, i) => (service[i] ? 0 : code));
      },
    },
    treasury_tipped_occupation_code: {
      label: "Code in the Treasury's list of tipped occupations, or 0",
      entity: 'person',
      stock: true,
    },
    tip_income_deduction: {
      label: 'Deduction for tips',
      reference: '26 U.S.C. 224',
      formula: payDeduction(
        'gov.irs.deductions.tip_income',
        (people) => {
          const qualifies = people.flag('tip_income_deduction_occupation_requirement_met');
          return people.number('tip_income').map((tips, i) => tips * qualifies[i]);
        },
        [],
      ),
    },
    overtime_income_deduction: {
      label: 'Deduction for overtime pay',
      reference: '26 U.S.C. 225',
      formula: payDeduction(
        'gov.irs.deductions.overtime_income',
        (people) => people.number('fsla_overtime_premium'),
        ['filing_status'],
      ),
    },
    additional_senior_deduction: {
      label: 'Deduction for seniors',
      reference: '26 U.S.C. 151(d)(5)(C)',
      formula(units, p) {
        const law = p.under('gov.irs.deductions.senior_deduction');
        const seniors = claimable(units, units.members.flag('is_irs_aged'));
        const [income, joint] = [units.number('adjusted_gross_income'), units.flag('tax_unit_is_joint')];
        const amount = law.number('amount');
        const reductions = [law.scale('phase_out_rate.other'), law.scale('phase_out_rate.joint')];
        return (i) => seniors[i] * Math.max(0, amount - reductions[joint[i]].tax(income[i]));
      },
    },
    qualified_passenger_vehicle_loan_interest: {
      label: 'Interest on a loan for a new car assembled in the United States',
      entity: 'household',
      reference: '26 U.S.C. 163(h)(4)(B)',
    },
    auto_loan_interest_deduction: {
      label: 'Deduction for car loan interest',
      reference: '26 U.S.C. 163(h)(4)',
      formula(units, p) {
        const law = p.under('gov.irs.deductions.auto_loan_interest');
        if (!law.flag('in_effect')) return () => 0;
        // Tax units share the household's loan by their numbers of people.
        const [size, all] = [units.number('tax_unit_size'), units.number('household_size')];
        const paid = units
          .number('qualified_passenger_vehicle_loan_interest')
          .map((sum, i) => (sum * size[i]) / all[i]);
        const [income, start] = [
          units.number('adjusted_gross_income'),
          law.by('phase_out.start', 'filing_status'),
        ];
        const [cap, step, cut] = ['cap', 'phase_out.increment', 'phase_out.step'].map((name) =>
          law.number(name),
        );
        return (i) => Math.max(0, Math.min(paid[i], cap) - cut * stepsAbove(income[i], start[i], step));
      },
    },
    schedule_1a_deductions: {
      label: 'Deductions for tips, overtime, seniors and car loans',
      reference: 'Pub. L. 119-21, sections 70103 and 70201 to 70203',
      adds: [
        'tip_income_deduction',
        'overtime_income_deduction',
        'additional_senior_deduction',
        'auto_loan_interest_deduction',
      ],
    },
  },
);

const TAXABLE_INCOME = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 63' },
  {
    tax_liability_if_itemizing: {
      label: 'Income tax with itemised deductions',
      formula: (units) => units.supposing({ tax_unit_itemizes: true }).number('income_tax'),
    },
    tax_liability_if_not_itemizing: {
      label: 'Income tax with the standard deduction',
      formula: (units) => units.supposing({ tax_unit_itemizes: false }).number('income_tax'),
    },
    tax_unit_itemizes: {
      label: 'Itemises, because that lowers its tax',
      type: 'flag',
      reference: '26 U.S.C. 63(e)',
      formula(units) {
        const itemizing = units.number('tax_liability_if_itemizing');
        const standard = units.number('tax_liability_if_not_itemizing');
        const itemized = units.number('total_itemized_taxable_income_deductions');
        const allowed = units.total('standard_deduction', 'charitable_deduction_for_non_itemizers');
        return (i) =>
          Math.abs(itemizing[i] - standard[i]) < CENT ? itemized[i] > allowed[i] : itemizing[i] < standard[i];
      },
    },
    taxable_income_deductions_if_itemizing: {
      label: 'Deductions from AGI of one who itemises',
      adds: [
        'itemized_taxable_income_deductions',
        'qualified_business_income_deduction',
        'schedule_1a_deductions',
      ],
    },
    taxable_income_deductions_if_not_itemizing: {
      label: 'Deductions from AGI of one who does not itemise',
      adds: [
        'standard_deduction',
        'charitable_deduction_for_non_itemizers',
        'qualified_business_income_deduction',
        'schedule_1a_deductions',
      ],
    },
    taxable_income_deductions: {
      label: 'Deductions from AGI',
      formula(units) {
        const itemizes = units.flag('tax_unit_itemizes');
        const itemized = units.number('taxable_income_deductions_if_itemizing');
        const standard = units.number('taxable_income_deductions_if_not_itemizing');
        return (i) => (itemizes[i] ? itemized[i] : standard[i]);
      },
    },
    taxable_income: {
      label: 'Taxable income',
      formula(units) {
        const [income, deductions] = [
          units.number('adjusted_gross_income'),
          units.number('taxable_income_deductions'),
        ];
        return (i) => Math.max(0, income[i] - deductions[i]);
      },
    },
  },
);

export const DEDUCTIONS = [...STANDARD, ...SCHEDULE_1A, ...TAXABLE_INCOME];
