import { expect, it } from 'vitest';
import { takeHouseholds, viewHouseholds } from '../../lib/survey/households.js';
import { makeSurvey } from '../support/surveys.js';

it('a view of households has the columns of a copy, and copies each once', () => {
  const survey = makeSurvey({ person: [{ age: 40, pets: 2 }] });
  const twice = Uint32Array.of(0, 0);
  const { columns } = viewHouseholds(survey, twice).survey.person;
  expect([columns.has('age'), columns.has('cars'), columns.get('cars')]).toEqual([true, false, undefined]);
  expect(columns.get('pets')?.values).toEqual(Float64Array.of(2, 2));
  expect(columns.get('pets')).toBe(columns.get('pets'));
  expect(new Map(columns)).toEqual(structuredClone(takeHouseholds(survey, twice).survey.person.columns));
});
