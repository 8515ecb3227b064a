/** Who people are, and their places in the tax unit. */
import { defineVariables, type Population } from '../engine/variable.js';

const IMMIGRATION_STATUSES = [
  'CITIZEN',
  'LEGAL_PERMANENT_RESIDENT',
  'REFUGEE',
  'ASYLEE',
  'DEPORTATION_WITHHELD',
  'CUBAN_HAITIAN_ENTRANT',
  'CONDITIONAL_ENTRANT',
  'PAROLED_ONE_YEAR',
  'UNDOCUMENTED',
  'DACA',
  'TPS',
];

/** Conventions for filling in what a survey leaves out. They are not law, so no reform changes them. */
const ADULT_AGE = 18;
const SCHOOL_AGE = 5;
const GENERATION = 15;
const OLDEST_STUDENT_CHILD = 23;

const ROLES = ['is_tax_unit_head', 'is_tax_unit_spouse', 'is_tax_unit_dependent'];

/** Picks the oldest candidate in each tax unit whose data gives nobody the role, from those with no role. */
function assignRole(people: Population, role: string, isCandidate: (person: number) => boolean): Uint8Array {
  const age = people.number('age');
  const taxUnits = people.group('tax_unit');
  const given = ROLES.map((name) => people.given(name)?.values);
  const own = people.given(role)?.values;
  const filled = own && taxUnits.any(own);
  const oldest = new Int32Array(taxUnits.size).fill(-1);
  taxUnits.ofPerson.forEach((unit, person) => {
    if (filled?.[unit] || given.some((values) => values?.[person]) || !isCandidate(person)) return;
    if (oldest[unit] < 0 || age[person] > age[oldest[unit]]) oldest[unit] = person;
  });
  const chosen = new Uint8Array(people.size);
  for (const person of oldest) if (person >= 0) chosen[person] = 1;
  return chosen;
}

/** Each tax unit's sum over its head and spouse. Dependants' income belongs on their own returns. */
export function filersTotal(units: Population, ...variables: readonly string[]): Float64Array {
  const amount = units.members.total(...variables);
  const isFiler = units.members.flag('is_tax_unit_head_or_spouse');
  return units.sum((person) => isFiler[person] * amount[person]);
}

/** For each person, their spouse's value; 0 for those with no spouse in the tax unit. */
export function spouseValue(people: Population, values: ArrayLike<number>): Float64Array {
  const taxUnits = people.group('tax_unit');
  const isHead = people.flag('is_tax_unit_head');
  const isSpouse = people.flag('is_tax_unit_spouse');
  const ofHead = taxUnits.sum((person) => isHead[person] * values[person]);
  const ofSpouse = taxUnits.sum((person) => isSpouse[person] * values[person]);
  const found = new Float64Array(people.size);
  taxUnits.ofPerson.forEach((unit, person) => {
    found[person] = isHead[person] ? ofSpouse[unit] : isSpouse[person] ? ofHead[unit] : 0;
  });
  return found;
}

