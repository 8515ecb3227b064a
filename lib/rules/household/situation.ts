/** Reads a PolicyEngine situation: named people and groups, each with variables by period. */
import { checkLimit } from '../../common/limits.js';
import { isRecord } from '../../common/shape.js';
import { didYouMean } from '../../common/suggest.js';
import type { Path } from '../../common/yaml.js';
import { byEntity, ENTITIES, GROUP_ENTITIES, type Entity, type GroupEntity } from '../../survey/survey.js';
import { quoted } from '../../tables/table.js';
import { parsePeriod } from '../engine/period.js';
import { explainUnknown, whyOnlyAnInput, type RuleSystem } from '../engine/system.js';
import type { Value, Variable } from '../engine/variable.js';

export const PLURALS: Readonly<Record<Entity, string>> = {
  person: 'people',
  household: 'households',
  tax_unit: 'tax_units',
  spm_unit: 'spm_units',
  family: 'families',
  marital_unit: 'marital_units',
};

export interface Problem {
  /** `unsupported` is a variable that the rules leave out on purpose; `unknown` is any other that they lack. */
  readonly kind: 'unknown' | 'unsupported' | 'invalid';
  /** Keys from the top of the situation. */
  readonly path: Path;
  readonly message: string;
}

/** One variable of one unit in one period. */
export interface Slot {
  readonly variable: Variable;
  readonly unit: number;
  /** Undefined for a value that holds in every year. */
  readonly year?: number;
  readonly month: number;
  readonly path: Path;
}

export interface Situation {
  readonly units: Readonly<
    Record<Entity, { readonly names: readonly string[]; readonly ofPerson: readonly number[] }>
  >;
  readonly inputs: readonly (Slot & { readonly value: Value })[];
  /** The nulls. */
  readonly outputs: readonly (Slot & { readonly year: number })[];
  /** If there are any, the rest is incomplete. */
  readonly problems: readonly Problem[];
}

export type Report = (path: Path, message: string, kind?: Problem['kind']) => void;
type Named = readonly (readonly [string, Readonly<Record<string, unknown>>])[];

export function parseSituation(data: unknown, system: RuleSystem): Situation {
  const problems: Problem[] = [];
  const report: Report = (path, message, kind = 'invalid') => void problems.push({ kind, path, message });
  const top = isRecord(data) ? data : {};
  const keys = [...Object.values(PLURALS), 'axes'];
  for (const key of Object.keys(top)) {
    if (!keys.includes(key))
      report([key], `${quoted(key)} is not a part of a household${didYouMean(key, keys)}`);
  }
  const named = byEntity((entity) => namedUnits(top[PLURALS[entity]], PLURALS[entity], report));
  if (named.person.length === 0) report([], 'a household needs "people", with at least one person');
  checkLimit('situationPeople', named.person.length);
  const units = linkUnits(named, report);

  const inputs: Situation['inputs'][number][] = [];
  const outputs: Situation['outputs'][number][] = [];
  for (const entity of ENTITIES) {
    named[entity].forEach(([unitName, fields], unit) => {
      for (const [name, periods] of Object.entries(fields)) {
        if (name === 'members' && entity !== 'person') continue;
        const at = [PLURALS[entity], unitName, name];
        const variable = findVariable(system, name, at, report);
        if (!variable) continue;
        if (variable.entity !== entity) {
          report(at, `${name} belongs under "${PLURALS[variable.entity]}"`);
          continue;
        }
        for (const [key, value] of isRecord(periods)
          ? Object.entries(periods)
          : [[undefined, periods] as const]) {
          const path = key === undefined ? at : [...at, key];
          const period =
            key === undefined || key.toUpperCase() === 'ETERNITY' ? { month: 0 } : parsePeriod(key);
          if (!period)
            report(
              path,
              `${quoted(String(key))} is not a period; write a year or a month, as 2024 or 2024-06`,
            );
          else if (value !== null) {
            const slot = { variable, unit, ...period, path };
            const checked = checkInput(slot, value, report);
            if (checked !== undefined) inputs.push({ ...slot, value: checked });
          } else if ('year' in period) outputs.push({ variable, unit, ...period, path });
          else report(path, `say which period ${name} is wanted for, as { "2024": null }`);
        }
      }
    });
  }
  const given = new Set(inputs.map(({ variable }) => variable));
  for (const { variable, path } of outputs) {
    const why = given.has(variable) ? undefined : whyOnlyAnInput(system, variable);
    if (why) report(path, why, 'unsupported');
  }
  return { units, inputs, outputs, problems };
}

