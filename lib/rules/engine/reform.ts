/** Reforms as plain data: dated changes to parameters, and variables that are switched off. */
import { InputError, type Place } from '../../common/errors.js';
import { isRecord } from '../../common/shape.js';
import { didYouMean } from '../../common/suggest.js';
import { readYaml, type Path } from '../../common/yaml.js';
import { quoted } from '../../tables/table.js';
import {
  isParameterValue,
  valueOn,
  type History,
  type Parameters,
  type ParameterValue,
} from './parameters.js';
import { firstDay, isDate, MONTHS, parsePeriod } from './period.js';
import { explainUnknown, type RuleSystem } from './system.js';

export interface Reform {
  /** Applied in order, so a later change wins. */
  readonly changes: readonly ParameterChange[];
  readonly switchOff: readonly { readonly variable: string; readonly place?: Place }[];
}

export interface ParameterChange {
  readonly parameter: string;
  /** The first and last days, as `2025-01-01`. With no last day, the change is permanent. */
  readonly from: string;
  readonly to?: string;
  readonly value: ParameterValue;
  readonly place?: Place;
}

type PlaceOf = (path: Path) => Place;

const ALWAYS = '0001-01-01';
const DAY = 86_400_000;
/** PolicyEngine's way to switch a variable off. */
const ABOLITION = 'gov.abolitions.';

export async function readReform(file: string): Promise<Reform> {
  const document = await readYaml(file);
  const reform = parseReform(document.value, (path) => document.originOf(path).place);
  if (reform.changes.length + reform.switchOff.length === 0)
    throw new InputError('this reform changes nothing', { file });
  return reform;
}

/** Takes `{ parameters, switch_off }`, or PolicyEngine's `{ "<parameter>": { "<first>.<last>": value } }`. */
export function parseReform(data: unknown, placeOf: PlaceOf = () => ({})): Reform {
  const entriesAt = (value: unknown, path: Path): [string, unknown][] => {
    if (isRecord(value)) return Object.entries(value);
    throw new InputError('a reform must map the names of parameters to their new values', placeOf(path));
  };
  const changes: ParameterChange[] = [];
  const switchOff: Reform['switchOff'][number][] = [];
  const addChanges = (parameter: string, value: unknown, path: Path): void => {
    const dated: [string | undefined, unknown][] = isRecord(value)
      ? Object.entries(value)
      : [[undefined, value]];
    const parsed = dated.map(([when, amount]) => {
      const place = placeOf(when === undefined ? path : [...path, when]);
      return { parameter, ...spanOf(when, place), value: valueOf(parameter, amount, place), place };
    });
    // JavaScript puts keys that are years first, whatever the file's order.
    changes.push(...parsed.sort((a, b) => a.from.localeCompare(b.from)));
  };
  for (const [key, value] of entriesAt(data, [])) {
    if (key === 'parameters' || key === 'data') {
      for (const [parameter, dated] of entriesAt(value, [key]))
        addChanges(parameter, dated, [key, parameter]);
    } else if (key === 'switch_off') {
      (Array.isArray(value) ? (value as unknown[]) : [value]).forEach((variable, at) => {
        const place = placeOf([key, at]);
        if (typeof variable !== 'string')
          throw new InputError('switch_off must list names of variables', place);
        switchOff.push({ variable, place });
      });
    } else if (key.includes('.')) addChanges(key, value, [key]);
    else if (key !== 'label') {
      const hint = didYouMean(key, ['parameters', 'switch_off', 'label']);
      throw new InputError(
        `${quoted(key)} is neither a key of a reform nor the path of a parameter${hint}`,
        placeOf([key]),
      );
    }
  }
  return { changes, switchOff };
}

function spanOf(when: string | undefined, place: Place): { from: string; to?: string } {
  if (when === undefined) return { from: ALWAYS };
  if (isDate(when)) return { from: when };
  const [from, to, ...rest] = when.split('.');
  if (to !== undefined && rest.length === 0 && isDate(from) && isDate(to)) {
    if (from <= to) return { from, to };
    throw new InputError(`${when} ends before it starts`, place);
  }
  const [, start = when, count = '1'] = /^year:(\d{4})(?:-01(?:-01)?)?(?::([1-9]\d{0,2}))?$/.exec(when) ?? [];
  const period = parsePeriod(start);
  if (period) {
    const { year, month } = period;
    const last = month ? Date.UTC(year, month, 0) : Date.UTC(Math.min(year + Number(count), 9999), 0, 0);
    return { from: firstDay(year, month), to: dateOf(last) };
  }
  throw new InputError(
    `${quoted(when)} is not a period; write 2025 for one year, 2025-01-01 for that day on, or 2025-01-01.2028-12-31`,
    place,
  );
}

