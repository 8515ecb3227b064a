/** Credits for care, age and disability, education and saving. */
import { defineVariables, type Formula, type Population } from '../../engine/variable.js';
import { filersTotal } from '../people.js';
import { phasedOut, stepsAbove } from '../formulas.js';

/** The credits that offset tax before the child tax credit does, in the order of Schedule 3's worksheets. */
export const EARLIER_CREDITS = [
  'foreign_tax_credit',
  'cdcc',
  'elderly_disabled_credit',
  'non_refundable_american_opportunity_credit',
  'lifetime_learning_credit',
  'savers_credit',
];

/** A credit's `_potential`, as far as the credits before it have left tax to offset. */
function withinTax(credit: string): Formula {
  return (units) => {
    const [amount, tax] = [units.number(`${credit}_potential`), units.number('income_tax_before_credits')];
    const used = units.total(...EARLIER_CREDITS.slice(0, EARLIER_CREDITS.indexOf(credit)));
    return (i) => Math.min(amount[i], Math.max(0, tax[i] - used[i]));
  };
}

const CARE = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 21' },
  {
    is_cdcc_eligible: {
      label: 'Is someone whose care counts for the credit',
      entity: 'person',
      type: 'flag',
      formula(people, p) {
        const [age, isDependant] = [people.number('age'), people.flag('is_tax_unit_dependent')];
        const [needsCare, married] = [
          people.flag('is_incapable_of_self_care'),
          people.flag('tax_unit_married'),
        ];
        const [claimable, limit] = [
          people.flag('is_claimable_dependent'),
          p.number('gov.irs.credits.cdcc.eligibility.child_age'),
        ];
        return (i) =>
          isDependant[i] ? (claimable[i] && age[i] < limit) || needsCare[i] : married[i] && needsCare[i];
      },
    },
    count_cdcc_eligible: {
      label: 'People whose care counts for the credit',
      stock: true,
      formula(units) {
        const [all, spouses] = [units.total('is_cdcc_eligible'), filersTotal(units, 'is_cdcc_eligible')];
        // One of the spouses is the taxpayer.
        return (i) => all[i] - Math.max(0, spouses[i] - 1);
      },
    },
    tax_unit_childcare_expenses: {
      label: "The tax unit's share of child care costs, by the people cared for",
      formula(units) {
        const { members } = units;
        const spmUnits = units.group('spm_unit');
        const [costs, isCaredFor] = [members.number('childcare_expenses'), members.flag('is_cdcc_eligible')];
        const caredFor = spmUnits.project(spmUnits.sum(isCaredFor));
        return units.sum((i) => (isCaredFor[i] ? costs[i] / caredFor[i] : 0));
      },
    },
    cdcc_relevant_expenses: {
      label: 'Care costs that count for the credit',
      reference: '26 U.S.C. 21(c), (d)',
      formula(units, p) {
        const law = p.under('gov.irs.credits.cdcc');
        const { members } = units;
        const [spent, count] = [
          units.number('tax_unit_childcare_expenses'),
          units.number('count_cdcc_eligible'),
        ];
        const [each, mostPeople] = [law.number('max'), law.number('eligibility.max')];
        const [earnings, isFiler] = [
          members.number('adjusted_earnings'),
          members.flag('is_tax_unit_head_or_spouse'),
        ];
        const cannotWork = members.total('is_full_time_student', 'is_incapable_of_self_care');
        const [married, deemed] = [units.flag('tax_unit_married'), law.scale('deemed_earned_income')];
        const floor = units.project((i) => married[i] * deemed.amount(count[i]));
        const lower = units.max((i) =>
          isFiler[i] ? -Math.max(earnings[i], cannotWork[i] ? floor[i] : 0) : -Infinity,
        );
        // Only one spouse can be deemed to have earnings.
        const higher = units.max((i) => isFiler[i] * earnings[i]);
        return (i) => Math.min(spent[i], each * Math.min(count[i], mostPeople), -lower[i], higher[i]);
      },
    },
    cdcc_rate: {
      label: 'Share of care costs that is credited',
      stock: true,
      reference: '26 U.S.C. 21(a)(2)',
      formula(units, p) {
        const law = p.under('gov.irs.credits.cdcc.phase_out');
        const income = units.number('adjusted_gross_income');
        const [most, least, cut, start, step] = ['max', 'min', 'rate', 'start', 'increment'].map((name) =>
          law.number(name),
        );
        const first = (i: number): number => Math.max(least, most - cut * stepsAbove(income[i], start, step));
        const second = law.under('amended_structure');
        if (!second.flag('applies')) return first;
        const [from, by] = [
          second.by('second_start', 'filing_status'),
          second.by('second_increment', 'filing_status'),
        ];
        const floor = second.number('second_min');
        return (i) => Math.max(floor, first(i) - cut * stepsAbove(income[i], from[i], by[i]));
      },
    },
    cdcc_potential: {
      label: 'Care credit before the limit by tax',
      formula(units) {
        const [spent, rate] = [units.number('cdcc_relevant_expenses'), units.number('cdcc_rate')];
        const separate = units.is('filing_status', 'SEPARATE');
        return (i) => (separate[i] ? 0 : rate[i] * spent[i]);
      },
    },
    cdcc: { label: 'Child and dependent care credit', formula: withinTax('cdcc') },
  },
);

