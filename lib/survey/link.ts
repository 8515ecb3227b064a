/** Joins a survey's tables by their ids. */
import { basename } from 'node:path';
import { describePlace, InputError, type Place } from '../common/errors.js';
import type { Column, TextColumn } from '../tables/column.js';
import { isFormula } from '../tables/formula.js';
import { codesOf } from '../tables/text-cells.js';
import { quoted, type Table } from '../tables/table.js';
import { byEntity, ENTITIES, GROUP_ENTITIES, type Entity, type GroupEntity, type Survey } from './survey.js';

export type SurveyTables = Readonly<Record<'person' | 'household', Table> & Partial<Record<Entity, Table>>>;

export interface LinkedSurvey {
  readonly survey: Survey;
  readonly warnings: string[];
  /** Where a unit stands in the input. For one with no table, that is its first member or its household. */
  placeOf(entity: Entity, row: number): Place;
}

interface Grouping {
  readonly ids: readonly string[];
  readonly ofPerson: Uint32Array;
  placeOf(row: number): Place;
}

const NONE = 0xffffffff;
const ID_COLUMNS = new Set(ENTITIES.map(idColumn));
const LINK_COLUMNS = new Set(GROUP_ENTITIES.map(linkColumn));

export function idColumn(entity: Entity): string {
  return `${entity}_id`;
}

export function linkColumn(entity: GroupEntity): string {
  return `person_${entity}_id`;
}

/** In an export, the id that a unit had in the survey. */
export function sourceIdColumn(entity: Entity): string {
  return `source_${entity}_id`;
}

export function isIdOrLink(name: string): boolean {
  return ID_COLUMNS.has(name) || LINK_COLUMNS.has(name);
}

/** Id and link columns must be text. */
export function linkTables(tables: SurveyTables): LinkedSurvey {
  const { person } = tables;
  const ids = idsOf(person, 'person');
  const people: Grouping = { ids, ofPerson: count(ids.length), placeOf: person.placeOf };
  const households = joinGroup(person, tables.household, 'household');
  const groupings = byEntity((entity) => {
    if (entity === 'person') return people;
    if (entity === 'household') return households;
    const table = tables[entity];
    if (table) return joinGroup(person, table, entity);
    return person.columns.has(linkColumn(entity)) ? deriveGroup(person, entity) : households;
  });
  const warnings: string[] = [];
  const variables = variablesOf(tables, warnings);
  const survey = byEntity((entity) => ({
    ids: groupings[entity].ids,
    columns: variables[entity],
    ofPerson: groupings[entity].ofPerson,
    household: householdsOf(entity, groupings[entity], households, person),
  }));
  return { survey, warnings, placeOf: (entity, row) => groupings[entity].placeOf(row) };
}

function joinGroup(person: Table, table: Table, entity: GroupEntity): Grouping {
  const ids = idsOf(table, entity);
  const column = linkColumn(entity);
  if (!person.columns.has(column)) {
    const advice = person.columns.has(idColumn(entity)) ? `; rename ${quoted(idColumn(entity))} to that` : '';
    const reason = `there is no column ${quoted(column)} to link people to ${basename(table.file)}${advice}`;
    throw new InputError(reason, { file: person.file });
  }
  const link = labelsOf(person, column);
  const rowOfCode = rowsOf(link.labels, ids);
  const ofPerson = link.values.map((code) => rowOfCode[code]);
  const lost = ofPerson.indexOf(NONE);
  if (lost >= 0) {
    const id = link.labels[link.values[lost]];
    const alike = ids.find(
      (other) => Number(other) === Number(id) || other.toLowerCase() === id.toLowerCase(),
    );
    const advice = alike === undefined ? '' : `; ids are exact text, so it is not ${quoted(alike)}`;
    const reason = `${nounOf(entity)} ${quoted(id)} is not in ${basename(table.file)}${advice}`;
    throw new InputError(reason, { ...person.placeOf(lost), column });
  }
  const hasMember = new Uint8Array(ids.length);
  for (const row of ofPerson) hasMember[row] = 1;
  const empty = hasMember.indexOf(0);
  if (empty >= 0) {
    const reason = `${nounOf(entity)} ${quoted(ids[empty])} has no members in ${basename(person.file)}`;
    throw new InputError(reason, table.placeOf(empty));
  }
  return { ids, ofPerson, placeOf: table.placeOf };
}

