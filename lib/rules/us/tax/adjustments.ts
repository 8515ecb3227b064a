/** From gross income to adjusted gross income. */
import { defineVariables, type Formula } from '../../engine/variable.js';
import { filersTotal, spouseValue } from '../people.js';
import { BUSINESS_INCOME, taxedBenefits, underOldDivorce } from './gross-income.js';
import { phasedOut, positiveParts, rateOn } from '../formulas.js';

const ofFilers =
  (variable: string): Formula =>
  (units) =>
    filersTotal(units, variable);

/** A self-employed person's deduction cannot pass their profit, less the deductions that come before it. */
function withinProfit(paid: string, ...earlier: readonly string[]): Formula {
  return (people) => {
    const [amount, profit] = [people.number(paid), people.number('self_employment_net_profit')];
    const taken = people.total(...earlier);
    return (i) => Math.min(amount[i], Math.max(0, profit[i] - taken[i]));
  };
}

const PERSONAL = defineVariables(
  { entity: 'person' },
  {
    self_employment_tax_ald_person: {
      label: 'Deductible part of self-employment tax',
      reference: '26 U.S.C. 164(f)',
      formula: rateOn('self_employment_tax', 'gov.irs.ald.self_employment_tax.percent_deductible'),
    },
    self_employed_pension_contribution_ald_person: {
      label: 'Deductible contributions to a self-employed plan',
      reference: '26 U.S.C. 404(a)(8)',
      formula: withinProfit('self_employed_pension_contributions', 'self_employment_tax_ald_person'),
    },
    self_employed_health_insurance_ald_person: {
      label: 'Deductible health premiums of the self-employed',
      reference: '26 U.S.C. 162(l)',
      formula: withinProfit(
        'self_employed_health_insurance_premiums',
        'self_employment_tax_ald_person',
        'self_employed_pension_contribution_ald_person',
      ),
    },
    alimony_expense_ald_person: {
      label: 'Deductible alimony',
      reference: 'Pub. L. 115-97, section 11051',
      formula: underOldDivorce('alimony_expense'),
    },
    educator_expense_ald_person: {
      label: 'Deductible educator expenses',
      reference: '26 U.S.C. 62(a)(2)(D)',
      formula(people, p) {
        const [spent, cap] = [
          people.number('educator_expense'),
          p.number('gov.irs.ald.educator_expense.cap'),
        ];
        return (i) => Math.min(spent[i], cap);
      },
    },
    ira_active_participant: {
      label: 'Is in a retirement plan at work',
      type: 'flag',
      reference: '26 U.S.C. 219(g)(5)',
      formula: (people) =>
        people.total(
          'traditional_401k_contributions',
          'roth_401k_contributions',
          'traditional_403b_contributions',
          'roth_403b_contributions',
          'self_employed_pension_contributions',
        ),
    },
    traditional_ira_deduction: {
      label: 'Deductible IRA contributions',
      reference: '26 U.S.C. 219(b), (c), (g)',
      definedFor: 'is_tax_unit_head_or_spouse',
      formula(people, p) {
        const [paid, dollarLimit] = [
          people.number('traditional_ira_contributions'),
          people.number('ira_dollar_limit'),
        ];
        const pay = people.number('adjusted_earnings');
        const used = people
          .number('roth_ira_contributions')
          .map((roth, i) => roth + Math.min(paid[i], dollarLimit[i]));
        const [spousePay, spousePaid] = [spouseValue(people, pay), spouseValue(people, used)];
        const covered = people.flag('ira_active_participant');
        const spouseCovered = spouseValue(people, covered);
        const income = people.number('ira_219g_magi');
        const law = p.under('gov.irs.ald.ira.phase_out');
        const [start, width] = [law.by('start', 'filing_status'), law.by('width', 'filing_status')];
        const [spouseStart, spouseWidth] = [law.number('spouse_start'), law.number('spouse_width')];
        const [least, step] = [law.number('minimum'), law.number('rounding_interval')];
        return (i) => {
          const full = dollarLimit[i];
          const lost = covered[i]
            ? phasedOut(income[i], start[i], width[i])
            : spouseCovered[i] * phasedOut(income[i], spouseStart, spouseWidth);
          const limit = lost === 1 ? 0 : Math.max(least, full - Math.floor((full * lost) / step) * step);
          const compensation =
            pay[i] + (pay[i] < spousePay[i] ? Math.max(0, spousePay[i] - spousePaid[i]) : 0);
          return Math.min(paid[i], limit, compensation);
        };
      },
    },
    student_loan_interest_ald: {
      label: "A filer's share of the student loan interest deduction",
      reference: '26 U.S.C. 221',
      definedFor: 'is_tax_unit_head_or_spouse',
      formula(people, p) {
        const taxUnits = people.group('tax_unit');
        const own = people.number('student_loan_interest');
        const all = taxUnits.project(filersTotal(taxUnits, 'student_loan_interest'));
        const gross = taxUnits.total('irs_gross_income');
        const adjustments = taxUnits.total('adjustments_before_ira', 'traditional_ira_deduction');
        const income = taxUnits.project((unit) => gross[unit] - adjustments[unit]);
        const isDependant = people.flag('claimed_as_dependent_on_another_return');
        const [cap, start, width] = ['cap', 'reduction.start', 'reduction.divisor'].map((name) =>
          p.by(`gov.irs.ald.student_loan_interest.${name}`, 'filing_status'),
        );
        return (i) => {
          if (all[i] <= 0 || isDependant[i]) return 0;
          return (
            (own[i] / all[i]) * Math.min(all[i], cap[i]) * (1 - phasedOut(income[i], start[i], width[i]))
          );
        };
      },
    },
    adjusted_earnings: {
      label: 'Taxable wages and self-employment profit, less the deduction for self-employment tax',
      reference: '26 U.S.C. 32(c)(2), 401(c)(2)',
      formula(people) {
        const earnings = people.total('irs_employment_income', 'self_employment_net_profit');
        const deduction = people.number('self_employment_tax_ald_person');
        return (i) => Math.max(0, earnings[i] - deduction[i]);
      },
    },
  },
);

