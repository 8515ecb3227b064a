/** Dated parameters: the numbers of the law, kept apart from its formulas. */
import { InputError } from '../../common/errors.js';
import { isDate } from './period.js';

export type ParameterValue = number | boolean | readonly string[];

/** Dates and the values that start on them; or names, or a scale's brackets, each with more of the same. */
export type ParameterValues =
  | { readonly [dateOrName: string]: ParameterValue | ParameterValues }
  | readonly { readonly [part: string]: ParameterValues }[];

export interface ParameterDefinition {
  readonly label: string;
  readonly reference?: string | readonly string[];
  readonly values: ParameterValues;
}

/** By dotted path. This is also the shape of a parameter file. */
export type ParameterDefinitions = Readonly<Record<string, ParameterDefinition>>;

/** In order of date. Each value holds until the next. */
export type History = readonly { readonly from: string; readonly value: ParameterValue }[];

export interface Parameters {
  readonly definitions: ParameterDefinitions;
  /** By full path, such as `gov.irs.credits.eitc.max[1].amount`. */
  readonly histories: ReadonlyMap<string, History>;
  /** The names one level below each table or scale. */
  readonly children: ReadonlyMap<string, readonly string[]>;
}

export function compileParameters(definitions: ParameterDefinitions): Parameters {
  const histories = new Map<string, History>();
  const children = new Map<string, readonly string[]>();
  const add = (path: string, node: unknown): void => {
    const entries: [string, unknown][] = typeof node === 'object' && node ? Object.entries(node) : [];
    if (entries.length === 0) {
      throw new InputError(`the parameter ${path} needs dated values, such as { 2024-01-01: 100 }`);
    }
    if (entries.some(([key]) => /^\d{4}-/.test(key))) {
      histories.set(path, historyOf(path, entries));
      return;
    }
    children.set(
      path,
      entries.map(([key]) => key),
    );
    for (const [key, child] of entries)
      add(Array.isArray(node) ? `${path}[${key}]` : `${path}.${key}`, child);
  };
  for (const [path, definition] of Object.entries(definitions)) add(path, definition.values);
  return { definitions, histories, children };
}

function historyOf(path: string, entries: readonly [string, unknown][]): History {
  const history = entries.map(([from, value]) => {
    if (!isDate(from)) throw new InputError(`the parameter ${path} has "${from}" where a date should be`);
    if (!isParameterValue(value)) {
      throw new InputError(
        `on ${from}, the parameter ${path} must be a number, true, false or a list of names`,
      );
    }
    return { from, value };
  });
  return history.sort((a, b) => (a.from < b.from ? -1 : 1));
}

export function isParameterValue(value: unknown): value is ParameterValue {
  if (Array.isArray(value)) return value.every((item) => typeof item === 'string');
  return typeof value === 'boolean' || (typeof value === 'number' && !Number.isNaN(value));
}

export function valueOn(history: History, date: string): ParameterValue | undefined {
  return history.findLast(({ from }) => from <= date)?.value;
}
