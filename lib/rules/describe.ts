/** A rule system's variables and parameters, as text for people. */
import { InputError } from '../common/errors.js';
import type { History } from './engine/parameters.js';
import { explainUnknown, type RuleSystem } from './engine/system.js';
import { defaultOf, isInput, type Variable } from './engine/variable.js';

export interface Entry {
  readonly name: string;
  readonly label: string;
  readonly [field: string]: unknown;
}

/** The variable of this name; or else every one whose name or label holds the words. */
export function findVariables(system: RuleSystem, words = ''): Entry[] {
  const exact = system.variables.get(words);
  const all = [...system.variables.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  return (exact ? [exact] : all.filter(({ name, label }) => holds(`${name} ${label}`, words))).map(
    variableEntry,
  );
}

/** Parameters at or below a path; or else those whose path or label holds the words. */
export function findParameters(system: RuleSystem, words = ''): Entry[] {
  const { definitions, histories } = system.parameters();
  const within = (path: string, top: string): boolean =>
    path.startsWith(top) && /^($|[.[])/.test(path.slice(top.length));
  const tops = Object.keys(definitions).sort((a, b) => b.length - a.length);
  const entries = [...histories].map(([name, history]) => {
    const { label, reference } = definitions[tops.find((top) => within(name, top)) as string];
    return { name, label, reference, values: datedValues(history) };
  });
  const below = entries.filter(({ name }) => within(name, words));
  return below.length > 0 ? below : entries.filter(({ name, label }) => holds(`${name} ${label}`, words));
}

/** Variables if any match, and otherwise parameters. */
export function findEntries(system: RuleSystem, words = '', parametersOnly = false): Entry[] {
  const variables = parametersOnly ? [] : findVariables(system, words);
  const entries = variables.length > 0 ? variables : findParameters(system, words);
  if (entries.length > 0) return entries;
  throw new InputError(
    parametersOnly ? `no parameter of ${system.name} matches "${words}"` : explainUnknown(system, words),
  );
}

/** One entry in full, or a line for each of many. */
export function formatEntries(entries: readonly Entry[]): string {
  const text = (value: unknown): string => {
    if (Array.isArray(value)) return value.join(', ');
    if (typeof value !== 'object' || value === null) return String(value);
    return Object.entries(value)
      .map(([date, dated]) => `${text(dated)} from ${date}`)
      .join('; ');
  };
  if (entries.length === 1) {
    const fields = Object.entries(entries[0]).filter(([, value]) => value !== undefined);
    return fields.map(([field, value]) => `${`${field}:`.padEnd(13)}${text(value)}`).join('\n');
  }
  const width = Math.min(60, Math.max(...entries.map(({ name }) => name.length)));
  const summary = ({ values, entity, period, source, label }: Entry): string =>
    values
      ? text(values)
      : `${text(entity).padEnd(10)}${text(period).padEnd(7)}${text(source).padEnd(9)}${label}`;
  return entries.map((entry) => `${entry.name.padEnd(width)}  ${summary(entry)}`).join('\n');
}

function holds(text: string, words: string): boolean {
  return words
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.toLowerCase().includes(word));
}

function variableEntry(variable: Variable): Entry {
  const { name, label, entity, type, period, labels, adds, subtracts, definedFor, reference } = variable;
  const source = isInput(variable) ? 'input' : 'formula';
  const fallback = isInput(variable) ? defaultOf(variable) : undefined;
  return {
    name,
    label,
    entity,
    type,
    period,
    source,
    default: fallback,
    labels,
    adds,
    subtracts,
    defined_for: definedFor,
    reference,
  };
}

/** JSON has no infinity, so it is written as a reform may write it. */
function datedValues(history: History): Record<string, unknown> {
  const plain = (value: unknown): unknown =>
    value === Infinity || value === -Infinity ? String(value) : value;
  return Object.fromEntries(history.map(({ from, value }) => [from, plain(value)]));
}