export function findVariable(
  system: RuleSystem,
  name: string,
  path: Path,
  report: Report,
): Variable | undefined {
  const variable = system.variables.get(name);
  if (!variable)
    report(path, explainUnknown(system, name), system.whyOmitted?.(name) ? 'unsupported' : 'unknown');
  return variable;
}

export function checkInput(
  { variable, month, path }: Slot,
  value: unknown,
  report: Report,
): Value | undefined {
  const { name, type, labels = [], period } = variable;
  let fault: string;
  if (month && period === 'year') fault = 'is defined for a year, so it cannot be given for a month';
  else if (type === 'number') {
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    fault = 'must be a number';
  } else if (type === 'flag') {
    if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
    fault = 'must be true or false';
  } else {
    const label = labels.find((known) => known.toUpperCase() === String(value).toUpperCase());
    if (typeof value === 'string' && label !== undefined) return label;
    fault = `cannot be ${quoted(String(value))}; it must be one of ${labels.join(', ')}`;
  }
  report(path, `${name} ${fault}`);
  return undefined;
}

function namedUnits(data: unknown, plural: string, report: Report): Named {
  if (data === undefined) return [];
  if (!isRecord(data)) {
    report([plural], `"${plural}" must map names to their variables`);
    return [];
  }
  return Object.entries(data).map(([name, fields]) => {
    if (!isRecord(fields)) report([plural, name], 'this must map variables to their values');
    return [name, isRecord(fields) ? fields : {}];
  });
}

/** A kind of group that is left out equals the household. A person whom one leaves out is a group of one. */
function linkUnits(named: Readonly<Record<Entity, Named>>, report: Report): Situation['units'] {
  const people = named.person.map(([name]) => name);
  const rows = new Map(people.map((name, row) => [name, row]));
  const link = (entity: GroupEntity): Situation['units'][Entity] => {
    const names = named[entity].map(([name]) => name);
    const ofPerson = people.map(() => -1);
    named[entity].forEach(([name, { members = names.length === 1 ? people : [] }], unit) => {
      const path = [PLURALS[entity], name, 'members'];
      const listed = Array.isArray(members) ? (members as unknown[]) : [members];
      if (listed.length === 0 && people.length > 0) report(path, 'a group needs members');
      for (const member of listed.map((item) => (typeof item === 'string' ? item : JSON.stringify(item)))) {
        const row = rows.get(member);
        if (row === undefined)
          report(path, `${quoted(member)} is not one of the people${didYouMean(member, people)}`);
        else if (ofPerson[row] >= 0)
          report(path, `${quoted(member)} is already in ${quoted(names[ofPerson[row]])}`);
        else ofPerson[row] = unit;
      }
    });
    return { names, ofPerson: ofPerson.map((unit, row) => (unit < 0 ? names.push(people[row]) - 1 : unit)) };
  };
  const household =
    named.household.length > 0 ? link('household') : { names: ['household'], ofPerson: people.map(() => 0) };
  const units = byEntity((entity) => {
    if (entity === 'person') return { names: people, ofPerson: [...people.keys()] };
    return entity === 'household' || named[entity].length === 0 ? household : link(entity);
  });
  for (const entity of GROUP_ENTITIES) {
    const homes: number[] = [];
    const split = units[entity].ofPerson.find(
      (unit, row) => (homes[unit] ??= household.ofPerson[row]) !== household.ofPerson[row],
    );
    if (split !== undefined)
      report([PLURALS[entity], units[entity].names[split]], 'its members must all be in one household');
  }
  return units;
}