export const PEOPLE = [
  ...defineVariables(
    { entity: 'person' },
    {
      age: { label: 'Age in years', stock: true, default: 40, required: true },
      weekly_hours_worked_before_lsr: { label: 'Usual hours of work in a week', stock: true },
      weekly_hours_worked: {
        label: 'Hours of work in a week',
        stock: true,
        adds: ['weekly_hours_worked_before_lsr'],
      },
      years_since_us_entry: { label: 'Years since entering the United States', stock: true, default: 5 },
      immigration_status: { label: 'Immigration status', type: 'text', labels: IMMIGRATION_STATUSES },
      ssn_card_type: {
        label: 'Kind of Social Security card',
        type: 'text',
        labels: ['CITIZEN', 'NON_CITIZEN_VALID_EAD', 'OTHER_NON_CITIZEN', 'NONE'],
      },
    },
  ),
  ...defineVariables(
    { entity: 'person', type: 'flag' },
    {
      is_female: 'Is female',
      is_male: {
        label: 'Is male',
        formula: (people) => people.flag('is_female').map((female) => 1 - female),
      },
      is_household_head: 'Heads the household',
      is_veteran: { label: 'Is a veteran', formula: (people) => people.number('veterans_benefits') },
      is_blind: 'Is blind',
      is_disabled: 'Has a disability',
      is_permanently_and_totally_disabled: 'Is permanently and totally disabled',
      is_incapable_of_self_care: 'Cannot care for themself',
      is_pregnant: 'Is pregnant',
      is_separated: 'Is married, but files apart from their spouse',
      is_surviving_spouse: 'Was widowed in one of the last two years',
      claimed_as_dependent_on_another_return: 'Is claimed as a dependant by another tax unit',
      is_full_time_college_student: 'Is at college full time',
      is_part_time_college_student: 'Is at college part time',
      is_in_k12_school: {
        label: 'Is at primary or secondary school',
        formula(people) {
          const age = people.number('age');
          return (i) => age[i] >= SCHOOL_AGE && age[i] < ADULT_AGE;
        },
      },
      is_full_time_student: {
        label: 'Is a full-time student',
        formula: (people) => people.total('is_in_k12_school', 'is_full_time_college_student'),
      },
      is_child: {
        label: 'Is under 18',
        formula(people) {
          const age = people.number('age');
          return (i) => age[i] < ADULT_AGE;
        },
      },
      has_work_authorized_ssn: {
        label: 'Has a Social Security number that is valid for work',
        reference: '26 U.S.C. 24(h)(7), 32(m)',
        formula: (people) => people.is('ssn_card_type', 'CITIZEN', 'NON_CITIZEN_VALID_EAD'),
      },
      is_tax_unit_head: {
        label: 'Heads the tax unit: by default, its oldest member',
        formula: (people) => assignRole(people, 'is_tax_unit_head', () => true),
      },
      is_tax_unit_spouse: {
        label: "Is the head's spouse: by default, the oldest other adult in the head's marital unit",
        formula(people) {
          const [taxUnits, couples] = [people.group('tax_unit'), people.group('marital_unit')];
          const age = people.number('age');
          const isHead = people.flag('is_tax_unit_head');
          const isStudent = people.flag('is_full_time_student');
          const ofHead = (values: ArrayLike<number>): Float64Array =>
            taxUnits.project(taxUnits.max((i) => (isHead[i] ? values[i] : -1)));
          const [headAge, headCouple] = [ofHead(age), ofHead(couples.ofPerson)];
          const separated = taxUnits.project(taxUnits.any('is_separated'));
          const couldBeChild = (i: number): boolean =>
            headAge[i] - age[i] >= GENERATION && age[i] <= (isStudent[i] ? OLDEST_STUDENT_CHILD : ADULT_AGE);
          return assignRole(
            people,
            'is_tax_unit_spouse',
            (i) =>
              !isHead[i] &&
              !separated[i] &&
              age[i] >= ADULT_AGE &&
              couples.ofPerson[i] === headCouple[i] &&
              !couldBeChild(i),
          );
        },
      },
      is_tax_unit_head_or_spouse: {
        label: 'Is the head of the tax unit, or their spouse',
        formula: (people) => people.total('is_tax_unit_head', 'is_tax_unit_spouse'),
      },
      is_tax_unit_dependent: {
        label: 'Is a dependant in the tax unit',
        formula(people) {
          const isFiler = people.flag('is_tax_unit_head_or_spouse');
          return (i) => !isFiler[i];
        },
      },
    },
  ),
  ...defineVariables(
    { entity: 'tax_unit', stock: true },
    {
      tax_unit_size: { label: 'People in the tax unit', formula: (units) => units.sum(() => 1) },
      tax_unit_dependents: { label: 'Dependants in the tax unit', adds: ['is_tax_unit_dependent'] },
      tax_unit_count_dependents: { label: 'Dependants in the tax unit', adds: ['tax_unit_dependents'] },
      spm_unit_size: {
        label: 'People in the SPM unit',
        entity: 'spm_unit',
        formula: (units) => units.sum(() => 1),
      },
      household_size: {
        label: 'People in the household',
        entity: 'household',
        formula: (units) => units.sum(() => 1),
      },
    },
  ),
];
