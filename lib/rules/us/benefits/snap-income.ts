/** SNAP's gross income, deductions and net income. */
import { STATES } from '../../../geography/states.js';
import { defineVariables, type Population } from '../../engine/variable.js';
import { positiveParts } from '../formulas.js';
import { livesIn } from '../place.js';

const LAW = 'gov.usda.snap.income.deductions';

/** Alaska and New York set allowances by region. Without one, a household gets its state's first. */
const UTILITY_REGIONS: Readonly<Record<string, readonly string[]>> = {
  AK: ['AK_C', 'AK_N', 'AK_NW', 'AK_SC', 'AK_SE', 'AK_SW'],
  NY: ['NY_ONY', 'NY_NAS', 'NY_NYC'],
};

/** Each allowance for a single utility, and the cost that earns it. */
const UTILITIES = {
  electricity: 'electricity_expense',
  gas_and_fuel: 'gas_expense',
  water: 'water_expense',
  sewage: 'sewage_expense',
  trash: 'trash_expense',
  phone: 'phone_expense',
};

/** The unit's sum of a variable, with only the counted share from members who are left out. */
function counted(units: Population, variable: string): Float64Array {
  const [amount, share] = [units.members.number(variable), units.members.number('snap_income_counted_share')];
  return units.sum((person) => amount[person] * share[person]);
}

/** A table of allowances by region, with the amounts by size of the states that have those. */
function allowance(units: Population, kind: 'standard' | 'limited'): Float64Array {
  const law = units.parameters.under(`${LAW}.utility.${kind}`);
  const main = law.by('main', 'snap_utility_region');
  const states = law.list('by_household_size.states');
  if (!livesIn(units, states).includes(1)) return main;
  const amounts = main.slice();
  for (const state of states) {
    const there = livesIn(units, [state]);
    if (!there.includes(1)) continue;
    const bySize = law.by(`by_household_size.amount.${state}`, 'spm_unit_size');
    for (let i = 0; i < amounts.length; i++) if (there[i]) amounts[i] = bySize[i];
  }
  return amounts;
}

const PERSONAL = defineVariables(
  { entity: 'person', reference: '7 U.S.C. 2014(d)' },
  {
    snap_countable_earner: {
      label: 'Has earnings that count: is not a schoolchild or in work-study',
      type: 'flag',
      formula(people, p) {
        const [age, atSchool] = [people.number('age'), people.flag('is_in_k12_school')];
        const workStudy = people.flag('is_federal_work_study_participant');
        const oldest = p.number('gov.usda.snap.income.child_income_exclusion_age');
        return (i) => !workStudy[i] && !(atSchool[i] && age[i] <= oldest);
      },
    },
    snap_earned_income_person: {
      label: 'Wages that count for SNAP',
      period: 'month',
      definedFor: 'snap_countable_earner',
      adds: ['employment_income'],
    },
    snap_gross_self_employment_income_person: {
      label: 'Self-employment income that counts for SNAP',
      period: 'month',
      definedFor: 'snap_countable_earner',
      formula: (people) => positiveParts(people, ['self_employment_income', 'sstb_self_employment_income']),
    },
    snap_private_unearned_income: {
      label: 'Unearned income other than from means-tested programmes',
      formula: (people) =>
        positiveParts(people, ['ssi_unearned_income', 'farm_rent_income', 'miscellaneous_income']),
    },
    snap_unearned_income_person: {
      label: 'Unearned income that counts for SNAP',
      period: 'month',
      adds: ['snap_private_unearned_income', 'ssi', 'ssi_state_supplement'],
    },
  },
);

