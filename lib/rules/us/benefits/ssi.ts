/** Federal Supplemental Security Income, for people who live in their own households. */
import { defineVariables, type ParameterReader, type Population } from '../../engine/variable.js';
import { spouseValue } from '../people.js';

const LAW = 'gov.ssa.ssi';

/** A month's income after the general exclusion, which a state may set, and the earned income exclusion. */
export function exclusions(
  p: ParameterReader,
): (earned: number, unearned: number, general?: number) => number {
  const law = p.under(`${LAW}.income.exclusions`);
  const [federal, flat, share] = ['general', 'earned', 'earned_share'].map((name) => law.number(name));
  return (earned, unearned, general = federal) =>
    Math.max(0, unearned - general) +
    (1 - share) * Math.max(0, earned - flat - Math.max(0, general - unearned));
}

function benefitRates(p: ParameterReader): { individual: number; couple: number } {
  return { individual: p.number(`${LAW}.amount.individual`), couple: p.number(`${LAW}.amount.couple`) };
}

/** Income that is left to deem once the ineligible children have their allocations, unearned first. */
function afterAllocations(people: Population, earned: Float64Array, unearned: Float64Array): Float64Array[] {
  const taxUnits = people.group('tax_unit');
  const allocated = taxUnits.project(taxUnits.total('ssi_ineligible_child_allocation'));
  return [
    earned.map((amount, i) => Math.max(0, amount - Math.max(0, allocated[i] - unearned[i]))),
    unearned.map((amount, i) => Math.max(0, amount - allocated[i])),
  ];
}

function spouseIncome(people: Population): Float64Array[] {
  return ['ssi_earned_income', 'ssi_unearned_income'].map((name) => spouseValue(people, people.number(name)));
}

/** The earned and unearned income of a claimant's spouse that counts as the claimant's own. */
export function incomeFromSpouse(people: Population): Float64Array[] {
  const [joint, deeming] = [people.flag('ssi_claim_is_joint'), people.flag('is_ssi_spousal_deeming_applies')];
  const whole = spouseIncome(people);
  const deemed = afterAllocations(people, whole[0], whole[1]);
  return whole.map((amounts, kind) =>
    amounts.map((amount, i) => (joint[i] ? amount : deeming[i] * deemed[kind][i])),
  );
}

const STATUS = defineVariables(
  { entity: 'person', type: 'flag', reference: '42 U.S.C. 1382c(a)' },
  {
    takes_up_ssi_if_eligible: { label: 'Claims SSI if eligible', default: true },
    meets_ssi_disability_criteria: "Meets the Social Security Administration's medical test of disability",
    is_ssi_aged: {
      label: 'Is aged, for SSI',
      formula(people, p) {
        const [age, least] = [people.number('age'), p.number(`${LAW}.eligibility.aged_threshold`)];
        return (i) => age[i] >= least;
      },
    },
    is_ssi_disabled: {
      label: 'Is disabled, and not in substantial gainful activity',
      definedFor: 'meets_ssi_disability_criteria',
      formula(people, p) {
        const [earned, isBlind] = [people.number('ssi_earned_income'), people.flag('is_blind')];
        const most = p.number('gov.ssa.sga.non_blind');
        return (i) => isBlind[i] || earned[i] / 12 <= most;
      },
    },
    is_ssi_aged_blind_disabled: {
      label: 'Is aged, blind or disabled',
      formula: (people) => people.total('is_ssi_aged', 'is_blind', 'is_ssi_disabled'),
    },
    ssi_claim_is_joint: {
      label: 'Is one of a couple who are both aged, blind or disabled',
      reference: '42 U.S.C. 1382c(b)',
      definedFor: 'is_ssi_aged_blind_disabled',
      formula: (people) => spouseValue(people, people.flag('is_ssi_aged_blind_disabled')),
    },
    is_ssi_ineligible_spouse: {
      label: 'Is not aged, blind or disabled, but has a spouse who is',
      formula(people) {
        const own = people.flag('is_ssi_aged_blind_disabled');
        const spouse = spouseValue(people, own);
        return (i) => !own[i] && spouse[i];
      },
    },
    meets_ssi_resource_test: {
      label: "Has resources, with a spouse's, within the limit",
      period: 'month',
      reference: '42 U.S.C. 1382(a)(3), 1382c(f)(1)',
      formula(people, p) {
        const own = people.number('ssi_countable_resources');
        const spouse = spouseValue(people, own);
        const [married, isFiler] = [
          people.flag('tax_unit_married'),
          people.flag('is_tax_unit_head_or_spouse'),
        ];
        const limits = ['individual', 'couple'].map((name) =>
          p.number(`${LAW}.eligibility.resources.limit.${name}`),
        );
        return (i) => own[i] + spouse[i] <= limits[married[i] & isFiler[i]];
      },
    },
    is_ssi_eligible: {
      label: 'Qualifies for SSI on all but income',
      period: 'month',
      reference: '42 U.S.C. 1382(a); 8 U.S.C. 1612(a)',
      definedFor: 'is_ssi_aged_blind_disabled',
      formula(people, p) {
        const resources = people.flag('meets_ssi_resource_test');
        const statuses = p.list(`${LAW}.eligibility.status.qualified_noncitizen_status`);
        const qualified = people.is('immigration_status', 'CITIZEN', ...statuses);
        return (i) => resources[i] && qualified[i];
      },
    },
    ssi_take_up_matters: {
      label: 'Would be paid SSI or a state supplement on claiming',
      formula: (people) => people.total('ssi_if_takes_up', 'ssi_state_supplement_if_takes_up'),
    },
  },
);

