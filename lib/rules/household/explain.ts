import { cellOf } from '../../tables/column.js';
import { monthsIn, periodName } from '../engine/period.js';
import type { Result } from '../engine/result.js';
import { tidy } from './simulate.js';

/**
 * The tree of values behind some results, with one value for each unit. Each branch is opened once, and a
 * zero only to explain another zero. Inputs that nobody gave are left out unless they default to something.
 */
export function explain(results: readonly Result[], year: number): string {
  const lines: string[] = [];
  const opened = new Set<Result>();
  const show = (result: Result, indent: string, open: boolean): void => {
    const { variable, column, origin, basis } = result;
    const below = [...(basis.steps?.results ?? [])].filter(isWorthShowing);
    const parameters = [...(basis.steps?.parameters ?? [])];
    const repeated = opened.has(result) && below.length + parameters.length > 0;
    const values = Array.from(column.values, (_, row) => tidy(cellOf(column, row)));
    const note = repeated ? ' (as above)' : origin === 'given' || origin === 'default' ? ` (${origin})` : '';
    lines.push(`${indent}${variable.name}<${spanOf(result, year)}> = ${values.join(', ')}${note}`);
    if (repeated || !open) return;
    opened.add(result);
    for (const [path, value] of parameters) lines.push(`${indent}  ${path} = ${String(value)}`);
    for (const step of below) show(step, `${indent}  `, isZero(result) || !isZero(step));
  };
  for (const result of new Set(results)) {
    opened.delete(result);
    show(result, '', true);
  }
  return lines.join('\n');
}

function isZero({ column }: Result): boolean {
  return column.kind === 'number' && column.values.every((value) => value === 0);
}

/** A sum of inputs that nobody gave says nothing. */
function isWorthShowing({ variable, origin, basis }: Result): boolean {
  if (origin === 'default') return Boolean(variable.default);
  return (
    origin === 'given' ||
    variable.formula !== undefined ||
    [...(basis.steps?.results ?? [])].some(isWorthShowing)
  );
}

function spanOf({ month, basis }: Result, year: number): string {
  const months = month ? monthsIn(basis.months) : [month];
  const [first, last] = [months[0], months[months.length - 1]];
  if (months.length === 1 || last - first >= months.length) return periodName(year, month);
  return `each month, ${periodName(year, first)} to ${periodName(year, last)}`;
}