const INCOME = defineVariables(
  { entity: 'spm_unit', period: 'month', reference: '7 U.S.C. 2014(d)' },
  {
    tanf: {
      label: 'Temporary Assistance for Needy Families, as given',
      period: 'year',
      reference: '42 U.S.C. 601',
    },
    snap_self_employment_income_expense: {
      label: 'Costs of self-employment that its income is not already net of',
      period: 'year',
    },
    snap_counted_wages: {
      label: 'Wages of the SNAP household',
      formula: (units) => counted(units, 'snap_earned_income_person'),
    },
    snap_counted_self_employment_income: {
      label: 'Self-employment income of the SNAP household, before costs',
      formula: (units) => counted(units, 'snap_gross_self_employment_income_person'),
    },
    snap_earned_income: {
      label: 'Earned income for SNAP',
      reference: '7 CFR 273.9(b)(1), 273.11(b)',
      formula(units, p) {
        const [wages, business] = [
          units.number('snap_counted_wages'),
          units.number('snap_counted_self_employment_income'),
        ];
        const costs = units.number('snap_self_employment_income_expense');
        const rate = p.by(`${LAW}.self_employment.rate`, 'state_code');
        const mayUseCosts = p.by(`${LAW}.self_employment.expense_based_deduction_applies`, 'state_code');
        return (i) =>
          wages[i] + Math.max(0, business[i] - Math.max(rate[i] * business[i], mayUseCosts[i] * costs[i]));
      },
    },
    snap_unearned_income: {
      label: 'Unearned income for SNAP',
      formula(units) {
        const [own, tanf] = [counted(units, 'snap_unearned_income_person'), units.number('tanf')];
        return (i) => own[i] + tanf[i];
      },
    },
    snap_countable_child_support_expense: {
      label: 'Child support paid by the SNAP household',
      formula: (units) => counted(units, 'child_support_expense'),
    },
    snap_child_support_gross_income_deduction: {
      label: 'Child support paid, in the states that exclude it from gross income',
      reference: '7 U.S.C. 2014(d)(6)',
      formula(units, p) {
        const [paid, excludes] = [
          units.number('snap_countable_child_support_expense'),
          p.by(`${LAW}.child_support`, 'state_code'),
        ];
        return (i) => excludes[i] * paid[i];
      },
    },
    snap_gross_income: {
      label: 'Gross income for SNAP',
      adds: ['snap_earned_income', 'snap_unearned_income'],
      subtracts: ['snap_child_support_gross_income_deduction'],
    },
  },
);

const DEDUCTIONS = defineVariables(
  { entity: 'spm_unit', period: 'month', reference: '7 U.S.C. 2014(e)' },
  {
    snap_standard_deduction: {
      label: 'SNAP standard deduction',
      formula: (_, p) => p.by(`${LAW}.standard`, 'state_group', 'snap_unit_size'),
    },
    snap_earned_income_deduction: {
      label: 'SNAP earned income deduction',
      formula(units, p) {
        const [earned, rate] = [units.number('snap_earned_income'), p.number(`${LAW}.earned_income`)];
        return (i) => rate * earned[i];
      },
    },
    snap_expense_counted_share: {
      label: 'Share of shelter and care costs that counts, when members are left out',
      stock: true,
      reference: '7 CFR 273.11(c)(2)(iii)',
      formula(units) {
        const [shares, size] = [units.sum('snap_income_counted_share'), units.number('spm_unit_size')];
        return (i) => shares[i] / size[i];
      },
    },
    snap_dependent_care_deduction: {
      label: 'SNAP dependent care deduction',
      formula(units) {
        const [costs, share] = [
          units.number('childcare_expenses'),
          units.number('snap_expense_counted_share'),
        ];
        return (i) => share[i] * costs[i];
      },
    },
    snap_child_support_deduction: {
      label: 'SNAP child support deduction',
      adds: ['snap_countable_child_support_expense'],
      subtracts: ['snap_child_support_gross_income_deduction'],
    },
    snap_excess_medical_expense_deduction: {
      label: 'SNAP medical deduction',
      formula(units, p) {
        const { members } = units;
        const qualifies = members.flag('is_snap_elderly_or_disabled_member');
        const [reported, premium] = [
          members.number('medical_expenses_without_part_b'),
          members.number('medicare_part_b_premium'),
        ];
        const costs = units.sum((person) => qualifies[person] * (reported[person] + premium[person]));
        const floor = p.number(`${LAW}.excess_medical_expense.disregard`);
        const standard = p.by(`${LAW}.excess_medical_expense.standard`, 'state_code');
        return (i) => (costs[i] > floor ? Math.max(costs[i] - floor, standard[i]) : 0);
      },
    },
    snap_deductions_before_shelter: {
      label: 'SNAP deductions other than for shelter',
      adds: [
        'snap_standard_deduction',
        'snap_earned_income_deduction',
        'snap_dependent_care_deduction',
        'snap_child_support_deduction',
        'snap_excess_medical_expense_deduction',
      ],
    },
    snap_net_income_pre_shelter: {
      label: 'SNAP income before the shelter deduction',
      formula(units) {
        const [gross, deductions] = [
          units.number('snap_gross_income'),
          units.number('snap_deductions_before_shelter'),
        ];
        return (i) => Math.max(0, gross[i] - deductions[i]);
      },
    },
    snap_excess_shelter_expense_deduction: {
      label: 'SNAP shelter deduction',
      reference: '7 U.S.C. 2014(e)(6)',
      formula(units, p) {
        const law = p.under(`${LAW}.excess_shelter_expense`);
        const [housing, share] = [units.number('housing_cost'), units.number('snap_expense_counted_share')];
        const [utilities, income] = [
          units.number('snap_utility_allowance'),
          units.number('snap_net_income_pre_shelter'),
        ];
        const [cap, uncapped] = [
          law.by('cap', 'snap_region'),
          units.flag('has_snap_elderly_disabled_member'),
        ];
        const [homeless, offered] = [units.flag('is_homeless'), law.by('homeless.available', 'state_code')];
        const [borne, flat] = [law.number('income_share_disregard'), law.number('homeless.deduction')];
        return (i) => {
          const excess = Math.max(0, share[i] * housing[i] + utilities[i] - borne * income[i]);
          const least = homeless[i] && offered[i] && housing[i] > 0 ? flat : 0;
          return Math.max(least, uncapped[i] ? excess : Math.min(excess, cap[i]));
        };
      },
    },
    snap_deductions: {
      label: 'SNAP deductions',
      adds: ['snap_deductions_before_shelter', 'snap_excess_shelter_expense_deduction'],
    },
    snap_net_income: {
      label: 'Net income for SNAP, in whole dollars',
      reference: '7 CFR 273.10(e)(1)',
      formula(units) {
        const [gross, deductions] = [units.number('snap_gross_income'), units.number('snap_deductions')];
        return (i) => Math.round(Math.max(0, gross[i] - deductions[i]));
      },
    },
  },
);

