/** Runs one test case in OpenFisca's form: a name, a period, inputs, expected outputs and a margin. */
import { InputError } from '../../common/errors.js';
import { isRecord } from '../../common/shape.js';
import { didYouMean } from '../../common/suggest.js';
import { ENTITIES, type Entity } from '../../survey/survey.js';
import { quoted } from '../../tables/table.js';
import { parsePeriod, periodName } from '../engine/period.js';
import { applyReform, parseReform } from '../engine/reform.js';
import { explainUnknown, whyOnlyAnInput, type RuleSystem } from '../engine/system.js';
import type { Value, Variable } from '../engine/variable.js';
import { ONE_POINT } from '../household/axes.js';
import { simulate, type Household } from '../household/simulate.js';
import { parseSituation, PLURALS, type Report, type Situation } from '../household/situation.js';

export interface Verdict {
  /** `unsupported` is a case that needs a variable, parameter or year that the rules lack. */
  readonly status: 'passed' | 'failed' | 'unsupported';
  readonly reasons: readonly string[];
}

type Fields = Readonly<Record<string, unknown>>;
type Period = { readonly year: number; readonly month: number };

const KEYS = [
  'name',
  'period',
  'input',
  'output',
  'margin',
  'absolute_error_margin',
  'relative_error_margin',
];
const NOTES = ['description', 'keywords', 'reference'];
const NEEDS_PYTHON = ['reforms', 'extensions'];
/** With no margin, only the rounding of binary fractions is forgiven. */
const EXACT = 1e-6;

class Unsupported extends Error {}

export function runCase(data: unknown, system: RuleSystem): Verdict {
  try {
    const reasons = mismatches(data, system);
    return { status: reasons.length > 0 ? 'failed' : 'passed', reasons };
  } catch (error) {
    if (error instanceof Unsupported) return { status: 'unsupported', reasons: [error.message] };
    if (error instanceof InputError) return { status: 'failed', reasons: [error.message] };
    throw error;
  }
}

function mismatches(data: unknown, base: RuleSystem): string[] {
  if (!isRecord(data) || !isRecord(data.output) || Object.keys(data.output).length === 0) {
    throw new InputError('a case needs a period, an input and an output');
  }
  for (const key of Object.keys(data)) {
    if (NEEDS_PYTHON.includes(key)) throw new Unsupported(`"${key}" names Python code`);
    if (![...KEYS, ...NOTES].includes(key))
      throw new InputError(`${quoted(key)} is not a key of a case${didYouMean(key, KEYS)}`);
  }
  const period = periodOf(data.period, base);
  const given = Object.entries(isRecord(data.input) ? data.input : {});
  const system = reformed(base, Object.fromEntries(given.filter(([key]) => key.includes('.'))), period.year);
  const situation = parseSituation(
    situationOf(
      given.filter(([key]) => !key.includes('.')),
      system,
      period,
    ),
    system,
  );
  const lacking = situation.problems.find(({ kind }) => kind !== 'invalid');
  if (lacking) throw new Unsupported(lacking.message);
  const expected = expectations(data.output, situation, system);
  for (const { variable } of expected) {
    const why = whyOnlyAnInput(system, variable);
    if (why && !situation.inputs.some((input) => input.variable === variable)) throw new Unsupported(why);
  }
  const report: Report = (path, message) => {
    throw new InputError(`${path.join('/')}: ${message}`);
  };
  for (const { path, message } of situation.problems) report(path, message);

  const years = new Map<number, Household>();
  return expected.flatMap(({ variable, unit, value }) =>
    (isRecord(value) ? Object.entries(value) : [[data.period, value]]).flatMap(([key, wanted]) => {
      const { year, month } = periodOf(key, system);
      const household = years.get(year) ?? simulate(situation, ONE_POINT, system, year, { report });
      years.set(year, household);
      const { names } = situation.units[variable.entity];
      const units = unit === undefined ? [...names.keys()] : [unit];
      const values = Array.isArray(wanted) ? (wanted as unknown[]) : [wanted];
      if (values.length !== 1 && values.length !== units.length) {
        return [`${variable.name} has ${values.length} expected values for ${units.length} units`];
      }
      return units.flatMap((row, at) => {
        const [actual] = household.valuesOf({ variable, unit: row, month });
        const one = values[at % values.length];
        const whose = names.length > 1 ? ` of ${names[row]}` : '';
        const text = `${variable.name}${whose} in ${periodName(year, month)} is ${actual}, not ${String(one)}`;
        return matches(actual, one, variable, data) ? [] : [text];
      });
    }),
  );
}

function periodOf(key: unknown, { name, years }: RuleSystem): Period {
  const period = parsePeriod(String(key).replace(/^(\d{4}-\d\d)-01$/, '$1'));
  if (!period) throw new InputError(`${quoted(String(key))} is not a period; write 2024 or 2024-06`);
  if (period.year >= years[0] && period.year <= years[1]) return period;
  throw new Unsupported(`${name} cover ${years[0]} to ${years[1]}, not ${period.year}`);
}

