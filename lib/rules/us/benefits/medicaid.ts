/** Medicaid eligibility and enrolment. A year's result follows the rules of its first day. */
import {
  defineVariables,
  type Formula,
  type Population,
  type VariableDefinition,
} from '../../engine/variable.js';
import { roundUp } from '../formulas.js';
import { filersTotal, spouseValue } from '../people.js';
import { livesIn, povertyGuideline } from '../place.js';
import { exclusions, incomeFromSpouse } from './ssi.js';

const LAW = 'gov.hhs.medicaid.eligibility';
const GROUPS = `${LAW}.categories`;

/** In the order in which they are tried. Each has a flag `is_<category>_for_medicaid`. */
const CATEGORIES = {
  SSI_RECIPIENT: 'ssi_recipient',
  INFANT: 'infant',
  YOUNG_CHILD: 'young_child',
  OLDER_CHILD: 'older_child',
  PREGNANT: 'pregnant',
  PARENT: 'parent',
  YOUNG_ADULT: 'young_adult',
  ADULT: 'adult',
  SENIOR_OR_DISABLED: 'optional_senior_or_disabled',
  MEDICALLY_NEEDY: 'medically_needy',
};

function ofAge(group: string): Formula {
  return (people, p) => {
    const [age, range] = [people.number('age'), p.scale(`${GROUPS}.${group}.age_range`)];
    return (i) => range.amount(age[i]);
  };
}

/** A group's three flags: its non-financial criteria, its financial ones, and both. */
function magiGroup(group: string, who: string, formula: Formula): Record<string, VariableDefinition> {
  const name = `is_${group}_for_medicaid`;
  return {
    [`${name}_nfc`]: { label: `Is ${who}, for Medicaid`, formula },
    [`${name}_fc`]: {
      label: `Has income within the state's Medicaid limit for ${who}`,
      formula(people, p) {
        const [level, limit] = [
          people.number('medicaid_income_level'),
          p.by(`${GROUPS}.${group}.income_limit`, 'state_code'),
        ];
        const guideline = people.number('medicaid_monthly_fpg');
        return (i) => roundUp(level[i] * guideline[i]) <= roundUp(limit[i] * guideline[i]);
      },
    },
    [name]: {
      label: `Qualifies for Medicaid as ${who}`,
      definedFor: `${name}_nfc`,
      formula: (people) => people.flag(`${name}_fc`),
    },
  };
}

/** Each person's entry from a pair of state tables, one for individuals and one for couples. */
function byUnitSize(people: Population, path: string): Float64Array {
  const size = people.number('msp_unit_size');
  const tables = ['individual', 'couple'].map((kind) =>
    people.parameters.by(`${path}.${kind}`, 'state_code'),
  );
  return size.map((members, i) => tables[members - 1][i]);
}

