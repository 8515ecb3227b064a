/** The earned income tax credit. */
import { defineVariables, type Formula } from '../../engine/variable.js';
import { filersTotal } from '../people.js';

const LAW = 'gov.irs.credits.eitc';

function byChildren(path: string): Formula {
  return (units, p) => {
    const [children, scale] = [units.number('eitc_child_count'), p.scale(`${LAW}.${path}`)];
    return (i) => scale.amount(children[i]);
  };
}

export const EITC = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 32' },
  {
    takes_up_eitc: { label: 'Claims the EITC if eligible', type: 'flag', default: true },
    eitc_child_count: {
      label: 'Qualifying children for the EITC',
      stock: true,
      reference: '26 U.S.C. 32(c)(3)',
      formula(units) {
        const qualifies = units.members.flag('is_qualifying_child_dependent');
        const hasNumber = units.members.flag('has_work_authorized_ssn');
        return units.sum((person) => qualifies[person] && hasNumber[person]);
      },
    },
    eitc_earned_income: {
      label: 'Earned income for the EITC',
      reference: '26 U.S.C. 32(c)(2)',
      formula(units) {
        const earnings = filersTotal(units, 'irs_employment_income', 'self_employment_net_profit');
        const deduction = units.number('self_employment_tax_ald');
        return (i) => Math.max(0, earnings[i] - deduction[i]);
      },
    },
    eitc_relevant_investment_income: {
      label: 'Investment income for the EITC',
      reference: '26 U.S.C. 32(i)(2)',
      formula(units) {
        const yields = filersTotal(units, 'interest_income', 'dividend_income');
        const gains = units.number('loss_limited_net_capital_gains');
        const passive = filersTotal(
          units,
          'rental_income',
          'farm_rent_income',
          'passive_partnership_s_corp_income',
        );
        return (i) => yields[i] + Math.max(0, gains[i]) + Math.max(0, passive[i]);
      },
    },
    eitc_eligible: {
      label: 'May claim the EITC',
      type: 'flag',
      reference: '26 U.S.C. 32(c)(1), (d), (i), (m)',
      formula(units, p) {
        const law = p.under(LAW);
        const { members } = units;
        const [age, isFiler] = [members.number('age'), members.flag('is_tax_unit_head_or_spouse')];
        const [youngest, oldest] = [law.number('eligibility.age.min'), law.number('eligibility.age.max')];
        const ofAge = units.any((i) => isFiler[i] && age[i] >= youngest && Math.floor(age[i]) <= oldest);
        const hasNumber = members.flag('has_work_authorized_ssn');
        const identified = units.all((i) => !isFiler[i] || hasNumber[i]);
        const children = units.number('eitc_child_count');
        const investment = units.number('eitc_relevant_investment_income');
        const most = law.number('phase_out.max_investment_income');
        const isDependant = units.flag('head_or_spouse_is_dependent_elsewhere');
        const [separate, together] = [
          units.is('filing_status', 'SEPARATE'),
          units.flag('cohabitating_spouses'),
        ];
        return (i) =>
          identified[i] &&
          !isDependant[i] &&
          investment[i] <= most &&
          (children[i] > 0 ? !(separate[i] && together[i]) : ofAge[i] && !separate[i]);
      },
    },
    eitc_maximum: { label: 'Largest EITC for the number of children', formula: byChildren('max') },
    eitc_phase_in_rate: {
      label: 'Rate at which the EITC builds',
      stock: true,
      formula: byChildren('phase_in_rate'),
    },
    eitc_phase_out_rate: {
      label: 'Rate at which the EITC is withdrawn',
      stock: true,
      formula: byChildren('phase_out.rate'),
    },
    eitc_phase_out_start: {
      label: 'Income at which the EITC starts to be withdrawn',
      formula(units, p) {
        const [children, joint] = [units.number('eitc_child_count'), units.flag('tax_unit_is_joint')];
        const [start, bonus] = [p.scale(`${LAW}.phase_out.start`), p.scale(`${LAW}.phase_out.joint_bonus`)];
        return (i) => start.amount(children[i]) + joint[i] * bonus.amount(children[i]);
      },
    },
    eitc_phased_in: {
      label: 'EITC before withdrawal',
      formula(units) {
        const [earnings, rate] = [units.number('eitc_earned_income'), units.number('eitc_phase_in_rate')];
        const most = units.number('eitc_maximum');
        return (i) => Math.min(most[i], rate[i] * earnings[i]);
      },
    },
    eitc_reduction: {
      label: 'EITC withdrawn',
      formula(units) {
        const [earnings, income] = [
          units.number('eitc_earned_income'),
          units.number('adjusted_gross_income'),
        ];
        const [start, rate] = [units.number('eitc_phase_out_start'), units.number('eitc_phase_out_rate')];
        return (i) => rate[i] * Math.max(0, Math.max(earnings[i], income[i]) - start[i]);
      },
    },
    eitc: {
      label: 'Earned income tax credit',
      definedFor: 'eitc_eligible',
      formula(units) {
        const [built, most] = [units.number('eitc_phased_in'), units.number('eitc_maximum')];
        const [reduction, takesUp] = [units.number('eitc_reduction'), units.flag('takes_up_eitc')];
        // Unless the data says otherwise everyone files for a credit, so tax need not depend on who files.
        const files =
          units.given('would_file_if_eligible_for_refundable_credit') &&
          units.total(
            'would_file_if_eligible_for_refundable_credit',
            'tax_unit_is_required_to_file',
            'would_file_taxes_voluntarily',
          );
        return (i) =>
          takesUp[i] && (!files || files[i]) ? Math.max(0, Math.min(built[i], most[i] - reduction[i])) : 0;
      },
    },
  },
);