/** Inputs with dots in their names set parameters. */
function reformed(system: RuleSystem, changes: Fields, year: number): RuleSystem {
  if (Object.keys(changes).length === 0) return system;
  const reform = parseReform(changes);
  try {
    return applyReform(system, reform, year);
  } catch (error) {
    throw error instanceof InputError ? new Unsupported(error.message) : error;
  }
}

function variableOf(system: RuleSystem, name: string): Variable {
  const variable = system.variables.get(name);
  if (!variable) throw new Unsupported(explainUnknown(system, name));
  return variable;
}

function entityNamed(key: string): { entity: Entity; plural: boolean } | undefined {
  const entity = ENTITIES.find((known) => key === known || key === PLURALS[known]);
  return entity && { entity, plural: key !== entity };
}

/** Cases may leave out periods, name a single group in the singular, or list variables with no entity at all. */
function situationOf(
  input: readonly [string, unknown][],
  system: RuleSystem,
  { year, month }: Period,
): Fields {
  const units = new Map<string, Map<string, Map<string, unknown>>>();
  const set = (entity: Entity, unit: string, fields: unknown): void => {
    const named = units.get(PLURALS[entity]) ?? new Map<string, Map<string, unknown>>();
    const own = named.get(unit) ?? new Map<string, unknown>();
    units.set(PLURALS[entity], named.set(unit, own));
    for (const [name, value] of Object.entries(isRecord(fields) ? fields : {})) {
      const key = (): string => periodName(year, variableOf(system, name).period === 'month' ? month : 0);
      own.set(name, name === 'members' || isRecord(value) ? value : { [key()]: value });
    }
  };
  for (const [key, value] of input) {
    const kind = entityNamed(key);
    if (key === 'axes') throw new Unsupported('a case cannot have axes');
    if (kind && !isRecord(value)) throw new InputError(`"${key}" must map names to values`);
    if (kind)
      for (const [unit, fields] of kind.plural ? Object.entries(value as Fields) : [[key, value] as const])
        set(kind.entity, unit, fields);
  }
  if (!units.has(PLURALS.person)) set('person', 'person', {});
  for (const [name, value] of input.filter(([key]) => !entityNamed(key))) {
    const { entity } = variableOf(system, name);
    const names = [...(units.get(PLURALS[entity])?.keys() ?? [entity])];
    const values = Array.isArray(value) ? (value as unknown[]) : names.map(() => value);
    if (values.length !== names.length)
      throw new Unsupported(`${name} has a list of values, so its units must be named`);
    names.forEach((unit, at) => set(entity, unit, { [name]: values[at] }));
  }
  const plain = <T>(map: Map<string, T>, make: (item: T) => unknown): Fields =>
    Object.fromEntries([...map].map(([key, item]) => [key, make(item)]));
  return plain(units, (named) => plain(named, (fields) => Object.fromEntries(fields)));
}

function expectations(
  output: Fields,
  { units }: Situation,
  system: RuleSystem,
): { variable: Variable; unit?: number; value: unknown }[] {
  const listed = (fields: unknown, unit?: number): ReturnType<typeof expectations> => {
    if (!isRecord(fields)) throw new InputError('an output must map variables to their expected values');
    return Object.entries(fields).map(([name, value]) => ({
      variable: variableOf(system, name),
      unit,
      value,
    }));
  };
  return Object.entries(output).flatMap(([key, value]) => {
    const kind = entityNamed(key);
    if (!kind) return listed({ [key]: value });
    if (!kind.plural || !isRecord(value)) return listed(value);
    return Object.entries(value).flatMap(([name, fields]) => {
      const unit = units[kind.entity].names.indexOf(name);
      if (unit < 0)
        throw new InputError(`the output names ${quoted(name)}, which is not in the input's ${key}`);
      const found = listed(fields, unit);
      const stray = found.find(({ variable }) => variable.entity !== kind.entity)?.variable;
      if (stray) throw new InputError(`${stray.name} belongs under "${PLURALS[stray.entity]}"`);
      return found;
    });
  });
}

function matches(actual: Value, expected: unknown, { name }: Variable, fields: Fields): boolean {
  if (typeof actual === 'string') return actual === expected;
  if (typeof expected !== 'number' && typeof expected !== 'boolean') return false;
  if (typeof actual === 'boolean') return Number(actual) === Number(expected);
  const marginOf = (key: string): number | undefined => {
    const given = fields[key];
    const margin = isRecord(given) ? (given[name] ?? given.default) : given;
    if (margin === undefined || (typeof margin === 'number' && margin >= 0)) return margin;
    throw new InputError(`${key} must be a number of 0 or more`);
  };
  const absolute = marginOf('margin') ?? marginOf('absolute_error_margin') ?? 0;
  const relative = (marginOf('relative_error_margin') ?? 0) * Math.abs(Number(expected));
  return Math.abs(actual - Number(expected)) <= Math.max(absolute, relative) + EXACT;
}