const INCOME = defineVariables(
  { entity: 'person', reference: '42 CFR 435.603' },
  {
    medicaid_magi: {
      label: "The tax unit's modified AGI for Medicaid",
      entity: 'tax_unit',
      reference: '26 U.S.C. 36B(d)(2)(B)',
      formula(units) {
        const [income, taxed] = [
          units.number('adjusted_gross_income'),
          units.number('tax_unit_taxable_social_security'),
        ];
        const untaxed = filersTotal(units, 'tax_exempt_interest_income', 'social_security');
        return (i) => Math.max(0, income[i] + untaxed[i] - taxed[i]);
      },
    },
    medicaid_uses_non_filer_rules: {
      label: "Is a dependant who is not the filer's child, and so is a household alone",
      type: 'flag',
      reference: '42 CFR 435.603(f)(2)(i)',
      definedFor: 'is_tax_unit_dependent',
      formula(people) {
        const isChild = people.flag('is_qualifying_child_dependent');
        return (i) => !isChild[i];
      },
    },
    medicaid_household_size: {
      label: "People in a person's Medicaid household, with a child they expect",
      stock: true,
      formula(people) {
        const [size, alone] = [people.number('tax_unit_size'), people.flag('medicaid_uses_non_filer_rules')];
        const pregnant = people.flag('is_pregnant');
        return (i) => (alone[i] ? 1 : size[i]) + pregnant[i];
      },
    },
    medicaid_household_income: {
      label: "Income of a person's Medicaid household. A dependant's counts if they must file",
      reference: '42 CFR 435.603(d)',
      formula(people, p) {
        const taxUnits = people.group('tax_unit');
        const [own, benefits] = [
          people.number('gross_income_before_social_security'),
          people.number('social_security'),
        ];
        const [earned, isDependant] = [
          people.number('adjusted_earnings'),
          people.flag('is_tax_unit_dependent'),
        ];
        const standard = p.under('gov.irs.deductions.standard');
        const [most, mostUnearned] = [standard.number('amount.SINGLE'), standard.number('dependent.amount')];
        const mustFile = (i: number): boolean => own[i] > most || own[i] - earned[i] > mostUnearned;
        const dependants = taxUnits.project(
          taxUnits.sum((i) => (isDependant[i] && mustFile(i) ? own[i] + benefits[i] : 0)),
        );
        const [filers, alone] = [
          people.number('medicaid_magi'),
          people.flag('medicaid_uses_non_filer_rules'),
        ];
        return (i) => (alone[i] ? own[i] + benefits[i] : filers[i] + dependants[i]);
      },
    },
    medicaid_monthly_fpg: {
      label: "A month's poverty guideline for a person's Medicaid household",
      stock: true,
      formula(people, p) {
        const guideline = povertyGuideline(p, people.number('medicaid_household_size'));
        return (i) => guideline(i) / 12;
      },
    },
    medicaid_income_level: {
      label: 'Medicaid household income, as a share of the poverty guideline',
      stock: true,
      formula(people) {
        const [income, guideline] = [
          people.number('medicaid_household_income'),
          people.number('medicaid_monthly_fpg'),
        ];
        return (i) => income[i] / (12 * guideline[i]);
      },
    },
  },
);

const MAGI_GROUPS = defineVariables(
  { entity: 'person', type: 'flag', reference: '42 U.S.C. 1396a(a)(10)(A), (e)(14)' },
  {
    ...magiGroup('infant', 'an infant', (people, p) => {
      const law = p.under(`${GROUPS}.infant.age_range`);
      const [age, inCalifornia, inMinnesota] = [
        people.number('age'),
        livesIn(people, ['CA']),
        livesIn(people, ['MN']),
      ];
      const [california, minnesota, other] = ['in_ca', 'in_mn', 'other'].map((name) => law.number(name));
      return (i) => age[i] < (inCalifornia[i] ? california : inMinnesota[i] ? minnesota : other);
    }),
    ...magiGroup('young_child', 'a young child', ofAge('young_child')),
    ...magiGroup('older_child', 'an older child', ofAge('older_child')),
    ...magiGroup('young_adult', 'a young adult', ofAge('young_adult')),
    ...magiGroup('pregnant', 'a pregnant woman', (people) => people.flag('is_pregnant')),
    ...magiGroup('parent', 'a parent or caretaker', (people, p) => {
      const law = p.under(`${GROUPS}.parent.dependent_child`);
      const taxUnits = people.group('tax_unit');
      const [age, isStudent] = [people.number('age'), people.flag('is_full_time_student')];
      const [limit, studentLimit] = [law.by('age_limit', 'state_code'), law.number('student_age_limit')];
      const [studentsCount, isDependant] = [
        law.by('student_option', 'state_code'),
        people.flag('is_tax_unit_dependent'),
      ];
      const isChild = (i: number): boolean =>
        age[i] < limit[i] || (studentsCount[i] * isStudent[i] > 0 && age[i] < studentLimit);
      const hasChild = taxUnits.project(taxUnits.any((i) => isDependant[i] && isChild(i)));
      return (i) => !isDependant[i] && hasChild[i];
    }),
    ...magiGroup('adult', 'an adult under the expansion', (people, p) => {
      const [age, range] = [people.number('age'), p.scale(`${GROUPS}.adult.age_range`)];
      const coveredOtherwise = people.total('is_medicare_eligible', 'is_ssi_recipient_for_medicaid');
      return (i) => range.amount(age[i]) && !coveredOtherwise[i];
    }),
  },
);

