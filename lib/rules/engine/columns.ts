/** Turning data and formulas' results into columns of a variable's declared type. */
import { InputError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import type { Entity, Survey } from '../../survey/survey.js';
import { flagColumn, numberColumn, takeRows, type Column } from '../../tables/column.js';
import { fillFlags, fillLabels, fillNumbers } from './loops.js';
import { defaultOf, type Formula, type Value, type Variable } from './variable.js';

const KIND_NAMES = { number: 'numbers', flag: 'true or false', text: 'text' };

export function constantColumn(variable: Variable, value: Value, size: number): Column {
  const { type, labels = [] } = variable;
  if (type === 'text') {
    return { kind: 'text', labels, values: new Uint32Array(size).fill(codeOf(variable, String(value))) };
  }
  if (typeof value === 'string') throw wrongKind(variable, 'text');
  const values = type === 'flag' ? new Uint8Array(size) : new Float64Array(size);
  if (value) values.fill(Number(value));
  return { kind: type, values } as Column;
}

/** Given data as the variable's own type. Flags may come as 0 and 1, and labels in any letter case. */
export function conform(variable: Variable, column: Column): Column {
  if (variable.type === 'flag' && column.kind === 'number') {
    const odd = column.values.find((value) => value !== 0 && value !== 1);
    if (odd === undefined) return flagColumn(new Uint8Array(column.values));
    throw new InputError(`${variable.name} must be true or false (or 1 or 0), but it holds ${odd}`);
  }
  if (column.kind !== variable.type) throw wrongKind(variable, column.kind);
  const { labels = [] } = variable;
  if (column.kind !== 'text' || column.labels === labels) return column;
  const codes: number[] = [];
  const values = column.values.map((code) => (codes[code] ??= codeOf(variable, column.labels[code])));
  return { kind: 'text', labels, values };
}

/** A stored column on the variable's own entity. Another group's will do only if it has the same members. */
export function onOwnEntity(variable: Variable, column: Column, stored: Entity, survey: Survey): Column {
  if (stored === variable.entity) return column;
  const [from, to] = [survey[stored], survey[variable.entity]];
  if (stored !== 'person' && variable.entity !== 'person' && from.ids.length === to.ids.length) {
    const rows = new Uint32Array(to.ids.length);
    to.ofPerson.forEach((unit, person) => (rows[unit] = from.ofPerson[person]));
    if (to.ofPerson.every((unit, person) => rows[unit] === from.ofPerson[person]))
      return takeRows(column, rows);
  }
  throw new InputError(
    `the survey has ${variable.name} in its ${stored} table, but the rules need it in the ${variable.entity} table`,
  );
}

/** Runs a formula's result down the rows for which the variable is defined. */
export function fillColumn(
  variable: Variable,
  result: ReturnType<Formula>,
  size: number,
  defined?: Uint8Array,
): Column {
  if (typeof result !== 'function') {
    if (result.length !== size) throw new RangeError(`it gave ${result.length} values for ${size} units`);
    if (!defined && variable.type === 'number' && result instanceof Float64Array) return numberColumn(result);
    if (!defined && variable.type === 'flag' && result instanceof Uint8Array) return flagColumn(result);
  }
  const column = constantColumn(variable, defaultOf(variable), size);
  if (column.kind === 'number') fillNumbers(column.values, result, defined);
  else if (column.kind === 'flag') fillFlags(column.values, result, defined);
  else fillLabels(column, result, defined);
  return column;
}

export function codeOf({ name, labels = [] }: Variable, label: string): number {
  if (labels.includes(label)) return labels.indexOf(label);
  const wanted = label.trim().toUpperCase();
  const code = labels.findIndex((known) => known.toUpperCase() === wanted);
  if (code >= 0) return code;
  const hint = labels.length > 12 ? didYouMean(label, labels) : `; it must be one of ${labels.join(', ')}`;
  throw new InputError(`${name} cannot be "${label}"${hint}`);
}

function wrongKind({ name, type }: Variable, kind: Column['kind']): InputError {
  return new InputError(`${name} must hold ${KIND_NAMES[type]}, but it holds ${KIND_NAMES[kind]}`);
}

export function sameValues({ values: a }: Column, { values: b }: Column): boolean {
  const bytesOf = ({ buffer, byteOffset, byteLength }: typeof a): Buffer =>
    Buffer.from(buffer, byteOffset, byteLength);
  return bytesOf(a).equals(bytesOf(b));
}