const INCOME = defineVariables(
  { entity: 'person', reference: '42 U.S.C. 1382a' },
  {
    ssi_countable_resources: {
      label: 'Resources that count for SSI',
      stock: true,
      reference: '42 U.S.C. 1382b',
      adds: ['bank_account_assets', 'stock_assets', 'bond_assets'],
    },
    ssi_earned_income: {
      label: 'Earned income for SSI',
      formula(people) {
        const [wages, business] = [
          people.number('payroll_tax_gross_wages'),
          people.number('total_self_employment_income'),
        ];
        return (i) => Math.max(0, wages[i] + business[i]);
      },
    },
    ssi_unearned_income: {
      label: 'Unearned income for SSI',
      formula(people) {
        const rent = people.number('rental_income');
        const others = people.total('unearned_cash_income');
        return (i) => others[i] + Math.max(0, rent[i]);
      },
    },
    unearned_cash_income: {
      label: 'Pensions, benefits, support and investment income that means tests count',
      adds: [
        'pension_income',
        'retirement_distributions',
        'military_retirement_pay',
        'social_security',
        'disability_benefits',
        'veterans_benefits',
        'survivor_benefits',
        'workers_compensation',
        'unemployment_compensation',
        'alimony_income',
        'child_support_received',
        'financial_assistance',
        'dividend_income',
        'interest_income',
      ],
    },
    ssi_blind_or_disabled_working_student_exclusion: {
      label: "A young student's earnings that are excluded",
      reference: '20 CFR 416.1112(c)(3)',
      definedFor: 'is_full_time_student',
      formula(people, p) {
        const law = p.under(`${LAW}.income.exclusions.blind_or_disabled_working_student`);
        const [age, earned] = [people.number('age'), people.number('ssi_earned_income')];
        const qualifies = people.total('is_blind', 'meets_ssi_disability_criteria');
        const [limit, cap] = [law.number('age_limit'), law.number('cap')];
        return (i) => (qualifies[i] && age[i] < limit ? Math.min(earned[i], cap) : 0);
      },
    },
  },
);