const LOSSES = defineVariables(
  { entity: 'tax_unit' },
  {
    limited_business_loss: {
      label: 'Business losses that are allowed',
      reference: '26 U.S.C. 461(l)',
      formula(units, p) {
        const isFiler = units.members.flag('is_tax_unit_head_or_spouse');
        const [profits, losses] = [1, -1].map((sign) => {
          const amounts = positiveParts(units.members, BUSINESS_INCOME, sign);
          return units.sum((person) => isFiler[person] * amounts[person]);
        });
        const most = p.by('gov.irs.ald.loss.max', 'filing_status');
        return (i) => Math.min(losses[i], profits[i] + most[i]);
      },
    },
    loss_limited_net_capital_gains: {
      label: 'Net capital gain, or as much of a net loss as is allowed',
      reference: '26 U.S.C. 1211(b)',
      formula(units, p) {
        const net = filersTotal(units, 'capital_gains', 'non_sch_d_capital_gains');
        const most = p.by('gov.irs.ald.loss.capital.max', 'filing_status');
        return (i) => Math.max(net[i], -most[i]);
      },
    },
    loss_ald: {
      label: 'Business and capital losses that are allowed',
      reference: '26 U.S.C. 62(a)(1), (3), 165',
      formula(units) {
        const isFiler = units.members.flag('is_tax_unit_head_or_spouse');
        const own = positiveParts(units.members, ['capital_gains', 'non_sch_d_capital_gains']);
        const gains = units.sum((person) => isFiler[person] * own[person]);
        const [net, business] = [
          units.number('loss_limited_net_capital_gains'),
          units.number('limited_business_loss'),
        ];
        return (i) => business[i] + gains[i] - net[i];
      },
    },
  },
);

const TOTALS = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 62(a)' },
  {
    health_savings_account_ald: { label: 'Health savings account deduction', reference: '26 U.S.C. 223' },
    self_employment_tax_ald: {
      label: 'Deduction for self-employment tax',
      formula: ofFilers('self_employment_tax_ald_person'),
    },
    self_employed_pension_contribution_ald: {
      label: 'Deduction for self-employed retirement plans',
      formula: ofFilers('self_employed_pension_contribution_ald_person'),
    },
    self_employed_health_insurance_ald: {
      label: 'Deduction for health premiums of the self-employed',
      formula: ofFilers('self_employed_health_insurance_ald_person'),
    },
    alimony_expense_ald: { label: 'Deduction for alimony', formula: ofFilers('alimony_expense_ald_person') },
    educator_expense_ald: {
      label: 'Deduction for educator expenses',
      formula: ofFilers('educator_expense_ald_person'),
    },
    adjustments_before_ira: {
      label: 'Adjustments that do not depend on income',
      formula(units) {
        const penalties = filersTotal(units, 'early_withdrawal_penalty');
        const others = units.total(
          'loss_ald',
          'self_employment_tax_ald',
          'self_employed_pension_contribution_ald',
          'self_employed_health_insurance_ald',
          'alimony_expense_ald',
          'educator_expense_ald',
          'health_savings_account_ald',
        );
        return (i) => penalties[i] + others[i];
      },
    },
    ira_219g_magi: {
      label: 'Modified AGI for the IRA deduction',
      reference: '26 U.S.C. 219(g)(3)(A)',
      formula(units) {
        const gross = filersTotal(units, 'gross_income_before_social_security');
        const exempt = filersTotal(units, 'tax_exempt_interest_income');
        const adjustments = units.number('adjustments_before_ira');
        const benefits = taxedBenefits(units, (i) => gross[i] + exempt[i] - adjustments[i]);
        return (i) => gross[i] - adjustments[i] + benefits(i);
      },
    },
    above_the_line_deductions: {
      label: 'Adjustments to income',
      adds: ['adjustments_before_ira', 'traditional_ira_deduction', 'student_loan_interest_ald'],
    },
    adjusted_gross_income: {
      label: 'Adjusted gross income',
      adds: ['irs_gross_income'],
      subtracts: ['above_the_line_deductions'],
    },
    positive_agi: {
      label: 'Adjusted gross income, if above zero',
      formula: (units) => positiveParts(units, ['adjusted_gross_income']),
    },
  },
);

export const ADJUSTMENTS = [...PERSONAL, ...LOSSES, ...TOTALS];
