/** From tables to a checked survey. */
import { InputError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { districtByGeoid, districtName, stateOfDistrict } from '../geography/districts.js';
import { stateByFips, stateCode } from '../geography/states.js';
import { flagColumn, numberColumn, textColumn, type Column, type Columns } from '../tables/column.js';
import type { ReadOptions, Table } from '../tables/table.js';
import { typedTable } from '../tables/typed-table.js';
import {
  idColumn,
  isIdOrLink,
  linkTables,
  sourceIdColumn,
  type LinkedSurvey,
  type SurveyTables,
} from './link.js';
import { byEntity, ENTITIES, entityStoring, householdWeights, type Entity, type Survey } from './survey.js';

const WEIGHT = 'household_weight';
const STATE = 'state_fips';
const DISTRICT = 'congressional_district_geoid';
const COUNTY = 'county_fips';
const HOUSEHOLD_NUMBERS = [WEIGHT, STATE, DISTRICT];
/** How PolicyEngine names its yes-or-no variables. */
const FLAG_NAME = /^(is|has|takes_up|would)_|_(is|has)_/;
/** Labels that look like numbers. */
const CODES = new Set([...ENTITIES.map(sourceIdColumn), COUNTY, 'block_geoid', 'tract_geoid']);

export interface SurveyOptions {
  /** The period to take from an .h5 file that has several. */
  readonly year?: number;
  /** Columns to keep as text, whatever they look like. */
  readonly text?: readonly string[];
}

/** How to read the table of an entity, from any format. */
export function tableOptions(entity: Entity, { text = [] }: SurveyOptions = {}): ReadOptions {
  return {
    expect: entity === 'household' ? [idColumn(entity), WEIGHT] : [idColumn(entity)],
    text: (name) => isIdOrLink(name) || CODES.has(name) || text.includes(name),
    numbers: (name) => HOUSEHOLD_NUMBERS.includes(name),
    required: () => true,
  };
}

/** A survey from columns in memory, named and checked as those of a survey folder are. */
export function surveyFromTables(
  tables: Readonly<Record<'person' | 'household', Columns> & Partial<Record<Entity, Columns>>>,
): Survey {
  const unknown = Object.keys(tables).find((name) => !ENTITIES.some((entity) => entity === name));
  if (unknown !== undefined)
    throw new InputError(`"${unknown}" is not an entity${didYouMean(unknown, ENTITIES)}`);
  const { person, household, ...groups } = byEntity((entity) => {
    const columns = tables[entity];
    const source = columns && [...columns].map(([heading, column]) => ({ heading, column }));
    return source && typedTable(`the ${entity} table`, source, tableOptions(entity));
  });
  if (!person || !household) throw new InputError('a survey needs a person table and a household table');
  return assembleSurvey({ person, household, ...groups }).survey;
}

/** The tables must have been read with `tableOptions`. */
export function assembleSurvey(tables: SurveyTables): LinkedSurvey {
  const linked = linkTables(tables);
  for (const column of [STATE, DISTRICT]) {
    const entity = entityStoring(linked.survey, column) ?? 'household';
    if (entity === 'household') continue;
    throw new InputError('this column belongs in the household table', {
      file: tables[entity]?.file,
      column,
    });
  }
  const weights = householdWeights(linked.survey);
  const negative = weights.findIndex((weight) => weight < 0);
  if (negative >= 0)
    refuse(tables.household, negative, WEIGHT, `the weight ${weights[negative]} is negative`);
  if (weights.every((weight) => weight === 0))
    linked.warnings.push(`${tables.household.file}: every weight is 0`);

  const survey = byEntity((entity) => {
    const units = linked.survey[entity];
    const columns = new Map(
      [...units.columns].map(([name, column]) => [name, asFlagIfNamedSo(name, column)]),
    );
    if (entity === 'household') settleGeography(columns, tables.household);
    return { ...units, columns };
  });
  return { ...linked, survey };
}

/** So that 0 and 1 give the very survey that TRUE and FALSE do. By name, since an income may be all 0 too. */
function asFlagIfNamedSo(name: string, column: Column): Column {
  if (column.kind !== 'number' || !FLAG_NAME.test(name)) return column;
  return column.values.every((value) => value === 0 || value === 1)
    ? flagColumn(new Uint8Array(column.values))
    : column;
}

/** Checks states and districts, numbers at-large seats 01, and adds the states if only districts are given. */
function settleGeography(columns: Map<string, Column>, table: Table): void {
  const counties = columns.get(COUNTY);
  if (counties?.kind === 'text') {
    // A code that was stored as a number has lost its leading zero.
    const codes = counties.labels.map((label) =>
      label.replace(/^(\d{4,5})(\.0)?$/, (_, digits: string) => digits.padStart(5, '0')),
    );
    columns.set(COUNTY, textColumn(Array.from(counties.values, (code) => codes[code])));
  }
  const states = columns.get(STATE)?.values;
  states?.forEach((fips, row) => {
    if (!stateByFips(fips)) refuse(table, row, STATE, `${fips} is not the FIPS code of a state or of DC`);
  });
  const geoids = columns.get(DISTRICT)?.values;
  if (!geoids) return;
  const districts = Float64Array.from(geoids, (geoid, row) => {
    const district = districtByGeoid(geoid) ?? refuse(table, row, DISTRICT, noSuchDistrict(geoid));
    if (states && states[row] !== stateOfDistrict(district)) {
      const state = `${states[row]} (${stateCode(states[row])})`;
      refuse(table, row, DISTRICT, `${geoid} is ${districtName(district)}, but ${STATE} is ${state}`);
    }
    return district;
  });
  columns.set(DISTRICT, numberColumn(districts));
  if (!states) columns.set(STATE, numberColumn(districts.map(stateOfDistrict)));
}

function noSuchDistrict(geoid: number): string {
  const state = stateByFips(stateOfDistrict(geoid));
  const advice = state
    ? `${state.name} has ${state.districts}`
    : "a GEOID is 100 × the state's FIPS code + the district's number";
  return `${geoid} is not a congressional district; ${advice}`;
}

function refuse(table: Table, row: number, column: string, reason: string): never {
  throw new InputError(reason, { ...table.placeOf(row), column });
}