const ELDERLY = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 22' },
  {
    retired_on_total_disability: { label: 'Retired on total disability', entity: 'person', type: 'flag' },
    total_disability_payments: { label: 'Taxable disability income', entity: 'person' },
    section_22_income: {
      label: 'The amount on which the credit for the elderly or disabled is figured',
      formula(units, p) {
        const law = p.under('gov.irs.credits.elderly_or_disabled');
        const { members } = units;
        const [age, least] = [members.number('age'), law.number('age')];
        const [isFiler, retired] = [
          members.flag('is_tax_unit_head_or_spouse'),
          members.flag('retired_on_total_disability'),
        ];
        const payments = members.number('total_disability_payments');
        const [one, two, apart] = ['one_qualified', 'two_qualified', 'separate'].map((name) =>
          law.number(`amount.${name}`),
        );
        const qualified = units.sum((i) => isFiler[i] && (age[i] >= least || retired[i]));
        const ceiling = units.sum((i) => isFiler[i] * (age[i] >= least ? one : retired[i] * payments[i]));
        const [separate, together] = [
          units.is('filing_status', 'SEPARATE'),
          units.flag('cohabitating_spouses'),
        ];
        const benefits = filersTotal(
          units,
          'social_security',
          'tax_exempt_pension_income',
          'veterans_benefits',
        );
        const [taxed, income] = [
          units.number('tax_unit_taxable_social_security'),
          units.number('adjusted_gross_income'),
        ];
        const [start, rate] = [law.by('phase_out.threshold', 'filing_status'), law.number('phase_out.rate')];
        return (i) => {
          const initial = separate[i] ? (together[i] ? 0 : apart) : qualified[i] > 1 ? two : one;
          const reduction = benefits[i] - taxed[i] + rate * Math.max(0, income[i] - start[i]);
          return Math.max(0, Math.min(initial, ceiling[i]) - reduction);
        };
      },
    },
    elderly_disabled_credit_potential: {
      label: 'Credit for the elderly or disabled, before the limit by tax',
      formula(units, p) {
        const [base, rate] = [
          units.number('section_22_income'),
          p.number('gov.irs.credits.elderly_or_disabled.rate'),
        ];
        return (i) => rate * base[i];
      },
    },
    elderly_disabled_credit: {
      label: 'Credit for the elderly or disabled',
      formula: withinTax('elderly_disabled_credit'),
    },
  },
);

/** The share of an education credit that is left after withdrawal. */
function educationShare(units: Population, path: string): (unit: number) => number {
  const law = units.parameters.under(`gov.irs.credits.education.${path}`);
  const [income, joint] = [units.number('adjusted_gross_income'), units.flag('tax_unit_is_joint')];
  const [separate, isDependant] = [
    units.is('filing_status', 'SEPARATE'),
    units.flag('head_or_spouse_is_dependent_elsewhere'),
  ];
  const [start, length] = ['start', 'length'].map((name) => [
    law.number(`${name}.single`),
    law.number(`${name}.joint`),
  ]);
  return (i) =>
    separate[i] || isDependant[i] ? 0 : 1 - phasedOut(income[i], start[joint[i]], length[joint[i]]);
}

