/** `--set fit.epochs=50`: changes to a job, made before it is checked. */
import { InputError, type Place } from '../common/errors.js';
import { isRecord, pathName } from '../common/shape.js';
import { parseYaml, type YamlDocument } from '../common/yaml.js';

export interface Override {
  /** A number is a position in a list. */
  readonly path: readonly (string | number)[];
  /** A null value removes the key. */
  readonly document: YamlDocument;
  /** The flag itself, so that a fault in it is not blamed on the file. */
  readonly place: Place;
}

const RESERVED = ['__proto__', 'constructor', 'prototype'];

export function parseOverride(set: string): Override {
  const place = { file: `--set ${set.length > 100 ? `${set.slice(0, 100)}…` : set}` };
  const [, key, text] = /^([^=]*)=(.*)$/s.exec(set) ?? [];
  if (key === undefined) throw new InputError('write KEY=VALUE, as in fit.epochs=50', place);
  if (text.trim() === '')
    throw new InputError('the value is blank; to remove the key, set it to null', place);
  const steps = key
    .replace(/\[(\d+)\]/g, '.$1')
    .split('.')
    .map((step) => step.trim());
  if (steps.some((step) => step === '' || RESERVED.includes(step))) {
    throw new InputError(`"${key}" is not a key; join names with dots, as in fit.epochs`, place);
  }
  const path = steps.map((step) => (/^\d+$/.test(step) ? Number(step) : step));
  try {
    return { path, document: parseYaml(text), place };
  } catch (cause) {
    throw cause instanceof InputError ? new InputError(cause.reason, place, { cause }) : cause;
  }
}

/** A copy of a job, as written or as stored, with each `KEY=VALUE` applied in turn. It is yet to be checked. */
export function applySets(job: unknown, sets: readonly string[]): unknown {
  return sets.map(parseOverride).reduce(applyOverride, job);
}

/** Copies what it changes, as YAML aliases may share one value between keys. */
export function applyOverride(job: unknown, { path, document: { value }, place }: Override): unknown {
  const change = (holder: unknown, depth: number): unknown => {
    if (depth === path.length) return value;
    const absent = holder === undefined || holder === null;
    if (absent && value === null) return holder;
    const step = path[depth];
    const removing = value === null && depth === path.length - 1;
    const above = pathName(path.slice(0, depth)) || 'the job';

    if (typeof step === 'number') {
      const items = absent ? [] : holder;
      if (!Array.isArray(items)) throw new InputError(`${above} is not a list`, place);
      if (step > items.length - Number(removing)) {
        throw new InputError(`${above} has no item ${step}: it has ${items.length}, counted from 0`, place);
      }
      return removing ? items.toSpliced(step, 1) : items.toSpliced(step, 1, change(items[step], depth + 1));
    }
    const keys = absent ? {} : holder;
    if (!isRecord(keys)) {
      const why = Array.isArray(keys) ? `is a list; pick an item, as in ${above}.0.${step}` : 'has no keys';
      throw new InputError(`${above} ${why}`, place);
    }
    const changed = change(Object.hasOwn(keys, step) ? keys[step] : undefined, depth + 1);
    const entries = Object.entries({ ...keys, [step]: changed });
    return Object.fromEntries(entries.filter(([key]) => key !== step || (changed ?? null) !== null));
  };
  return change(job, 0);
}
