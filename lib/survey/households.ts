import { gather, groupBy, listOfItems, takeLists } from '../common/arrays.js';
import { byEntity, type Entity, type Survey, type Units } from './survey.js';
import { TakenColumns } from './taken-columns.js';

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
  const { start, members: rows } = groupBy(household, survey.household.ids.length);
  const rank = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) rank[rows[at]] = at - start[household[rows[at]]];
  const made = { start, rows, rank };
  memberships.set(household, made);
  return made;
}

/** Takes households by row, in the order given. One that is listed twice is copied, with its units. */
export function takeHouseholds(survey: Survey, households: Uint32Array): Extract {
  const { survey: view, sourceRows } = viewOf(survey, households);
  return {
    survey: byEntity((entity) => ({ ...view[entity], columns: new Map(view[entity].columns) })),
    sourceRows,
  };
}

/** The rules and the matrix both ask for each view. */
const views = new WeakMap<Uint32Array, { readonly source: Survey; readonly view: Extract }>();

/** The same, for work that reads few columns: each is copied when it is first read. It cannot be sent to a thread. */
export function viewHouseholds(survey: Survey, households: Uint32Array): Extract {
  const known = views.get(households);
  if (known?.source === survey) return known.view;
  const view = viewOf(survey, households);
  views.set(households, { source: survey, view });
  return view;
}

function viewOf(survey: Survey, households: Uint32Array): Extract {
  const layouts = byEntity((entity) => layOut(membership(survey, entity), households));
  return {
    survey: byEntity((entity) => takeUnits(survey, entity, layouts[entity], layouts.person)),
    sourceRows: byEntity((entity) => layouts[entity].sourceRows),
  };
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
  const { start: first, items } = takeLists(start, households);
  return { sourceRows: gather(rows, items), household: listOfItems(first), first };
}

function takeUnits(
  survey: Survey,
  entity: Entity,
  { sourceRows, household, first }: Layout,
  people: Layout,
): Units {
  const source = survey[entity];
  const { rank } = membership(survey, entity);
  const ids = new Array<string>(sourceRows.length);
  for (let unit = 0; unit < ids.length; unit++) ids[unit] = source.ids[sourceRows[unit]];
  const ofPerson = new Uint32Array(people.sourceRows.length);
  for (let p = 0; p < ofPerson.length; p++) {
    ofPerson[p] = first[people.household[p]] + rank[source.ofPerson[people.sourceRows[p]]];
  }
  return { ids, columns: new TakenColumns(source.columns, sourceRows), ofPerson, household };
}