const BENEFIT = defineVariables(
  {
    entity: 'person',
    period: 'month',
    reference: '42 U.S.C. 1382(b)',
    definedFor: 'is_ssi_aged_blind_disabled',
  },
  {
    ssi_ineligible_child_allocation: {
      label: 'Income set aside for a child who is not on SSI',
      reference: '20 CFR 416.1163(b)',
      definedFor: 'is_tax_unit_dependent',
      formula(people, p) {
        const { individual, couple } = benefitRates(p);
        const [age, isChild] = [people.number('age'), people.flag('is_child')];
        const [isStudent, eligible] = [
          people.flag('is_full_time_student'),
          people.flag('is_ssi_aged_blind_disabled'),
        ];
        const income = people.total('ssi_earned_income', 'ssi_unearned_income');
        const limit = p.number(`${LAW}.eligibility.child.deeming_student_age_limit`);
        return (i) =>
          !eligible[i] && (isChild[i] || (isStudent[i] && age[i] < limit))
            ? Math.max(0, couple - individual - income[i])
            : 0;
      },
    },
    is_ssi_spousal_deeming_applies: {
      label: 'Has an ineligible spouse with enough income to be deemed',
      type: 'flag',
      reference: '20 CFR 416.1163(d)',
      formula(people, p) {
        const { individual, couple } = benefitRates(p);
        const whole = spouseIncome(people);
        const [earned, unearned] = afterAllocations(people, whole[0], whole[1]);
        const joint = people.flag('ssi_claim_is_joint');
        return (i) => !joint[i] && earned[i] + unearned[i] > couple - individual;
      },
    },
    ssi_unearned_income_deemed_from_ineligible_parent: {
      label: "Parents' income that counts as a child's",
      reference: '20 CFR 416.1165',
      formula(people, p) {
        const taxUnits = people.group('tax_unit');
        const [isFiler, eligible] = [
          people.flag('is_tax_unit_head_or_spouse'),
          people.flag('is_ssi_aged_blind_disabled'),
        ];
        const isChild = people.flag('is_child');
        const ofParents = (values: (i: number) => number): Float64Array =>
          taxUnits.project(taxUnits.sum((i) => (isFiler[i] && !eligible[i] ? values(i) : 0)));
        const [ownEarned, ownUnearned] = [
          people.number('ssi_earned_income'),
          people.number('ssi_unearned_income'),
        ];
        const [earned, unearned] = afterAllocations(
          people,
          ofParents((i) => ownEarned[i]),
          ofParents((i) => ownUnearned[i]),
        );
        const parents = ofParents(() => 1);
        const claimants = taxUnits.project(taxUnits.sum((i) => isChild[i] && eligible[i] && !isFiler[i]));
        const [countable, { individual, couple }] = [exclusions(p), benefitRates(p)];
        return (i) =>
          isChild[i] && !isFiler[i]
            ? Math.max(0, countable(earned[i], unearned[i]) - (parents[i] > 1 ? couple : individual)) /
              claimants[i]
            : 0;
      },
    },
    ssi_own_countable_income: {
      label: "Countable income without a spouse's",
      formula(people, p) {
        const earned = people.number('ssi_earned_income');
        const excluded = people.number('ssi_blind_or_disabled_working_student_exclusion');
        const unearned = people.total(
          'ssi_unearned_income',
          'ssi_unearned_income_deemed_from_ineligible_parent',
        );
        const countable = exclusions(p);
        return (i) => countable(earned[i] - excluded[i], unearned[i]);
      },
    },
    ssi_countable_income: {
      label: "Countable income: half of an eligible couple's, or one's own with what is deemed",
      reference: '42 U.S.C. 1382a(b), 1382c(f)',
      formula(people, p) {
        const [earned, unearned] = [people.number('ssi_earned_income'), people.number('ssi_unearned_income')];
        const [spouseEarned, spouseUnearned] = incomeFromSpouse(people);
        const [joint, deeming] = [
          people.flag('ssi_claim_is_joint'),
          people.flag('is_ssi_spousal_deeming_applies'),
        ];
        const [own, countable] = [people.number('ssi_own_countable_income'), exclusions(p)];
        return (i) =>
          joint[i] || deeming[i]
            ? countable(earned[i] + spouseEarned[i], unearned[i] + spouseUnearned[i]) / (1 + joint[i])
            : own[i];
      },
    },
    ssi_amount_if_eligible: {
      label: 'Federal benefit rate',
      definedFor: undefined,
      formula(people, p) {
        const { individual, couple } = benefitRates(p);
        const [joint, deeming] = [
          people.flag('ssi_claim_is_joint'),
          people.flag('is_ssi_spousal_deeming_applies'),
        ];
        return (i) => (joint[i] ? couple / 2 : deeming[i] ? couple : individual);
      },
    },
    uncapped_ssi: {
      label: 'Benefit rate less countable income, which may be below zero',
      reference: '20 CFR 416.1163(e)(2)',
      definedFor: 'is_ssi_eligible',
      formula(people, p) {
        const [rate, income] = [
          people.number('ssi_amount_if_eligible'),
          people.number('ssi_countable_income'),
        ];
        const [deeming, own] = [
          people.flag('is_ssi_spousal_deeming_applies'),
          people.number('ssi_own_countable_income'),
        ];
        const { individual } = benefitRates(p);
        return (i) => Math.min(rate[i] - income[i], deeming[i] ? individual - own[i] : Infinity);
      },
    },
    ssi_if_takes_up: {
      label: 'SSI, if claimed',
      definedFor: undefined,
      formula(people, p) {
        const [amount, abolished] = [people.number('uncapped_ssi'), p.flag(`${LAW}.abolish_ssi`)];
        return (i) => (abolished ? 0 : Math.max(0, amount[i]));
      },
    },
    ssi: {
      label: 'Supplemental Security Income',
      definedFor: 'takes_up_ssi_if_eligible',
      adds: ['ssi_if_takes_up'],
    },
    ssi_state_supplement_if_takes_up: {
      label: 'State supplement to SSI, if claimed',
      reference: '42 U.S.C. 1382e',
      definedFor: 'is_ssi_eligible',
      formula(people, p) {
        const law = p.under(`${LAW}.state_supplement`);
        const [federal, joint] = [people.number('uncapped_ssi'), people.flag('ssi_claim_is_joint')];
        const [individual, couple] = [law.by('individual', 'state_code'), law.by('couple', 'state_code')];
        const needsFederal = law.by('requires_federal_payment', 'state_code');
        return (i) => {
          if (federal[i] <= 0 && needsFederal[i]) return 0;
          return Math.max(0, (joint[i] ? couple[i] / 2 : individual[i]) + Math.min(0, federal[i]));
        };
      },
    },
    ssi_state_supplement: {
      label: 'State supplement to SSI, for those who live independently',
      reference: '42 U.S.C. 1382e',
      definedFor: 'takes_up_ssi_if_eligible',
      adds: ['ssi_state_supplement_if_takes_up'],
    },
  },
);

export const SSI = [...STATUS, ...INCOME, ...BENEFIT];