/** The row of each label among the ids. Tables are mostly in step, which spares the look-ups. */
function rowsOf(labels: readonly string[], ids: readonly string[]): Uint32Array {
  let rowOfId: Map<string, number> | undefined;
  return count(labels.length).map((code) =>
    labels[code] === ids[code] ? code : ((rowOfId ??= codesOf(ids)).get(labels[code]) ?? NONE),
  );
}

/** The units that a link column names, in order of their first members. */
function deriveGroup(person: Table, entity: GroupEntity): Grouping {
  const link = labelsOf(person, linkColumn(entity));
  const rowOfCode = new Uint32Array(link.labels.length).fill(NONE);
  const firstMembers: number[] = [];
  const ofPerson = link.values.map((code, member) => {
    if (rowOfCode[code] === NONE) rowOfCode[code] = firstMembers.push(member) - 1;
    return rowOfCode[code];
  });
  const ids = firstMembers.map((member) => link.labels[link.values[member]]);
  return { ids, ofPerson, placeOf: (row) => person.placeOf(firstMembers[row]) };
}

function householdsOf(
  entity: Entity,
  { ids, ofPerson }: Grouping,
  households: Grouping,
  person: Table,
): Uint32Array {
  const household = new Uint32Array(ids.length).fill(NONE);
  ofPerson.forEach((unit, member) => {
    const own = households.ofPerson[member];
    if (household[unit] === NONE) household[unit] = own;
    if (household[unit] === own) return;
    const [first, second] = [household[unit], own].map((row) => quoted(households.ids[row]));
    throw new InputError(
      `${nounOf(entity)} ${quoted(ids[unit])} has members in two households, ${first} ` +
        `(${positionOf(person, ofPerson.indexOf(unit))}) and ${second}; each must lie within one, with an id of its own`,
      person.placeOf(member),
    );
  });
  return household;
}

function idsOf(table: Table, entity: Entity): string[] {
  if (table.rows === 0) throw new InputError(`the ${nounOf(entity)} table has no rows`, { file: table.file });
  const column = idColumn(entity);
  const { labels, values } = labelsOf(table, column);
  const seen = new Uint8Array(labels.length);
  return Array.from(values, (code, row) => {
    if (seen[code]++ === 0) return labels[code];
    const reason = `the id ${quoted(labels[code])} is repeated from ${positionOf(table, values.indexOf(code))}`;
    throw new InputError(reason, { ...table.placeOf(row), column });
  });
}

function labelsOf(table: Table, name: string): TextColumn {
  const column = table.columns.get(name);
  if (column?.kind !== 'text')
    throw new InputError(`there is no text column ${quoted(name)}`, { file: table.file });
  const { labels, values } = column;
  const isBad = labels.map((id) => id.trim() === '' || isFormula(id));
  const row = isBad.includes(true) ? values.findIndex((code) => isBad[code]) : -1;
  if (row < 0) return column;
  const id = labels[values[row]];
  const reason = id.trim() ? `a spreadsheet would run the id ${quoted(id)} as a formula` : 'the id is blank';
  throw new InputError(reason, { ...table.placeOf(row), column: name });
}

function variablesOf(tables: SurveyTables, warnings: string[]): Record<Entity, Map<string, Column>> {
  const owners = new Map<string, Table>();
  return byEntity((entity) => {
    const variables = new Map<string, Column>();
    const table = tables[entity];
    if (!table) return variables;
    for (const [name, column] of table.columns) {
      if (name === idColumn(entity) || (entity === 'person' && LINK_COLUMNS.has(name))) continue;
      if (isIdOrLink(name)) {
        warnings.push(
          `${table.file}: the column ${name} is ignored; only the person table's person_<entity>_id columns link units`,
        );
        continue;
      }
      const owner = owners.get(name);
      if (owner) {
        const reason = `${basename(owner.file)} has this column too; a variable belongs to one table`;
        throw new InputError(reason, { file: table.file, column: name });
      }
      owners.set(name, table);
      variables.set(name, column);
    }
    return variables;
  });
}

function count(length: number): Uint32Array {
  return new Uint32Array(length).map((_, row) => row);
}

function nounOf(entity: Entity): string {
  return entity.replace('spm', 'SPM').replace('_', ' ');
}

function positionOf(table: Table, row: number): string {
  return describePlace({ ...table.placeOf(row), file: undefined });
}
