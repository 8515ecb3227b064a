/** Inputs that depend on where a clone lands, such as imputed rent. */
import { writeFileAtomic } from '../common/folder.js';
import { readBytes } from '../common/text.js';
import { decodeBundle, encodeBundle } from '../tables/bundle.js';
import { takeRows, type Column, type Columns } from '../tables/column.js';
import type { Extract } from './households.js';
import { entityStoring, type Entity, type Survey } from './survey.js';

/**
 * By FIPS code, columns that replace the survey's own of the same names. Every state has the same names, and each
 * column has the rows, kind and labels of the survey's.
 */
export type StateInputs = ReadonlyMap<number, Columns>;

export const NO_STATE_INPUTS: StateInputs = new Map();

const FORMAT = { format: 'steelyard-state-inputs', version: 1 } as const;

export function variesByState(inputs: StateInputs, variable: string): boolean {
  return [...inputs.values()].some((columns) => columns.has(variable));
}

/** Columns that have a survey's rows, cut down to an extract of it. */
export function takeInputs(columns: Columns | undefined, { survey, sourceRows }: Extract): Columns {
  return new Map(
    [...(columns ?? [])].map(([name, column]) => [name, takeRows(column, sourceRows[holder(survey, name)])]),
  );
}

export function holder(survey: Survey, variable: string): Entity {
  const entity = entityStoring(survey, variable);
  if (!entity) throw new RangeError(`${variable} differs by state, but the survey has no such column`);
  return entity;
}

export async function saveStateInputs(inputs: StateInputs, file: string): Promise<void> {
  const columns = [...inputs].flatMap(([state, own]) =>
    [...own].map(([name, { values }]) => [`${state}:${name}`, values] as const),
  );
  const arrays = { states: Uint16Array.from(inputs.keys()), ...Object.fromEntries(columns) };
  await writeFileAtomic(file, encodeBundle(FORMAT, { arrays, details: null }));
}

export async function loadStateInputs(survey: Survey, file: string): Promise<StateInputs> {
  const { states, ...arrays } = decodeBundle(FORMAT, await readBytes(file, 'unpackedBytes'), file).arrays;
  const inputs = new Map(Array.from(states, (state) => [state, new Map<string, Column>()]));
  for (const [key, values] of Object.entries(arrays)) {
    const name = key.slice(key.indexOf(':') + 1);
    inputs
      .get(parseInt(key))
      ?.set(name, { ...survey[holder(survey, name)].columns.get(name), values } as Column);
  }
  return inputs;
}