const OTHER_GROUPS = defineVariables(
  { entity: 'person', type: 'flag', definedFor: 'is_ssi_aged_blind_disabled' },
  {
    is_ssi_recipient_for_medicaid: {
      label: 'Qualifies for Medicaid by being paid SSI',
      reference: '42 U.S.C. 1396a(a)(10)(A)(i)(II), (f)',
      definedFor: undefined,
      formula(people, p) {
        const [paid, automatic] = [
          people.number('ssi'),
          p.by(`${GROUPS}.ssi_recipient.is_covered`, 'state_code'),
        ];
        const meetsStateTest = people.flag('is_optional_senior_or_disabled_asset_eligible');
        return (i) => paid[i] > 0 && (automatic[i] || meetsStateTest[i]);
      },
    },
    medicaid_optional_senior_or_disabled_countable_income: {
      label: "Income counted by SSI's methods, with a spouse's and the state's disregard",
      type: 'number',
      reference: '42 CFR 435.601',
      formula(people, p) {
        const [earned, unearned] = [people.number('ssi_earned_income'), people.number('ssi_unearned_income')];
        const [spouseEarned, spouseUnearned] = incomeFromSpouse(people);
        const deemed = people.number('ssi_unearned_income_deemed_from_ineligible_parent');
        const [countable, disregard] = [
          exclusions(p),
          byUnitSize(people, `${GROUPS}.senior_or_disabled.income.disregard`),
        ];
        return (i) =>
          12 *
          countable(
            (earned[i] + spouseEarned[i]) / 12,
            (unearned[i] + spouseUnearned[i] + deemed[i]) / 12,
            disregard[i],
          );
      },
    },
    medicaid_medical_expenses: {
      label: 'Premiums and medical costs that a person can spend down',
      type: 'number',
      reference: '42 CFR 435.831(e)',
      adds: ['medical_expenses_without_part_b', 'medicare_part_b_premium'],
    },
    is_optional_senior_or_disabled_income_eligible: {
      label: "Has income within the state's limit for the aged, blind and disabled",
      reference: '42 U.S.C. 1396a(m)',
      definedFor: undefined,
      formula(people, p) {
        const path = `${GROUPS}.senior_or_disabled.income.limit`;
        const [income, size] = [
          people.number('medicaid_optional_senior_or_disabled_countable_income'),
          people.number('msp_unit_size'),
        ];
        const [share, guideline] = [byUnitSize(people, path), povertyGuideline(p, size)];
        // A state with no share of the guideline covers up to SSI's rate, with its own supplement.
        const federal = ['individual', 'couple'].map((kind) => p.number(`gov.ssa.ssi.amount.${kind}`));
        const supplement = byUnitSize(people, 'gov.ssa.ssi.state_supplement');
        return (i) =>
          roundUp(income[i] / 12) <=
          roundUp(share[i] > 0 ? (share[i] * guideline(i)) / 12 : federal[size[i] - 1] + supplement[i]);
      },
    },
    is_optional_senior_or_disabled_asset_eligible: {
      label: "Has assets within the state's limit for the aged, blind and disabled",
      reference: '42 U.S.C. 1396a(m)(1)(C)',
      definedFor: undefined,
      formula(people, p) {
        const law = p.under(`${GROUPS}.senior_or_disabled.assets.limit`);
        const [assets, hasSpouse] = [
          people.number('couple_countable_resources'),
          spouseValue(people, people.flag('is_tax_unit_head_or_spouse')),
        ];
        const own = ['individual', 'couple'].map((kind) => law.by(kind, 'state_code'));
        const federal = ['individual', 'couple'].map((kind) =>
          p.number(`gov.hhs.medicare.savings_programs.eligibility.asset.${kind}`),
        );
        const usesFederal = law.by('uses_msp_limit', 'state_code');
        return (i) => assets[i] <= (usesFederal[i] ? federal[hasSpouse[i]] : own[hasSpouse[i]][i]);
      },
    },
    is_optional_senior_or_disabled_for_medicaid: {
      label: 'Qualifies for Medicaid as aged, blind or disabled',
      reference: '42 U.S.C. 1396a(a)(10)(A)(ii)',
      formula(people, p) {
        const covered = p.by(`${GROUPS}.senior_or_disabled.covers_non_ssi_recipients`, 'state_code');
        const income = people.flag('is_optional_senior_or_disabled_income_eligible');
        const assets = people.flag('is_optional_senior_or_disabled_asset_eligible');
        const [isAged, anyAge] = [
          people.flag('is_ssi_aged'),
          p.by(`${GROUPS}.senior_or_disabled.covers_blind_or_disabled`, 'state_code'),
        ];
        return (i) => covered[i] && (isAged[i] || anyAge[i]) && income[i] && assets[i];
      },
    },
    is_medically_needy_for_medicaid: {
      label: 'Is aged, blind or disabled, and qualifies for Medicaid after medical costs',
      reference: '42 U.S.C. 1396a(a)(10)(C); 42 CFR 435.831',
      formula(people, p) {
        const path = `${GROUPS}.medically_needy`;
        const covered = ['disabled', 'senior'].map((kind) =>
          p.by(`${path}.categories.${kind}`, 'state_code'),
        );
        const [isAged, size] = [people.flag('is_ssi_aged'), people.number('msp_unit_size')];
        const [income, own] = [
          people.number('msp_countable_income'),
          people.number('medicaid_medical_expenses'),
        ];
        const spouse = spouseValue(people, own);
        const [monthly, share] = [
          byUnitSize(people, `${path}.limit.income`),
          p.by(`${path}.limit.income.fpg_rate`, 'state_code'),
        ];
        const guideline = povertyGuideline(p, size);
        const [assets, mostAssets] = [
          people.number('couple_countable_resources'),
          byUnitSize(people, `${path}.limit.assets`),
        ];
        return (i) =>
          covered[isAged[i]][i] &&
          assets[i] <= mostAssets[i] &&
          income[i] - own[i] - spouse[i] <= Math.max(12 * monthly[i], share[i] * guideline(i));
      },
    },
  },
);

