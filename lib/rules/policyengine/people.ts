/** Households as the table that Python is sent: a row for each person, with their groups' values repeated. */
import { InputError } from '../../common/errors.js';
import { STATES } from '../../geography/states.js';
import { idColumn, linkColumn } from '../../survey/link.js';
import { ENTITIES, type Entity, type Survey } from '../../survey/survey.js';
import {
  cellOf,
  numberColumn,
  takeRows,
  textColumn,
  type Column,
  type Columns,
} from '../../tables/column.js';
import { conform, onOwnEntity } from '../engine/columns.js';
import type { Variable } from '../engine/variable.js';
import type { Catalogue, PackageVariable } from './setup.js';

/** Codes that the package holds as text, and that lose their leading zeros in a table of numbers. */
const CODE_WIDTHS: Readonly<Record<string, number>> = {
  ...{ county_fips: 5, tract_geoid: 11, block_geoid: 15, place_fips: 5, puma: 5 },
  ...{ zip_code: 5, zcta: 5, three_digit_zip_code: 3, sldu: 3, sldl: 3 },
};

/** `survey` holds just the columns that the package is to be given. */
export function peopleTable(survey: Survey, catalogue: Catalogue): Columns {
  const table = new Map<string, Column>();
  for (const entity of ENTITIES) {
    // Ids are labels here, and repeat among copies of a household. The package wants distinct positive numbers.
    const ids = numberColumn(new Float64Array(survey[entity].ofPerson).map((row) => row + 1));
    table.set(idColumn(entity), ids);
    if (entity !== 'person') table.set(linkColumn(entity), ids);
  }
  for (const entity of ENTITIES) {
    for (const [name, stored] of survey[entity].columns) {
      const known = catalogue.variables.get(name) as PackageVariable;
      const variable: Variable = { ...known, name, type: known.kind, period: 'year', label: name };
      const column = takeRows(onOwnEntity(variable, stored, entity, survey), survey[known.entity].ofPerson);
      const referent = referentOf(name);
      table.set(name, asDeclared(variable, referent ? renumber(column, survey, referent) : column));
    }
  }
  return table;
}

/** Undoes the repetition, for a column that Python returns. */
export function byUnit(byPerson: Column, survey: Survey, entity: Entity): Column {
  const { ids, ofPerson } = survey[entity];
  const member = new Uint32Array(ids.length);
  ofPerson.forEach((unit, person) => (member[unit] = person));
  return takeRows(byPerson, member);
}

/** The FIPS codes of a survey that gives its states by name only. */
export function statesFromNames({ household }: Survey): Column | undefined {
  const name = ['state_code', 'state_name', 'state_code_str'].find((known) => household.columns.has(known));
  const column = name && household.columns.get(name);
  if (!column) return undefined;
  return numberColumn(
    Float64Array.from(column.values, (_, row) => {
      const code = String(cellOf(column, row));
      const state = STATES.find((known) => known.code === code.trim().toUpperCase());
      if (state) return state.fips;
      throw new InputError(`${name} cannot be "${code}"; it must be the postal code of a state or of DC`);
    }),
  );
}

function asDeclared(variable: Variable, column: Column): Column {
  if (column.kind === 'number' && column.values.includes(NaN))
    throw new InputError(`${variable.name} has missing values, which policyengine-us cannot take`);
  if (variable.type === 'number' && column.kind === 'flag')
    return numberColumn(new Float64Array(column.values));
  if (variable.type !== 'text' || variable.labels) return conform(variable, column);
  const width = CODE_WIDTHS[variable.name] ?? 0;
  return textColumn(
    Array.from(column.values, (_, row) => {
      const cell = cellOf(column, row);
      if (typeof cell !== 'number') return String(cell);
      return cell === 0 ? '' : String(cell).padStart(width, '0');
    }),
  );
}

/** The entity whose ids a variable holds, if it holds any. */
function referentOf(name: string): Entity | undefined {
  if (/^parent_\d_id$|_worker_id$/.test(name)) return 'person';
  return name === 'medicaid_claiming_tax_unit_id' ? 'tax_unit' : undefined;
}

/** Follows each id within its household. One that points outside it gets a number that no unit has. */
function renumber(column: Column, survey: Survey, entity: Entity): Column {
  const { ids, household } = survey[entity];
  const numbers = new Map(ids.map((id, row) => [`${household[row]} ${id}`, row + 1]));
  let unused = ids.length + 1;
  return numberColumn(
    Float64Array.from(column.values, (_, person) => {
      const id = cellOf(column, person);
      // The package takes 0 for nobody.
      if (id === '' || Number(id) <= 0) return 0;
      const key = `${survey.person.household[person]} ${id}`;
      if (!numbers.has(key)) numbers.set(key, unused++);
      return numbers.get(key) as number;
    }),
  );
}
