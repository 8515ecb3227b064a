import { gather } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { ENTITIES, householdWeights, type Entity, type Survey } from '../survey/survey.js';
import { cellOf, numberColumn, type Column, type Columns } from '../tables/column.js';

/** A survey with some more columns on one entity. One that it has already is replaced where it stands. */
export function withColumns(survey: Survey, entity: Entity, columns: Columns): Survey {
  const units = survey[entity];
  return { ...survey, [entity]: { ...units, columns: new Map([...units.columns, ...columns]) } };
}

/** New household weights. Any weights stored for people or other units change in the same proportion. */
export function withWeights(survey: Survey, weights: Float64Array): Survey {
  const before = householdWeights(survey);
  return ENTITIES.reduce((changed, entity) => {
    const { columns, household } = survey[entity];
    const name = `${entity}_weight`;
    const stored = columns.get(name);
    if (stored?.kind !== 'number') return changed;
    const scaled = stored.values.map((weight, unit) => {
      const row = household[unit];
      return weight === before[row] || before[row] === 0
        ? weights[row]
        : (weight * weights[row]) / before[row];
    });
    return withColumns(changed, entity, new Map([[name, numberColumn(scaled)]]));
  }, survey);
}

/** Writes draws into some rows of a column. Where there is none, the other rows are 0, false or blank. */
export function overlay(
  name: string,
  before: Column | undefined,
  drawn: Column,
  rows: Uint32Array,
  length: number,
): Column {
  const refuse = (why: string): never => {
    throw new InputError(`${name} ${why}`);
  };
  const kind = before?.kind ?? drawn.kind;
  if ((kind === 'text') !== (drawn.kind === 'text'))
    refuse(
      kind === 'text'
        ? 'is text in the survey, but not in the donor'
        : 'is text in the donor, but not in the survey',
    );
  if (drawn.kind === 'text') {
    const own = before?.kind === 'text' ? before.labels : rows.length < length ? [''] : [];
    const labels = [...new Set([...own, ...drawn.labels])];
    const codes = gather(
      Uint32Array.from(drawn.labels, (label) => labels.indexOf(label)),
      drawn.values,
    );
    const values = before ? Uint32Array.from(before.values) : new Uint32Array(length);
    rows.forEach((row, at) => (values[row] = codes[at]));
    return { kind: 'text', values, labels };
  }
  const odd = kind === 'flag' ? drawn.values.findIndex((value) => value !== 0 && value !== 1) : -1;
  if (odd >= 0) refuse(`is true or false in the survey, but the donor gave ${String(cellOf(drawn, odd))}`);
  const values = new { number: Float64Array, flag: Uint8Array }[kind as 'number' | 'flag'](length);
  if (before) values.set(before.values);
  rows.forEach((row, at) => (values[row] = drawn.values[at]));
  return { kind, values } as Column;
}
