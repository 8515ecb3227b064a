/** Who belongs to the SNAP household. The SPM unit stands in for those who buy and cook together. */
import { defineVariables } from '../../engine/variable.js';
import { livesIn } from '../place.js';

const LAW = 'gov.usda.snap';
const WEEKS_IN_YEAR = 52;

const STANDING = defineVariables(
  { entity: 'person', type: 'flag' },
  {
    is_federal_work_study_participant: 'Is in federal work-study',
    is_snap_work_program_participant: 'Is in a work programme for 20 hours a week or more',
    is_snap_abawd_discretionary_exempt: "Has one of the state's exemptions from the time limit",
    is_usda_elderly: {
      label: 'Is elderly, for SNAP',
      reference: '7 U.S.C. 2012(j)(1)',
      formula(people, p) {
        const [age, least] = [people.number('age'), p.number('gov.usda.elderly_age_threshold')];
        return (i) => age[i] >= least;
      },
    },
    is_usda_disabled: {
      label: 'Is paid a benefit for disability, for SNAP',
      reference: '7 U.S.C. 2012(j)(2)-(7)',
      formula: (people) => people.total('ssi', 'social_security_disability'),
    },
    is_snap_ineligible_student: {
      label: 'Is a college student with no exemption',
      reference: '7 U.S.C. 2015(e)',
      formula(people, p) {
        const law = p.under(`${LAW}.student`);
        const units = people.group('spm_unit');
        const enrolled = people.total('is_full_time_college_student', 'is_part_time_college_student');
        const [age, hours] = [people.number('age'), people.number('weekly_hours_worked')];
        const [ofExemptAge, leastHours] = [law.scale('age_threshold'), law.number('working_hours_threshold')];
        const exempt = people.total(
          'is_disabled',
          'is_federal_work_study_participant',
          'is_snap_work_program_participant',
        );
        const youngest = units.project(units.max((i) => -age[i]).map((negated) => -negated));
        const [isFiler, married] = [
          people.flag('is_tax_unit_head_or_spouse'),
          people.flag('tax_unit_married'),
        ];
        const childAges = [
          law.number('child_age_limit.single_parent'),
          law.number('child_age_limit.two_parent'),
        ];
        const hasTanf = people.number('tanf');
        return (i) =>
          enrolled[i] &&
          !(exempt[i] || hasTanf[i] || ofExemptAge.amount(age[i]) || hours[i] >= leastHours) &&
          !(isFiler[i] && youngest[i] < childAges[married[i]]);
      },
    },
  },
);