const ENROLMENT = defineVariables(
  { entity: 'person', type: 'flag', reference: '42 U.S.C. 1396a(a)(10)' },
  {
    takes_up_medicaid_if_eligible: { label: 'Enrols in Medicaid if eligible', default: true },
    has_medicaid_health_coverage_at_interview: 'Told the survey that they have Medicaid',
    medicaid_category: {
      label: 'The first Medicaid group that a person qualifies for',
      type: 'text',
      labels: ['NONE', ...Object.keys(CATEGORIES)],
      formula(people) {
        const labels = Object.keys(CATEGORIES);
        const flags = Object.values(CATEGORIES).map((group) => people.flag(`is_${group}_for_medicaid`));
        return (i) => labels[flags.findIndex((flag) => flag[i])] ?? 'NONE';
      },
    },
    is_medicaid_immigration_status_eligible: {
      label: 'Is a citizen, or an immigrant whom federal Medicaid covers',
      reference: '8 U.S.C. 1612(b), 1613; 42 U.S.C. 1396b(v)(4)',
      formula(people, p) {
        const law = p.under(LAW);
        const qualified = people.is('immigration_status', ...law.list('eligible_immigration_statuses'));
        const unbarred = people.is(
          'immigration_status',
          'CITIZEN',
          ...law.list('bar_exempt_immigration_statuses'),
        );
        const [years, bar] = [people.number('years_since_us_entry'), law.number('five_year_bar_years')];
        const option = law.under('lawfully_residing');
        const lawful = people.is('immigration_status', ...option.list('immigration_statuses'));
        const [children, childAge, mothers] = ['child', 'child_age_limit', 'pregnant'].map((name) =>
          option.by(name, 'state_code'),
        );
        const [age, pregnant] = [people.number('age'), people.flag('is_pregnant')];
        return (i) =>
          (qualified[i] && (unbarred[i] || years[i] >= bar)) ||
          (lawful[i] && ((children[i] && age[i] < childAge[i]) || (mothers[i] && pregnant[i])));
      },
    },
    is_medicaid_eligible: {
      label: 'Is eligible for Medicaid',
      definedFor: 'is_medicaid_immigration_status_eligible',
      formula(people) {
        const inNoGroup = people.is('medicaid_category', 'NONE');
        return (i) => !inNoGroup[i];
      },
    },
    medicaid_enrolled: {
      label: 'Is enrolled in Medicaid',
      definedFor: 'takes_up_medicaid_if_eligible',
      formula: (people) => people.flag('is_medicaid_eligible'),
    },
    medicaid_take_up_matters: {
      label: 'Is eligible for Medicaid, or might be on claiming SSI',
      formula: (people) => people.total('is_medicaid_eligible', 'ssi_take_up_matters'),
    },
  },
);

export const MEDICAID = [...INCOME, ...MAGI_GROUPS, ...OTHER_GROUPS, ...ENROLMENT];
