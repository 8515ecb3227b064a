/** The regular tax, the alternative minimum tax and the tax on investment income. */
import { defineVariables, type Population } from '../../engine/variable.js';
import { filersTotal } from '../people.js';

type TaxOn = (unit: number, income: number) => number;

interface Brackets {
  readonly tax: TaxOn;
  /** How much income is taxed at less than a rate. */
  below(unit: number, rate: number): number;
}

function ordinaryBrackets({ parameters }: Population): Brackets {
  const law = parameters.under('gov.irs.income.bracket');
  const names = law.keys('rates');
  const rates = names.map((name) => law.number(`rates.${name}`));
  const tops = names.map((name) => law.by(`thresholds.${name}`, 'filing_status'));
  return {
    tax(unit, income) {
      let tax = 0;
      for (let bracket = 0, bottom = 0; bracket < rates.length && income > bottom; bracket++) {
        const top = Math.max(bottom, tops[bracket][unit]);
        tax += rates[bracket] * (Math.min(income, top) - bottom);
        bottom = top;
      }
      return tax;
    },
    below(unit, rate) {
      const first = rates.findIndex((other) => other >= rate);
      return first < 0 ? Infinity : first === 0 ? 0 : tops[first - 1][unit];
    },
  };
}

/** The tax on an amount of adjusted net capital gain, stacked on the regular tax's other income. */
function preferentialTax(units: Population): TaxOn {
  const law = units.parameters.under('gov.irs.capital_gains');
  const [low, middle, high] = ['1', '2', '3'].map((name) => law.number(`rates.${name}`));
  const [lowTop, middleTop] = ['1', '2'].map((name) => law.by(`thresholds.${name}`, 'filing_status'));
  const [income, gain] = [units.number('taxable_income'), units.number('adjusted_net_capital_gain')];
  return (i, amount) => {
    const beneath = Math.max(0, income[i] - gain[i]);
    const upTo = (top: number): number => Math.min(amount, Math.max(0, top - beneath));
    const [first, second] = [upTo(lowTop[i]), upTo(Math.max(lowTop[i], middleTop[i]))];
    return low * first + middle * (second - first) + high * (amount - second);
  };
}

const REGULAR = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 1(h)' },
  {
    unrecaptured_section_1250_gain: 'The part of long-term gains that recaptures depreciation on buildings',
    net_capital_gains: { label: 'Net capital gain or loss of the tax unit', adds: ['capital_gains'] },
    net_capital_gain: {
      label: 'Long-term gains net of short-term losses, with qualified dividends',
      reference: '26 U.S.C. 1222(11), 1(h)(11)',
      formula(units) {
        const long = filersTotal(units, 'long_term_capital_gains', 'non_sch_d_capital_gains');
        const short = filersTotal(units, 'short_term_capital_gains');
        const dividends = filersTotal(units, 'qualified_dividend_income');
        return (i) => Math.max(0, long[i] + Math.min(0, short[i])) + Math.max(0, dividends[i]);
      },
    },
    adjusted_net_capital_gain: {
      label: 'Gains and dividends taxed at the lowest rates',
      reference: '26 U.S.C. 1(h)(3)',
      formula(units) {
        const [gain, buildings] = [
          units.number('net_capital_gain'),
          units.number('unrecaptured_section_1250_gain'),
        ];
        const collectibles = filersTotal(units, 'long_term_capital_gains_on_collectibles');
        const dividends = filersTotal(units, 'qualified_dividend_income');
        return (i) => Math.max(0, dividends[i], gain[i] - buildings[i] - Math.max(0, collectibles[i]));
      },
    },
    capital_gains_excluded_from_taxable_income: {
      label: 'Taxable income that is not taxed at ordinary rates',
      reference: '26 U.S.C. 1(h)(1)(A)',
      formula(units, p) {
        const [income, gain] = [units.number('taxable_income'), units.number('net_capital_gain')];
        const adjusted = units.number('adjusted_net_capital_gain');
        const [brackets, rate] = [
          ordinaryBrackets(units),
          p.number('gov.irs.capital_gains.regular_rate_limit'),
        ];
        return (i) =>
          income[i] -
          Math.max(0, income[i] - gain[i], Math.min(brackets.below(i, rate), income[i] - adjusted[i]));
      },
    },
    income_tax_main_rates: {
      label: 'Tax at ordinary rates',
      reference: '26 U.S.C. 1(j)',
      formula(units) {
        const income = units.number('taxable_income');
        const gains = units.number('capital_gains_excluded_from_taxable_income');
        const { tax } = ordinaryBrackets(units);
        return (i) => tax(i, income[i] - gains[i]);
      },
    },
    capital_gains_tax: {
      label: 'Tax on long-term gains and qualified dividends',
      formula(units, p) {
        const [income, main] = [units.number('taxable_income'), units.number('income_tax_main_rates')];
        const gains = units.number('capital_gains_excluded_from_taxable_income');
        const [all, adjusted] = [units.number('net_capital_gain'), units.number('adjusted_net_capital_gain')];
        const buildings = units.number('unrecaptured_section_1250_gain');
        const buildingRate = p.number('gov.irs.capital_gains.unrecaptured_s_1250_rate');
        const otherRate = p.number('gov.irs.capital_gains.other_cg_rate');
        const [preferential, ordinary] = [preferentialTax(units), ordinaryBrackets(units)];
        return (i) => {
          const lowest = Math.min(adjusted[i], gains[i]);
          const unrecaptured = Math.min(buildings[i], all[i] - adjusted[i]) - (all[i] - gains[i]);
          const middle = Math.min(gains[i] - lowest, Math.max(0, unrecaptured));
          const tax =
            preferential(i, lowest) + buildingRate * middle + otherRate * (gains[i] - lowest - middle);
          return Math.min(tax, ordinary.tax(i, income[i]) - main[i]);
        };
      },
    },
    regular_tax_before_credits: {
      label: 'Regular tax',
      reference: '26 U.S.C. 26(b)',
      adds: ['income_tax_main_rates', 'capital_gains_tax'],
    },
  },
);

