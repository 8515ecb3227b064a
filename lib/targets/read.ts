import { resolve } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { InputError, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { parseArea } from '../geography/area.js';
import { cellOf } from '../tables/column.js';
import { readTable, type Table } from '../tables/read.js';
import { columnName, quoted } from '../tables/table.js';
import { parseFilter } from './filter.js';
import type { PublishedTarget } from './target.js';

const REQUIRED = ['variable', 'area', 'value'];
const NUMBERS = ['value', 'period', 'importance'];

/** The optional columns, each with what else people call it. */
const OPTIONAL: Readonly<Record<string, readonly string[]>> = {
  filter: ['constraint', 'constraints', 'condition', 'conditions', 'where'],
  period: ['year', 'tax_year'],
  importance: ['weight', 'priority'],
  source: [],
};

/** The rows of all the files, in order. */
export async function readTargets(files: readonly string[]): Promise<PublishedTarget[]> {
  if (files.length === 0) throw new InputError('no file of targets is named');
  const repeated = files.find(
    (file, at) => files.findIndex((other) => resolve(other) === resolve(file)) < at,
  );
  if (repeated) throw new InputError('this file of targets is listed twice', { file: repeated });

  let targets: PublishedTarget[] = [];
  for (const file of files) {
    const table = await readTable(file, {
      expect: REQUIRED,
      // Other columns are read as text too, since nothing in them can matter.
      text: (name) => !NUMBERS.includes(name),
      numbers: (name) => NUMBERS.includes(name),
    });
    checkHeadings(table);
    if (table.rows === 0) throw new InputError('there are no targets below the header', { file });
    checkLimit('targets', targets.length + table.rows, { file });
    targets = targets.concat(targetsIn(table));
  }
  return targets;
}

/** Ignoring a column `filters` would quietly fit the wrong totals. */
function checkHeadings({ file, columns }: Table): void {
  for (const heading of columns.keys()) {
    if (REQUIRED.includes(heading) || Object.hasOwn(OPTIONAL, heading)) continue;
    for (const [name, synonyms] of Object.entries(OPTIONAL)) {
      const near = distance(heading, name) <= 2;
      // Even beside `filter`, a `filter_2` was surely meant to count.
      if (columns.has(name) ? near && name === 'filter' : near || synonyms.includes(heading)) {
        const advice = `did you mean "${name}"? If not, rename it, and it will be ignored`;
        throw new InputError(`unknown column ${quoted(heading)}; ${advice}`, { file });
      }
    }
  }
}

function targetsIn(table: Table): PublishedTarget[] {
  const areaOf = remembering(parseArea);
  const filterOf = remembering(parseFilter);
  return Array.from({ length: table.rows }, (_, row) => {
    const place = table.placeOf(row);
    const text = (name: string): string => {
      const column = table.columns.get(name);
      return column ? String(cellOf(column, row)).trim() : '';
    };
    const number = (name: string): number | undefined => {
      const value = table.columns.get(name)?.values[row];
      return Number.isNaN(value) ? undefined : value;
    };
    const refuse = (column: string, why: string): never => {
      throw new InputError(why, { ...place, column });
    };

    const variable = columnName(text('variable')) || refuse('variable', 'the variable is blank');
    const area = areaOf(text('area'), { ...place, column: 'area' });
    const filter = filterOf(text('filter'), { ...place, column: 'filter' });
    const value = number('value') ?? refuse('value', 'the value is blank; give one, or remove the row');
    const importance = number('importance') ?? 1;
    if (importance < 0) refuse('importance', `the importance must be 0 or more, not ${importance}`);
    const period = number('period');
    if (period !== undefined && !/^\d{4}$/.test(String(period))) {
      refuse('period', `the period must be a year, such as 2024, not ${period}`);
    }
    return { variable, area, filter, value, period, source: text('source') || undefined, importance, place };
  });
}

/** Thousands of rows share a few hundred areas and filters. */
function remembering<T>(parse: (text: string, place: Place) => T): (text: string, place: Place) => T {
  const parsed = new Map<string, T>();
  return (text, place) => {
    const value = parsed.get(text) ?? parse(text, place);
    parsed.set(text, value);
    return value;
  };
}
