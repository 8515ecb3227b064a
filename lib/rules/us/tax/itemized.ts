/** Itemised deductions. */
import { defineVariables } from '../../engine/variable.js';
import { filersTotal } from '../people.js';

const LAW = 'gov.irs.deductions.itemized';

export const ITEMIZED = defineVariables(
  { entity: 'tax_unit' },
  {
    state_and_local_sales_or_income_tax: 'State and local income tax paid, or sales tax if that is more',
    salt: {
      label: 'State and local taxes paid',
      reference: '26 U.S.C. 164(a)',
      adds: ['state_and_local_sales_or_income_tax', 'real_estate_taxes'],
    },
    salt_cap: {
      label: 'Limit on the deduction for state and local taxes',
      reference: '26 U.S.C. 164(b)(6), (7)',
      formula(units, p) {
        const law = p.under(`${LAW}.salt_and_real_estate`);
        const cap = law.by('cap', 'filing_status');
        // A reform may lift the cap to infinity, which no result may be.
        if (!law.flag('phase_out.in_effect')) return (i) => Math.min(cap[i], Number.MAX_SAFE_INTEGER);
        const income = units.number('adjusted_gross_income');
        const start = law.by('phase_out.threshold', 'filing_status');
        const floor = law.by('phase_out.floor.amount', 'filing_status');
        const [rate, separate] = [law.number('phase_out.rate'), units.is('filing_status', 'SEPARATE')];
        const half = law.number('phase_out.separate_fraction');
        return (i) => {
          const reduced = cap[i] - (separate[i] ? half : 1) * rate * Math.max(0, income[i] - start[i]);
          return Math.min(Math.max(reduced, Math.min(floor[i], cap[i])), Number.MAX_SAFE_INTEGER);
        };
      },
    },
    salt_deduction: {
      label: 'Deduction for state and local taxes',
      reference: '26 U.S.C. 164',
      formula(units) {
        const [paid, cap] = [units.number('salt'), units.number('salt_cap')];
        return (i) => Math.min(paid[i], cap[i]);
      },
    },
    medical_expense_deduction: {
      label: 'Deduction for medical expenses',
      reference: '26 U.S.C. 213(a)',
      formula(units, p) {
        const spent = units.total('health_insurance_premiums', 'other_medical_expenses');
        const [income, floor] = [units.number('positive_agi'), p.number(`${LAW}.medical.floor`)];
        return (i) => Math.max(0, spent[i] - floor * income[i]);
      },
    },
    deductible_mortgage_interest: {
      label: 'Deductible mortgage interest',
      entity: 'person',
      reference: '26 U.S.C. 163(h)(3)',
      adds: ['home_mortgage_interest'],
    },
    interest_deduction: {
      label: 'Deduction for interest',
      reference: '26 U.S.C. 163',
      adds: ['deductible_mortgage_interest', 'investment_interest_expense'],
    },
    charitable_deduction: {
      label: 'Deduction for gifts to charity',
      reference: '26 U.S.C. 170(b)(1)',
      formula(units, p) {
        const law = p.under(`${LAW}.charity`);
        const [cash, property] = [
          units.total('charitable_cash_donations'),
          units.total('charitable_non_cash_donations'),
        ];
        const income = units.number('positive_agi');
        const [ceiling, propertyCeiling] = [law.number('ceiling.all'), law.number('ceiling.non_cash')];
        const floor = law.flag('floor.applies') ? law.number('floor.amount') : 0;
        return (i) => {
          const given = cash[i] + Math.min(property[i], Math.max(0, propertyCeiling * income[i] - cash[i]));
          return Math.max(0, Math.min(given, ceiling * income[i]) - floor * income[i]);
        };
      },
    },
    wagering_losses_deduction: {
      label: 'Deduction for gambling losses',
      reference: '26 U.S.C. 165(d)',
      formula(units, p) {
        const [lost, won] = [filersTotal(units, 'gambling_losses'), filersTotal(units, 'gambling_winnings')];
        const share = p.number(`${LAW}.wagering_losses.rate`);
        return (i) => Math.min(share * lost[i], won[i]);
      },
    },
    total_itemized_taxable_income_deductions: {
      label: 'Itemised deductions before the overall limit',
      reference: '26 U.S.C. 63(d)',
      adds: [
        'salt_deduction',
        'medical_expense_deduction',
        'interest_deduction',
        'charitable_deduction',
        'wagering_losses_deduction',
      ],
    },
    itemized_taxable_income_deductions_reduction: {
      label: 'Itemised deductions lost in the top bracket',
      reference: '26 U.S.C. 68',
      formula(units, p) {
        const rate = p.flag(`${LAW}.limitation.obbb.applies`) ? p.number(`${LAW}.limitation.obbb.rate`) : 0;
        const itemized = units.number('total_itemized_taxable_income_deductions');
        const income = units.number('adjusted_gross_income');
        const others = units
          .supposing({ tax_unit_itemizes: true })
          .total('qualified_business_income_deduction', 'schedule_1a_deductions');
        const topBracket = p.by('gov.irs.income.bracket.thresholds.6', 'filing_status');
        return (i) => rate * Math.min(itemized[i], Math.max(0, income[i] - others[i] - topBracket[i]));
      },
    },
    itemized_taxable_income_deductions: {
      label: 'Itemised deductions',
      reference: '26 U.S.C. 63(d), 68',
      formula(units) {
        const lost = units.number('itemized_taxable_income_deductions_reduction');
        return units
          .number('total_itemized_taxable_income_deductions')
          .map((all, i) => Math.max(0, all - lost[i]));
      },
    },
  },
);
