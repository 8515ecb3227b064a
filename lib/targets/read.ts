import { resolve } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { InputError, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { anyDistrict, BUILTIN_CROSSWALK, readCrosswalk, REDRAWN_SINCE } from '../geography/crosswalk.js';
import { stateCode } from '../geography/states.js';
import { cellOf } from '../tables/column.js';
import { beginsWith } from '../tables/magic.js';
import { readTable, type Table } from '../tables/read.js';
import { columnName, quoted } from '../tables/table.js';
import { parseTargetArea } from './county.js';
import { parseFilter } from './filter.js';
import { redistrict } from './redistrict.js';
import type { PublishedTarget, ReadContext } from './target.js';

const REQUIRED = ['variable', 'area', 'value'];
const NUMBERS = ['value', 'period', 'importance'];

/** The optional columns, each with what else people call it. */
const OPTIONAL: Readonly<Record<string, readonly string[]>> = {
  filter: ['constraint', 'constraints', 'condition', 'conditions', 'where'],
  period: ['year', 'tax_year'],
  importance: ['weight', 'priority'],
  source: [],
};

/** The district targets in a file, or those of one period, are on other boundaries. */
export interface CrosswalkRule {
  readonly targets: string;
  readonly period?: number;
  /** Default: the built-in one. */
  readonly table?: string;
}

export interface TargetsOptions {
  /** A database gives each target for the period nearest to this. Default: its latest. */
  readonly year?: number;
  readonly crosswalks?: readonly CrosswalkRule[];
  readonly warn?: (warning: string) => void;
}

/** The rows of all the files, in order. Each is a table or a policy_data.db. */
export async function readTargets(
  files: readonly string[],
  { year = 9999, crosswalks = [], warn = () => undefined }: TargetsOptions = {},
): Promise<PublishedTarget[]> {
  if (files.length === 0) throw new InputError('no file of targets is named');
  const repeated = files.find(
    (file, at) => files.findIndex((other) => resolve(other) === resolve(file)) < at,
  );
  if (repeated) throw new InputError('this file of targets is listed twice', { file: repeated });

  let targets: PublishedTarget[] = [];
  for (const file of files) {
    const rules = crosswalks.filter((rule) => rule.targets === file);
    const ruleFor = (period = year): CrosswalkRule | undefined =>
      rules.find((rule) => period === (rule.period ?? period));
    const context: ReadContext = { year, warn, boundaries: (period) => ruleFor(period) && anyDistrict };
    let own = (await beginsWith(file, 'SQLite format 3\0'))
      ? await (await import('./database.js')).readTargetDatabase(file, context)
      : await readTargetTable(file, targets.length, context);
    for (const rule of rules) {
      const isOld = ({ period }: PublishedTarget): boolean => ruleFor(period) === rule;
      const states = new Set(
        own.filter(isOld).flatMap(({ area }) => (area.level === 'district' ? [area.state] : [])),
      );
      const redrawn = rule.table ? [] : REDRAWN_SINCE.filter((state) => states.has(state)).map(stateCode);
      if (states.size === 0) warn(`${file}: a crosswalk applies to none of its district targets`);
      if (redrawn.length > 0)
        warn(
          `${file}: the built-in crosswalk leads to the 118th Congress's lines, since redrawn in ${redrawn.join(', ')}`,
        );
      own = redistrict(own, await readCrosswalk(rule.table ?? BUILTIN_CROSSWALK), isOld);
    }
    checkLimit('targets', targets.length + own.length, { file });
    targets = targets.concat(own);
  }
  return targets;
}

async function readTargetTable(
  file: string,
  earlier: number,
  context: ReadContext,
): Promise<PublishedTarget[]> {
  const table = await readTable(file, {
    expect: REQUIRED,
    // Other columns are read as text too, since nothing in them can matter.
    text: (name) => !NUMBERS.includes(name),
    numbers: (name) => NUMBERS.includes(name),
  });
  checkHeadings(table);
  if (table.rows === 0) throw new InputError('there are no targets below the header', { file });
  checkLimit('targets', earlier + table.rows, { file });
  return targetsIn(table, context);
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

function targetsIn(table: Table, { boundaries }: ReadContext): PublishedTarget[] {
  const areaOf = remembering(parseTargetArea);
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
    const lines = boundaries(number('period'));
    const where = { ...place, column: 'area' };
    const { area, terms } = lines ? parseTargetArea(text('area'), where, lines) : areaOf(text('area'), where);
    const written = filterOf(text('filter'), { ...place, column: 'filter' });
    const filter = terms.length > 0 ? [...terms, ...written] : written;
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
