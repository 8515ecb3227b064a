/** The child tax credit, with the credit for other dependants. */
import { defineVariables } from '../../engine/variable.js';
import { filersTotal } from '../people.js';
import { EARLIER_CREDITS } from './other-credits.js';
import { stepsAbove } from '../formulas.js';

const LAW = 'gov.irs.credits.ctc';

const EACH = defineVariables(
  { entity: 'person', reference: '26 U.S.C. 24(c), (h)', definedFor: 'is_claimable_dependent' },
  {
    ctc_qualifying_child: {
      label: 'Is a qualifying child for the child tax credit',
      type: 'flag',
      formula(people, p) {
        const [age, hasNumber] = [people.number('age'), people.flag('has_work_authorized_ssn')];
        const taxUnits = people.group('tax_unit');
        const filerHasNumber = taxUnits.project(filersTotal(taxUnits, 'has_work_authorized_ssn'));
        const childNeedsNumber = p.flag(`${LAW}.child_ssn_requirement_applies`);
        const filerNeedsNumber = p.flag(`${LAW}.adult_ssn_requirement_applies`);
        const limit = p.number(`${LAW}.amount.base[1].threshold`);
        return (i) =>
          age[i] < limit && (hasNumber[i] || !childNeedsNumber) && (filerHasNumber[i] || !filerNeedsNumber);
      },
    },
    ctc_child_individual_maximum: {
      label: 'Credit for a qualifying child, before withdrawal',
      definedFor: 'ctc_qualifying_child',
      formula(people, p) {
        const [age, amounts] = [people.number('age'), p.scale(`${LAW}.amount.base`)];
        return (i) => amounts.amount(age[i]);
      },
    },
    ctc_adult_individual_maximum: {
      label: 'Credit for another dependant, before withdrawal',
      formula(people, p) {
        const [isChild, amount] = [
          people.flag('ctc_qualifying_child'),
          p.number(`${LAW}.amount.adult_dependent`),
        ];
        return (i) => (isChild[i] ? 0 : amount);
      },
    },
  },
);

const UNIT = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 24' },
  {
    ctc_qualifying_children: {
      label: 'Qualifying children for the child tax credit',
      stock: true,
      adds: ['ctc_qualifying_child'],
    },
    ctc_maximum: {
      label: 'Child tax credit before withdrawal',
      adds: ['ctc_child_individual_maximum', 'ctc_adult_individual_maximum'],
    },
    ctc_phase_out: {
      label: 'Child tax credit withdrawn',
      reference: '26 U.S.C. 24(b), (h)(3)',
      formula(units, p) {
        const law = p.under(`${LAW}.phase_out`);
        const [income, start] = [units.number('adjusted_gross_income'), law.by('threshold', 'filing_status')];
        const [amount, step] = [law.number('amount'), law.number('increment')];
        return (i) => amount * stepsAbove(income[i], start[i], step);
      },
    },
    ctc: {
      label: 'Child tax credit, before the limits by tax and earnings',
      formula(units) {
        const [most, withdrawn] = [units.number('ctc_maximum'), units.number('ctc_phase_out')];
        return (i) => Math.max(0, most[i] - withdrawn[i]);
      },
    },
    ctc_refundable_maximum: {
      label: 'Most of the credit that can be refunded',
      reference: '26 U.S.C. 24(h)(5)',
      formula(units, p) {
        const amount = units.members.number('ctc_child_individual_maximum');
        const most = p.number(`${LAW}.refundable.individual_max`);
        return units.sum((person) => Math.min(amount[person], most));
      },
    },
    ctc_phase_in: {
      label: 'Limit on the refund by earnings, or by payroll tax for larger families',
      reference: '26 U.S.C. 24(d)(1)(B), (d)(2)',
      formula(units, p) {
        const law = p.under(`${LAW}.refundable.phase_in`);
        const [earnings, children] = [
          units.number('eitc_earned_income'),
          units.number('ctc_qualifying_children'),
        ];
        const [rate, threshold] = [law.number('rate'), law.number('threshold')];
        const largeFamily = law.number('min_children_for_ss_taxes_minus_eitc');
        const withheld = filersTotal(units, 'employee_social_security_tax', 'employee_medicare_tax');
        const others = units.total('self_employment_tax_ald', 'additional_medicare_tax');
        const eitc = units.number('eitc');
        return (i) =>
          Math.max(
            rate * Math.max(0, earnings[i] - threshold),
            children[i] >= largeFamily ? withheld[i] + others[i] - eitc[i] : 0,
          );
      },
    },
    ctc_limiting_tax_liability: {
      label: 'Tax left for the child tax credit to offset',
      reference: '26 U.S.C. 26(a)',
      formula(units) {
        const [tax, credits] = [units.number('income_tax_before_credits'), units.total(...EARLIER_CREDITS)];
        return (i) => Math.max(0, tax[i] - credits[i]);
      },
    },
    refundable_ctc: {
      label: 'Refundable child tax credit',
      reference: '26 U.S.C. 24(d)',
      formula(units, p) {
        const [credit, tax] = [units.number('ctc'), units.number('ctc_limiting_tax_liability')];
        const [most, earned] = [units.number('ctc_refundable_maximum'), units.number('ctc_phase_in')];
        if (p.flag(`${LAW}.refundable.fully_refundable`)) {
          const forChildren = units.total('ctc_child_individual_maximum');
          return (i) => Math.min(credit[i], forChildren[i]);
        }
        return (i) => Math.max(0, Math.min(credit[i] - tax[i], most[i], earned[i]));
      },
    },
    non_refundable_ctc: {
      label: 'The rest of the child tax credit, whether or not there is tax to offset',
      adds: ['ctc'],
      subtracts: ['refundable_ctc'],
    },
  },
);

export const CHILD_CREDIT = [...EACH, ...UNIT];
