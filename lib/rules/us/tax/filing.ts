/** Filing status, dependants, and who files. */
import { defineVariables } from '../../engine/variable.js';
import { filersTotal } from '../people.js';

const DEPENDANTS = defineVariables(
  { entity: 'person', type: 'flag', definedFor: 'is_tax_unit_dependent' },
  {
    is_claimable_dependent: {
      label: "Is a dependant of filers who are not themselves anyone's dependants",
      reference: '26 U.S.C. 152(b)(1)',
      formula: (people) => people.flag('head_or_spouse_is_dependent_elsewhere').map((barred) => 1 - barred),
    },
    is_qualifying_child_dependent: {
      label: 'Is a qualifying child',
      reference: '26 U.S.C. 152(c)(3)',
      formula(people, p) {
        const age = people.number('age');
        const isStudent = people.flag('is_full_time_student');
        const isDisabled = people.flag('is_permanently_and_totally_disabled');
        const limit = p.number('gov.irs.dependent.ineligible_age.non_student');
        const studentLimit = p.number('gov.irs.dependent.ineligible_age.student');
        return (i) => isDisabled[i] || age[i] < (isStudent[i] ? studentLimit : limit);
      },
    },
    is_qualifying_relative_dependent: {
      label: 'Is a qualifying relative',
      reference: '26 U.S.C. 152(d)(1)',
      formula(people, p) {
        const isChild = people.flag('is_qualifying_child_dependent');
        const income = people.number('gross_income_before_social_security');
        const limit = p.number('gov.irs.income.exemption.amount');
        return (i) => !isChild[i] && income[i] < limit;
      },
    },
  },
);

const STATUS = defineVariables(
  { entity: 'tax_unit', type: 'flag' },
  {
    cohabitating_spouses: 'Spouses who file separately lived together',
    separate_filer_itemizes: 'The spouse who files separately itemises',
    tax_unit_married: {
      label: 'The head has a spouse in the tax unit',
      reference: '26 U.S.C. 7703',
      formula: (units) => units.any('is_tax_unit_spouse'),
    },
    surviving_spouse_eligible: {
      label: 'May file as a surviving spouse',
      reference: '26 U.S.C. 2(a)',
      formula(units) {
        const isHead = units.members.flag('is_tax_unit_head');
        const isWidowed = units.members.flag('is_surviving_spouse');
        const widowed = units.any((person) => isHead[person] && isWidowed[person]);
        const hasChild = units.any('is_qualifying_child_dependent');
        const married = units.flag('tax_unit_married');
        return (i) => widowed[i] && hasChild[i] && !married[i];
      },
    },
    head_of_household_eligible: {
      label: 'May file as a head of household',
      reference: '26 U.S.C. 2(b), 7703(b)',
      formula(units) {
        const hasChild = units.any('is_qualifying_child_dependent');
        const hasRelative = units.any('is_qualifying_relative_dependent');
        const separated = units.any('is_separated');
        const otherStatus = units.total('tax_unit_married', 'surviving_spouse_eligible');
        return (i) => !otherStatus[i] && (hasChild[i] || (hasRelative[i] && !separated[i]));
      },
    },
    filing_status: {
      label: 'Filing status',
      type: 'text',
      labels: ['SINGLE', 'JOINT', 'SEPARATE', 'HEAD_OF_HOUSEHOLD', 'SURVIVING_SPOUSE'],
      reference: '26 U.S.C. 1(a)-(d), 2',
      formula(units) {
        const married = units.flag('tax_unit_married');
        const widowed = units.flag('surviving_spouse_eligible');
        const headsHousehold = units.flag('head_of_household_eligible');
        const separated = units.any('is_separated');
        return (i) => {
          if (married[i] && !separated[i]) return 'JOINT';
          if (widowed[i]) return 'SURVIVING_SPOUSE';
          if (headsHousehold[i]) return 'HEAD_OF_HOUSEHOLD';
          return separated[i] ? 'SEPARATE' : 'SINGLE';
        };
      },
    },
    tax_unit_is_joint: {
      label: 'Files jointly',
      reference: '26 U.S.C. 6013',
      formula: (units) => units.is('filing_status', 'JOINT'),
    },
    head_or_spouse_is_dependent_elsewhere: {
      label: "The head or spouse is another tax unit's dependant",
      reference: '26 U.S.C. 152(b)(1)',
      formula: (units) => filersTotal(units, 'claimed_as_dependent_on_another_return'),
    },
  },
);

const FILERS = defineVariables(
  { entity: 'tax_unit', type: 'flag', reference: '26 U.S.C. 6012(a)(1)' },
  {
    would_file_taxes_voluntarily: 'Would file with no duty to, and no credit to claim',
    would_file_if_eligible_for_refundable_credit: { label: 'Would file to claim a refund', default: true },
    tax_unit_is_required_to_file: {
      label: 'Must file a return',
      reference: '26 U.S.C. 6012(a)(1), (f), 6017',
      formula(units, p) {
        const income = units.total('irs_gross_income');
        const basic = units.number('basic_standard_deduction');
        // Until 2026 the test is the whole standard deduction. After that, blindness no longer raises it.
        const wholeDeduction = p.flag('gov.irs.income.filing_requirement.standard_deduction_rule.applies');
        const additions = wholeDeduction
          ? units.number('aged_blind_count')
          : filersTotal(units, 'is_irs_aged');
        const perAged = p.by('gov.irs.deductions.standard.aged_or_blind.amount', 'filing_status');
        const separate = units.is('filing_status', 'SEPARATE');
        const separateLimit = p.number(
          'gov.irs.income.filing_requirement.dependent.spouse_itemizes_threshold',
        );
        const selfEmployed = filersTotal(units, 'taxable_self_employment_income');
        return (i) => {
          const limit = separate[i] ? separateLimit : basic[i] + additions[i] * perAged[i];
          return (
            selfEmployed[i] > 0 ||
            income[i] > limit ||
            (income[i] === limit && (separate[i] || !wholeDeduction))
          );
        };
      },
    },
    eligible_for_refundable_credits: {
      label: 'Has a refundable credit to claim',
      formula: (units) => units.total('eitc', 'refundable_ctc', 'refundable_american_opportunity_credit'),
    },
    tax_unit_is_filer: {
      label: 'Files a return: by duty, for a refundable credit, or by choice',
      formula(units) {
        const anyway = units.total('tax_unit_is_required_to_file', 'would_file_taxes_voluntarily');
        const hasCredit = units.flag('eligible_for_refundable_credits');
        const wouldClaim = units.flag('would_file_if_eligible_for_refundable_credit');
        return (i) => anyway[i] || (hasCredit[i] && wouldClaim[i]);
      },
    },
    voluntary_filing_matters: {
      label: 'Files only if it chooses to',
      formula(units) {
        const files = units.supposing({ would_file_taxes_voluntarily: false }).flag('tax_unit_is_filer');
        return (i) => !files[i];
      },
    },
  },
);

export const FILING = [...DEPENDANTS, ...STATUS, ...FILERS];
