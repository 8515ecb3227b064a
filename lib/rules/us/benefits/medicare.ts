/** As much of Medicare as the means tests need: who has it, and who pays its Part B premium. */
import { defineVariables } from '../../engine/variable.js';
import { spouseValue } from '../people.js';
import { povertyGuideline } from '../place.js';
import { exclusions, incomeFromSpouse } from './ssi.js';

const LAW = 'gov.hhs.medicare';

export const MEDICARE = defineVariables(
  { entity: 'person' },
  {
    months_receiving_social_security_disability: { label: 'Months on disability benefits', stock: true },
    is_medicare_eligible: {
      label: 'Is eligible for Medicare',
      type: 'flag',
      reference: '42 U.S.C. 426',
      formula(people, p) {
        const [age, benefit] = [people.number('age'), people.number('social_security_disability')];
        const months = people.number('months_receiving_social_security_disability');
        const leastAge = p.number(`${LAW}.eligibility.min_age`);
        const leastMonths = p.number(`${LAW}.eligibility.min_months_receiving_social_security_disability`);
        return (i) => age[i] >= leastAge || (benefit[i] > 0 && months[i] >= leastMonths);
      },
    },
    msp_income_level: {
      label: 'Income for the Medicare Savings Programs, as a share of the poverty guideline',
      stock: true,
      reference: '42 U.S.C. 1396d(p)',
      definedFor: 'is_medicare_eligible',
      formula(people, p) {
        const [income, size] = [people.number('msp_countable_income'), people.number('msp_unit_size')];
        const guideline = povertyGuideline(p, size);
        return (i) => income[i] / guideline(i);
      },
    },
    msp_unit_size: {
      label: 'People whose income the Medicare Savings Programs count',
      stock: true,
      formula: (people) =>
        people.total('ssi_claim_is_joint', 'is_ssi_spousal_deeming_applies').map((other) => 1 + other),
    },
    msp_countable_income: {
      label: "Income counted by SSI's methods, with a spouse's",
      period: 'month',
      reference: '42 U.S.C. 1396d(p)(1)(B)',
      formula(people, p) {
        const [earned, unearned] = [people.number('ssi_earned_income'), people.number('ssi_unearned_income')];
        const [[spouseEarned, spouseUnearned], countable] = [incomeFromSpouse(people), exclusions(p)];
        return (i) => countable(earned[i] + spouseEarned[i], unearned[i] + spouseUnearned[i]);
      },
    },
    couple_countable_resources: {
      label: "Resources that count for SSI, with a spouse's",
      stock: true,
      formula(people) {
        const own = people.number('ssi_countable_resources');
        return spouseValue(people, own).map((amount, i) => amount + own[i]);
      },
    },
    medical_expenses_without_part_b: {
      label: 'Premiums and medical costs, other than for Part B',
      adds: ['health_insurance_premiums', 'pre_tax_health_insurance_premiums', 'other_medical_expenses'],
      subtracts: ['medicare_part_b_premiums'],
    },
    medicare_part_b_premium: {
      label: 'Part B premium: as reported, or else the standard one unless a savings programme pays it',
      reference: '42 U.S.C. 1395r(a), 1396a(a)(10)(E)',
      formula(people, p) {
        if (people.given('medicare_part_b_premiums')) return people.number('medicare_part_b_premiums');
        // A reported total of premiums has any for Part B in it.
        if (people.given('health_insurance_premiums')) return () => 0;
        const law = p.under(`${LAW}.savings_programs.eligibility`);
        const [enrolled, premium] = [
          people.flag('is_medicare_eligible'),
          p.number(`${LAW}.part_b.base_premium`),
        ];
        const [level, most] = [people.number('msp_income_level'), law.number('income.qi.fpl_limit')];
        const [assets, size] = [people.number('couple_countable_resources'), people.number('msp_unit_size')];
        const limits = [law.number('asset.individual'), law.number('asset.couple')];
        const tested = law.by('asset.applies', 'state_code');
        return (i) =>
          !enrolled[i] || (level[i] <= most && (!tested[i] || assets[i] <= limits[size[i] - 1]))
            ? 0
            : 12 * premium;
      },
    },
  },
);