const EDUCATION = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 25A' },
  {
    is_eligible_for_american_opportunity_credit: {
      label: 'Is in the first four years of college, at least half time',
      entity: 'person',
      type: 'flag',
    },
    is_eligible_for_lifetime_learning_credit: {
      label: 'Paid tuition to an eligible institution',
      entity: 'person',
      type: 'flag',
      default: true,
    },
    american_opportunity_credit: {
      label: 'American opportunity credit, before the limit by tax',
      formula(units, p) {
        const tuition = units.members.number('qualified_tuition_expenses');
        const eligible = units.members.flag('is_eligible_for_american_opportunity_credit');
        const scale = p.scale('gov.irs.credits.education.american_opportunity_credit.amount');
        const [amount, share] = [
          units.sum((i) => eligible[i] && scale.tax(tuition[i])),
          educationShare(units, 'phase_out'),
        ];
        return (i) => amount[i] * share(i);
      },
    },
    refundable_american_opportunity_credit: {
      label: 'Refundable American opportunity credit',
      formula(units, p) {
        const share = p.number('gov.irs.credits.education.american_opportunity_credit.refundability');
        return units.number('american_opportunity_credit').map((credit) => share * credit);
      },
    },
    non_refundable_american_opportunity_credit_potential: {
      label: 'The rest of the American opportunity credit, before the limit by tax',
      adds: ['american_opportunity_credit'],
      subtracts: ['refundable_american_opportunity_credit'],
    },
    non_refundable_american_opportunity_credit: {
      label: 'Non-refundable American opportunity credit',
      formula: withinTax('non_refundable_american_opportunity_credit'),
    },
    lifetime_learning_credit_potential: {
      label: 'Lifetime learning credit, before the limit by tax',
      formula(units, p) {
        const law = p.under('gov.irs.credits.education.lifetime_learning_credit');
        const { members } = units;
        const [tuition, eligible] = [
          members.number('qualified_tuition_expenses'),
          members.flag('is_eligible_for_lifetime_learning_credit'),
        ];
        const hasOther = members.flag('is_eligible_for_american_opportunity_credit');
        const spent = units.sum((i) => (eligible[i] && !hasOther[i] ? tuition[i] : 0));
        const [rate, most] = [law.number('rate'), law.number('expense_limit')];
        const share = educationShare(units, 'lifetime_learning_credit.phase_out');
        return (i) => rate * Math.min(spent[i], most) * share(i);
      },
    },
    lifetime_learning_credit: {
      label: 'Lifetime learning credit',
      formula: withinTax('lifetime_learning_credit'),
    },
  },
);

const SAVING = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 25B' },
  {
    savers_credit_potential: {
      label: "Saver's credit, before the limit by tax",
      formula(units, p) {
        const law = p.under('gov.irs.credits.retirement_saving');
        const { members } = units;
        const saved = members.total(
          'traditional_ira_contributions',
          'roth_ira_contributions',
          'traditional_401k_contributions',
          'roth_401k_contributions',
          'traditional_403b_contributions',
          'roth_403b_contributions',
          'self_employed_pension_contributions',
        );
        const withdrawn = units.project(filersTotal(units, 'retirement_distributions'));
        const [age, isFiler] = [members.number('age'), members.flag('is_tax_unit_head_or_spouse')];
        const barred = members.total('is_full_time_student', 'claimed_as_dependent_on_another_return');
        const [least, cap] = [law.number('age_threshold'), law.number('contributions_cap')];
        const counted = units.sum((i) =>
          isFiler[i] && age[i] >= least && !barred[i]
            ? Math.min(cap, Math.max(0, saved[i] - withdrawn[i]))
            : 0,
        );
        const [income, rates] = [units.number('adjusted_gross_income'), law.scale('rate.joint')];
        const width = law.by('rate.threshold_adjustment', 'filing_status');
        // A rate holds up to and including its limit.
        return (i) => counted[i] * rates.amount(Math.ceil(income[i] / width[i]) - 1);
      },
    },
    savers_credit: { label: "Saver's credit", formula: withinTax('savers_credit') },
    foreign_tax_credit: { label: 'Foreign tax credit', reference: '26 U.S.C. 27' },
  },
);

export const OTHER_CREDITS = [...CARE, ...ELDERLY, ...EDUCATION, ...SAVING];
