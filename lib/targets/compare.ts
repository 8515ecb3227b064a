/** Which rows of a column meet one term. */
import type { Column } from '../tables/column.js';
import { quoted } from '../tables/table.js';
import { numberOf } from './filter.js';
import type { Operator, Term } from './target.js';

/** 1 for each row that is admitted, and 0 for the rest. */
export type Mask = Uint8Array;

/** Case does not matter, and `==1` or `==yes` also finds a label that is spelled that way. */
export function matchesLabel(value: Term['value'], label: string): boolean {
  return typeof value === 'string' ? value.toLowerCase() === label.toLowerCase() : value === numberOf(label);
}

/** Why a term makes no sense for a column of this kind, if it does not. */
export function whyIncomparable(
  { variable, operator, value }: Term,
  kind: Column['kind'],
): string | undefined {
  if (kind === 'text') {
    if (operator === '==' || operator === '!=') return undefined;
    return `${variable} holds text, so it can be compared only by == or !=, not by ${operator}`;
  }
  if (typeof value === 'number') return undefined;
  const holds = kind === 'flag' ? 'true or false' : 'numbers';
  return `${variable} holds ${holds}, so it cannot be compared with the label ${quoted(value)}`;
}

export function rowsMeeting(term: Term, column: Column): Mask {
  const why = whyIncomparable(term, column.kind);
  if (why) throw new TypeError(why);
  const { operator, value } = term;
  if (column.kind === 'number') return compare(column.values, operator, Number(value));
  const answers =
    column.kind === 'flag'
      ? compare(Float64Array.of(0, 1), operator, Number(value))
      : Uint8Array.from(column.labels, (label) => Number(matchesLabel(value, label) === (operator === '==')));
  const codes = column.values;
  const mask = new Uint8Array(codes.length);
  for (let i = 0; i < codes.length; i++) mask[i] = answers[codes[i]];
  return mask;
}

/** A loop for each operator, so that none has a branch or a call inside it. */
function compare(values: Float64Array, operator: Operator, bound: number): Mask {
  const rows = values.length;
  const mask = new Uint8Array(rows);
  if (operator === '==') for (let i = 0; i < rows; i++) mask[i] = +(values[i] === bound);
  else if (operator === '!=') for (let i = 0; i < rows; i++) mask[i] = +(values[i] !== bound);
  else if (operator === '>') for (let i = 0; i < rows; i++) mask[i] = +(values[i] > bound);
  else if (operator === '>=') for (let i = 0; i < rows; i++) mask[i] = +(values[i] >= bound);
  else if (operator === '<') for (let i = 0; i < rows; i++) mask[i] = +(values[i] < bound);
  else for (let i = 0; i < rows; i++) mask[i] = +(values[i] <= bound);
  return mask;
}
