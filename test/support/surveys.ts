import { surveyFromTables } from '../../lib/survey/build.js';
import type { Entity, Survey } from '../../lib/survey/survey.js';
import { flagColumn, numberColumn, textColumn, type Column, type Columns } from '../../lib/tables/column.js';

export type Row = Record<string, number | boolean | string>;

/** Columns from rows. A value that a row leaves out is 0, false or empty. */
export function columnsOf(rows: readonly Row[]): Columns {
  const columns = new Map<string, Column>();
  for (const name of new Set(rows.flatMap(Object.keys))) {
    const cells = rows.map((row) => row[name]);
    const has = (type: string) => cells.some((cell) => typeof cell === type);
    if (has('string')) columns.set(name, textColumn(cells.map((cell) => String(cell ?? ''))));
    else if (has('number')) columns.set(name, numberColumn(cells.map((cell) => Number(cell ?? 0))));
    else columns.set(name, flagColumn(cells.map(Boolean)));
  }
  return columns;
}

/**
 * A survey from the rows of its tables. Ids count from 1 and weights are 1 unless given. People are in
 * household 1 unless they say otherwise, and the household table may be left out.
 *
 *     makeSurvey({ person: [{ age: 40 }, { age: 70, person_household_id: 2 }] })
 */
export function makeSurvey(
  tables: { person: readonly Row[] } & Partial<Record<Entity, readonly Row[]>>,
): Survey {
  const person = tables.person.map((row): Row => ({ person_household_id: 1, ...row }));
  const named = [...new Set(person.map((row) => row.person_household_id))].map((id) => ({
    household_id: id,
  }));
  const household = (tables.household ?? named).map((row) => ({ household_weight: 1, ...row }));
  const entries = Object.entries({ ...tables, person, household }).map(([entity, rows]) => [
    entity,
    columnsOf(rows.map((row, at) => ({ [`${entity}_id`]: at + 1, ...row }))),
  ]);
  return surveyFromTables(Object.fromEntries(entries));
}