const MINIMUM = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 55' },
  {
    amt_income: {
      label: 'Alternative minimum taxable income',
      reference: '26 U.S.C. 55(b)(2), (d)(2), 56(b)(1)',
      formula(units, p) {
        const [gross, deductions] = [
          units.number('adjusted_gross_income'),
          units.number('taxable_income_deductions'),
        ];
        const itemizes = units.flag('tax_unit_itemizes');
        const [taxes, standard] = [units.number('salt_deduction'), units.number('standard_deduction')];
        const senior = units.number('additional_senior_deduction');
        const separate = units.is('filing_status', 'SEPARATE');
        const law = p.under('gov.irs.income.amt.exemption');
        const [exemption, rate] = [law.by('amount', 'filing_status'), law.number('phase_out.rate')];
        const limit = law.number('separate_limit');
        return (i) => {
          const income = gross[i] - deductions[i] + senior[i] + (itemizes[i] ? taxes[i] : standard[i]);
          return income + (separate[i] ? Math.min(exemption[i], rate * Math.max(0, income - limit)) : 0);
        };
      },
    },
    amt_exemption: {
      label: 'Exemption from the minimum tax',
      reference: '26 U.S.C. 55(d)',
      formula(units, p) {
        const law = p.under('gov.irs.income.amt.exemption');
        const [income, rate] = [units.number('amt_income'), law.number('phase_out.rate')];
        const [amount, start] = [
          law.by('amount', 'filing_status'),
          law.by('phase_out.start', 'filing_status'),
        ];
        return (i) => Math.max(0, amount[i] - rate * Math.max(0, income[i] - start[i]));
      },
    },
    alternative_minimum_tax: {
      label: 'Alternative minimum tax',
      formula(units, p) {
        const law = p.under('gov.irs.income.amt');
        const [income, exemption] = [units.number('amt_income'), units.number('amt_exemption')];
        const [brackets, width] = [law.scale('brackets'), law.by('multiplier', 'filing_status')];
        const [all, adjusted] = [units.number('net_capital_gain'), units.number('adjusted_net_capital_gain')];
        const buildings = units.number('unrecaptured_section_1250_gain');
        const buildingRate = law.number('capital_gains.capital_gain_excess_tax_rate');
        const [preferential, regular] = [preferentialTax(units), units.number('regular_tax_before_credits')];
        return (i) => {
          const flat = (base: number): number => width[i] * brackets.tax(base / width[i]);
          const excess = Math.max(0, income[i] - exemption[i]);
          const gains = Math.min(excess, all[i], adjusted[i] + buildings[i]);
          const lowest = Math.min(gains, adjusted[i]);
          const split = flat(excess - gains) + preferential(i, lowest) + buildingRate * (gains - lowest);
          return Math.max(0, Math.min(flat(excess), split) - regular[i]);
        };
      },
    },
  },
);

const INVESTMENT = defineVariables(
  { entity: 'tax_unit', reference: '26 U.S.C. 1411' },
  {
    net_investment_income: {
      label: 'Net investment income',
      formula(units) {
        const gains = units.number('loss_limited_net_capital_gains');
        const others = filersTotal(
          units,
          'taxable_interest_income',
          'dividend_income',
          'rental_income',
          'farm_rent_income',
          'passive_partnership_s_corp_income',
          'estate_income',
        );
        return (i) => gains[i] + others[i];
      },
    },
    net_investment_income_tax: {
      label: 'Net investment income tax',
      formula(units, p) {
        const law = p.under('gov.irs.investment.net_investment_income_tax');
        const [investment, income] = [
          units.number('net_investment_income'),
          units.number('adjusted_gross_income'),
        ];
        const [threshold, rate] = [law.by('threshold', 'filing_status'), law.number('rate')];
        return (i) => rate * Math.max(0, Math.min(investment[i], income[i] - threshold[i]));
      },
    },
  },
);

export const RATES = [...REGULAR, ...MINIMUM, ...INVESTMENT];
