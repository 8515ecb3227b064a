import { takeRows, type Column } from '../tables/column.js';
import type { Entity, Survey } from './survey.js';

/** For each unit, the row of its first member. */
export function firstMembers(survey: Survey, entity: Entity): Uint32Array {
  const { ids, ofPerson } = survey[entity];
  const first = new Uint32Array(ids.length);
  for (let person = ofPerson.length - 1; person >= 0; person--) first[ofPerson[person]] = person;
  return first;
}

/** Each unit of `to` takes the value of its first member, or of the unit that this member is in. */
export function valuesOfFirstMember(survey: Survey, column: Column, from: Entity, to: Entity): Column {
  if (from === to) return column;
  return takeRows(
    column,
    firstMembers(survey, to).map((person) => survey[from].ofPerson[person]),
  );
}

/** Each unit's amount is added, whole, to the unit of `to` that its first member is in. */
export function sumInto(survey: Survey, values: ArrayLike<number>, from: Entity, to: Entity): Float64Array {
  const sums = new Float64Array(survey[to].ids.length);
  const { ofPerson } = survey[to];
  firstMembers(survey, from).forEach((person, unit) => (sums[ofPerson[person]] += values[unit]));
  return sums;
}