function valueOf(parameter: string, value: unknown, place: Place): ParameterValue {
  const infinite = typeof value === 'string' && /^(-?)\.?inf(inity)?$/i.exec(value);
  if (infinite) return infinite[1] ? -Infinity : Infinity;
  // PolicyEngine's YAML groups digits, as in 1_000.
  if (typeof value === 'string' && /^-?\d+(_\d{3})+(\.\d+)?$/.test(value))
    return Number(value.replaceAll('_', ''));
  if (isParameterValue(value)) return value;
  throw new InputError(
    `the new value of ${parameter} must be a number, true, false or a list of names`,
    place,
  );
}

function dateOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** The system as the reform leaves it in `year`. A name that the system lacks is refused. */
export function applyReform(system: RuleSystem, { changes, switchOff }: Reform, year: number): RuleSystem {
  const parameters = system.parameters();
  const histories = new Map(parameters.histories);
  const switchedOff = new Set(system.switchedOff);
  const known = (variable: string, place?: Place): string => {
    if (system.variables.has(variable)) return variable;
    throw new InputError(explainUnknown(system, variable), place);
  };
  for (const { variable, place } of switchOff) switchedOff.add(known(variable, place));
  for (const change of changes) {
    const { parameter, place } = change;
    if (parameter.startsWith(ABOLITION)) {
      const variable = known(parameter.slice(ABOLITION.length), place);
      if (change.value && isInForce(change, firstDay(year, 1))) switchedOff.add(variable);
      continue;
    }
    const history = histories.get(parameter);
    if (!history) throw new InputError(explainParameter(system.name, parameters, parameter), place);
    histories.set(parameter, amend(history, change));
  }
  const reformed = { ...parameters, histories };
  return { ...system, switchedOff, parameters: () => reformed };
}

/** A warning for each parameter whose changes all miss the year, since the reform then seems to do nothing. */
export function idleChanges({ changes }: Reform, year: number): string[] {
  const active = changes.filter((change) => MONTHS.some((month) => isInForce(change, firstDay(year, month))));
  const idle = new Set(changes.map(({ parameter }) => parameter));
  for (const { parameter } of active) idle.delete(parameter);
  return [...idle].map((parameter) => `the reform does not change ${parameter} in ${year}`);
}

function isInForce({ from, to }: ParameterChange, date: string): boolean {
  return from <= date && (to === undefined || date <= to);
}

function explainParameter(system: string, { histories, children }: Parameters, path: string): string {
  const inside =
    children.has(path) && [...histories.keys()].find((other) => /^[.[]/.test(other.replace(path, '')));
  if (inside) return `${path} is a table; name one of its entries, such as ${inside}`;
  return `there is no parameter ${quoted(path)} in ${system}${didYouMean(path, histories.keys())}`;
}

function amend(history: History, { parameter, from, to, value, place }: ParameterChange): History {
  const kindOf = (of: ParameterValue): string =>
    typeof of === 'object' ? 'a list of names' : typeof of === 'number' ? 'a number' : 'true or false';
  const expected = kindOf(history[0].value);
  const isFlag = typeof history[0].value === 'boolean' && (value === 0 || value === 1);
  if (kindOf(value) !== expected && !isFlag) throw new InputError(`${parameter} must be ${expected}`, place);
  const amended = [
    ...history.filter((entry) => entry.from < from),
    { from, value: isFlag ? value === 1 : value },
  ];
  if (to === undefined || to.startsWith('9999')) return amended;
  const after = dateOf(Date.parse(to) + DAY);
  const resumed = valueOn(history, after);
  return [
    ...amended,
    ...(resumed === undefined ? [] : [{ from: after, value: resumed }]),
    ...history.filter((entry) => entry.from > after),
  ];
}