const MONTHLY = defineVariables(
  { entity: 'person', type: 'flag', period: 'month' },
  {
    is_snap_immigration_status_eligible: {
      label: 'Is a citizen or an eligible immigrant',
      reference: '7 U.S.C. 2015(f); 8 U.S.C. 1612(a)(2)',
      formula(people, p) {
        const law = p.under(`${LAW}.eligibility`);
        const federal = people.is('immigration_status', ...law.list('eligible_immigration_statuses'));
        const californian = people.is(
          'immigration_status',
          ...p.list('gov.states.ca.cdss.snap.eligibility.eligible_immigration_statuses'),
        );
        // A state matters only to immigrants whom it treats differently.
        const differs = federal.some((eligible, i) => eligible !== californian[i]);
        const inCalifornia = differs ? livesIn(people, ['CA']) : undefined;
        const waits = people.is(
          'immigration_status',
          ...law.list('waiting_period.subject_immigration_statuses'),
        );
        const [years, wait] = [people.number('years_since_us_entry'), law.number('waiting_period.years')];
        const exempt = people.total('is_child', 'is_disabled', 'social_security_disability');
        return (i) =>
          (inCalifornia?.[i] ? californian : federal)[i] && (!waits[i] || years[i] >= wait || exempt[i]);
      },
    },
    is_subject_to_snap_time_limit: {
      label: 'Is an able-bodied adult without dependants who does not work enough',
      reference: '7 U.S.C. 2015(d)(2), (o)',
      formula(people, p) {
        const law = p.under(`${LAW}.work_requirements`);
        const units = people.group('spm_unit');
        const [age, ofExemptAge] = [people.number('age'), law.scale('abawd.age_threshold.exempted')];
        const childAge = law.number('abawd.age_threshold.dependent');
        const hasChild = units.project(units.any((i) => age[i] < childAge));
        const exempt = people.total(
          'is_disabled',
          'social_security_disability',
          'is_ssi_aged_blind_disabled',
          'is_pregnant',
          'unemployment_compensation',
          'is_full_time_college_student',
          'is_part_time_college_student',
          'is_snap_work_program_participant',
          'is_snap_abawd_discretionary_exempt',
        );
        const [veteran, homeless] = [people.flag('is_veteran'), people.flag('is_homeless')];
        const narrowed = law.flag('abawd.in_effect');
        const [hours, earnings] = [
          people.number('weekly_hours_worked'),
          people.annual.number('earned_income'),
        ];
        const leastHours = (12 * law.number('abawd.monthly_hours_threshold')) / WEEKS_IN_YEAR;
        const leastEarnings =
          WEEKS_IN_YEAR * law.number('general.weekly_hours_threshold') * p.number('gov.dol.minimum_wage');
        return (i) =>
          !(ofExemptAge.amount(age[i]) || hasChild[i] || exempt[i]) &&
          (narrowed || !(veteran[i] || homeless[i])) &&
          hours[i] < leastHours &&
          earnings[i] < leastEarnings;
      },
    },
    is_in_snap_abawd_waived_area: {
      label: 'Lives where the time limit is waived for the whole state',
      entity: 'household',
      reference: '7 U.S.C. 2015(o)(4)',
      formula: (households, p) => livesIn(households, p.list(`${LAW}.work_requirements.abawd.waived_states`)),
    },
    is_snap_excluded_member: {
      label: 'Is left out of the SNAP household',
      reference: '7 CFR 273.1(b)(7)',
      formula(people) {
        const [student, lawful] = [
          people.flag('is_snap_ineligible_student'),
          people.flag('is_snap_immigration_status_eligible'),
        ];
        const [limited, waived] = [
          people.flag('is_subject_to_snap_time_limit'),
          people.flag('is_in_snap_abawd_waived_area'),
        ];
        return (i) => student[i] || !lawful[i] || (limited[i] && !waived[i]);
      },
    },
    snap_income_counted_share: {
      label:
        "Share of a person's income that counts: none of a student's, and part of others' who are left out",
      type: 'number',
      stock: true,
      reference: '7 CFR 273.11(c)(2), (c)(3), (d)',
      formula(people, p) {
        const units = people.group('spm_unit');
        const lawful = people.flag('is_snap_immigration_status_eligible');
        const countsAll = lawful.includes(0)
          ? livesIn(people, p.list(`${LAW}.income.ineligible_members.count_all_income_states`))
          : undefined;
        const [excluded, student] = [
          people.flag('is_snap_excluded_member'),
          people.flag('is_snap_ineligible_student'),
        ];
        const [size, all] = [units.number('snap_unit_size'), units.number('spm_unit_size')];
        const [students, { ofPerson }] = [units.sum(student), units];
        return (i) =>
          !excluded[i] || (!lawful[i] && countsAll?.[i])
            ? 1
            : student[i]
              ? 0
              : size[ofPerson[i]] / (all[ofPerson[i]] - students[ofPerson[i]]);
      },
    },
    snap_unit_size: {
      label: 'People in the SNAP household',
      entity: 'spm_unit',
      type: 'number',
      stock: true,
      reference: '7 U.S.C. 2012(m)',
      adds: ['spm_unit_size'],
      subtracts: ['is_snap_excluded_member'],
    },
    is_snap_elderly_or_disabled_member: {
      label: 'Is an elderly or disabled member of the SNAP household',
      reference: '7 U.S.C. 2012(j)',
      formula(people) {
        const [elderly, disabled] = [people.flag('is_usda_elderly'), people.flag('is_usda_disabled')];
        const excluded = people.flag('is_snap_excluded_member');
        return (i) => (elderly[i] || disabled[i]) && !excluded[i];
      },
    },
    has_snap_elderly_disabled_member: {
      label: 'The SNAP household has an elderly or disabled member',
      entity: 'spm_unit',
      reference: '7 U.S.C. 2012(j)',
      formula: (units) => units.any('is_snap_elderly_or_disabled_member'),
    },
  },
);

export const SNAP_MEMBERS = [...STANDING, ...MONTHLY];