const UTILITY = defineVariables(
  { entity: 'spm_unit', reference: '7 U.S.C. 2014(e)(6)(C); 7 CFR 273.9(d)(6)(iii)' },
  {
    snap_utility_region: {
      label: 'Region for utility allowances',
      entity: 'household',
      type: 'text',
      labels: STATES.flatMap(({ code }) => UTILITY_REGIONS[code] ?? [code]),
      formula(households) {
        const { values, labels } = households.text('state_code');
        const regions = labels.map((code) => UTILITY_REGIONS[code]?.[0] ?? code);
        return (i) => regions[values[i]];
      },
    },
    has_heating_cooling_expense: {
      label: 'Pays for heating or cooling',
      type: 'flag',
      formula: (units) => units.number('heating_cooling_expense'),
    },
    count_distinct_utility_expenses: {
      label: 'Kinds of utility paid for',
      stock: true,
      formula(units) {
        const costs = Object.values(UTILITIES).map((name) => units.number(name));
        return (i) => costs.reduce((count, cost) => count + Number(cost[i] > 0), 0);
      },
    },
    snap_utility_allowance: {
      label: 'SNAP utility allowance: standard, limited, or for each utility',
      period: 'month',
      formula(units, p) {
        const law = p.under(`${LAW}.utility`);
        const [heats, count] = [
          units.flag('has_heating_cooling_expense'),
          units.number('count_distinct_utility_expenses'),
        ];
        const [always, elderly] = [
          law.by('always_standard', 'state_code'),
          units.flag('has_snap_elderly_disabled_member'),
        ];
        const elderlyOnly = law.flag('heat_and_eat_requires_elderly_disabled');
        const standard = allowance(units, 'standard');
        const hasStandard = (i: number): boolean =>
          standard[i] > 0 && Boolean(heats[i] || (always[i] && (elderly[i] || !elderlyOnly)));
        if (count.every((kinds) => kinds === 0)) return (i) => (hasStandard(i) ? standard[i] : 0);
        const [limited, offered] = [
          allowance(units, 'limited'),
          law.by('limited.active', 'snap_utility_region'),
        ];
        const singles = Object.entries(UTILITIES).map(([name, cost]) => [
          units.number(cost),
          law.by(`single.${name}`, 'snap_utility_region'),
        ]);
        return (i) => {
          if (hasStandard(i)) return standard[i];
          if (count[i] > 1 && offered[i]) return limited[i];
          return singles.reduce((sum, [cost, amount]) => sum + (cost[i] > 0 ? amount[i] : 0), 0);
        };
      },
    },
  },
);

export const SNAP_INCOME = [...PERSONAL, ...INCOME, ...DEDUCTIONS, ...UTILITY];
