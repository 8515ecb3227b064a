import { InputError, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { didYouMean } from '../common/suggest.js';
import type { Columns } from './column.js';

/** Columns that remember where they came from. */
export interface Table {
  readonly file: string;
  readonly rows: number;
  readonly columns: Columns;
  /** Where a row, counted from 0, stands in the file. */
  placeOf(row: number): Place;
}

/** Columns are named here as `columnName` gives them. */
export interface ReadOptions {
  /** Columns that must be there. They tell the header from any title above it. */
  readonly expect: readonly string[];
  /** Columns that the caller will not use. A reader may leave them out, to save time. */
  readonly unused?: (name: string) => boolean;
  /** Columns kept as exact text, whatever they look like. */
  readonly text?: (name: string) => boolean;
  /** Columns that must hold numbers. */
  readonly numbers?: (name: string) => boolean;
  /** Columns in which a blank is refused unless they are text. Elsewhere a blank number is NaN. */
  readonly required?: (name: string) => boolean;
}

/** ` Household Weight` and `household-weight` are both `household_weight`. */
export function columnName(heading: string): string {
  return heading
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, '_');
}

/** The row numbers that pandas writes, under the names they get in Arrow or after a trip through CSV. */
export function isIndexColumn(name: string): boolean {
  return /^(unnamed:_\d+(\.\d+)?|__index_level_\d+__)$/.test(name);
}

/** Refuses repeated names and missing ones. Columns with no name are not counted. */
export function checkNames(names: readonly string[], expect: readonly string[], place: Place): void {
  checkLimit('columns', names.length, place);
  const seen = new Map<string, number>();
  names.forEach((name, at) => {
    const first = seen.get(name);
    if (first !== undefined) {
      throw new InputError(`columns ${first + 1} and ${at + 1} are both named ${quoted(name)}`, place);
    }
    if (name !== '') seen.set(name, at);
  });
  const missing = expect.find((name) => !seen.has(name));
  if (missing !== undefined) {
    const others = [...seen.keys()].filter((name) => !expect.includes(name));
    throw new InputError(`there is no column ${quoted(missing)}${didYouMean(missing, others)}`, place);
  }
}

/** The user's text for a message: on one line, and not too long. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
