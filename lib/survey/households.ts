import { takeRows } from '../tables/column.js';
import { byEntity, type Entity, type Survey, type Units } from './survey.js';

/** The units of one entity, grouped by household and otherwise in the survey's order. */
export interface Membership {
  /** Household h has the units `rows[start[h]]` up to `rows[start[h + 1]]`. */
  readonly start: Uint32Array;
  readonly rows: Uint32Array;
  /** For each unit, its position among those of its household. */
  readonly rank: Uint32Array;
}

/** Some of a survey's households, as a survey of their own. */
export interface Extract {
  readonly survey: Survey;
  /** For each unit of the extract, its row in the source. */
  readonly sourceRows: Readonly<Record<Entity, Uint32Array>>;
}

const memberships = new WeakMap<Uint32Array, Membership>();

export function membership(survey: Survey, entity: Entity): Membership {
  const { household } = survey[entity];
  const known = memberships.get(household);
  if (known) return known;
  const start = new Uint32Array(survey.household.ids.length + 1);
  const rank = household.map((h) => start[h + 1]++);
  for (let h = 1; h < start.length; h++) start[h] += start[h - 1];
  const rows = new Uint32Array(household.length);
  household.forEach((h, unit) => (rows[start[h] + rank[unit]] = unit));
  const made = { start, rows, rank };
  memberships.set(household, made);
  return made;
}

/** Takes households by row, in the order given. One that is listed twice is copied, with its units. */
export function takeHouseholds(survey: Survey, households: Uint32Array): Extract {
  const layouts = byEntity((entity) => layOut(membership(survey, entity), households));
  const people = layouts.person;
  const taken = byEntity((entity): Units => {
    const source = survey[entity];
    const { rank } = membership(survey, entity);
    const { sourceRows, household, first } = layouts[entity];
    return {
      ids: Array.from(sourceRows, (row) => source.ids[row]),
      columns: new Map([...source.columns].map(([name, column]) => [name, takeRows(column, sourceRows)])),
      ofPerson: people.sourceRows.map((row, p) => first[people.household[p]] + rank[source.ofPerson[row]]),
      household,
    };
  });
  return { survey: taken, sourceRows: byEntity((entity) => layouts[entity].sourceRows) };
}

/** The households in rows `from` up to `to`. */
export function sliceHouseholds(survey: Survey, from: number, to: number): Survey {
  const rows = Uint32Array.from({ length: to - from }, (_, i) => from + i);
  return takeHouseholds(survey, rows).survey;
}

interface Layout {
  readonly sourceRows: Uint32Array;
  readonly household: Uint32Array;
  /** For each household taken, the row of its first unit. */
  readonly first: Uint32Array;
}

function layOut({ start, rows }: Membership, households: Uint32Array): Layout {
  let count = 0;
  const first = households.map((h) => (count += start[h + 1] - start[h]) - (start[h + 1] - start[h]));
  const sourceRows = new Uint32Array(count);
  const household = new Uint32Array(count);
  households.forEach((h, copy) => {
    for (let from = start[h], to = first[copy]; from < start[h + 1]; from++, to++) {
      sourceRows[to] = rows[from];
      household[to] = copy;
    }
  });
  return { sourceRows, household, first };
}
