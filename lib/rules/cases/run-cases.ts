import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, type Place } from '../../common/errors.js';
import { isRecord } from '../../common/shape.js';
import { fileFault } from '../../common/text.js';
import { readYaml } from '../../common/yaml.js';
import type { RuleSystem } from '../engine/system.js';
import { US_RULES } from '../us/system.js';
import { runCase, type Verdict } from './run-case.js';

export interface CaseResult extends Verdict {
  readonly name: string;
  readonly place: Place;
}

/** Runs the cases in a YAML file, or in every one below a folder. Finding none is an error. */
export async function runCases(path: string, system: RuleSystem = US_RULES): Promise<CaseResult[]> {
  const results: CaseResult[] = [];
  for (const file of await filesAt(path)) {
    const document = await readYaml(file);
    const { value } = document;
    (Array.isArray(value) ? (value as unknown[]) : value === null ? [] : [value]).forEach((data, at) => {
      const name = isRecord(data) && data.name !== undefined ? String(data.name) : `case ${at + 1}`;
      results.push({ name, place: document.originOf([at]).place, ...runCase(withNumbers(data), system) });
    });
  }
  if (results.length === 0) throw new InputError('there are no YAML cases here', { file: path });
  return results;
}

async function filesAt(path: string): Promise<string[]> {
  try {
    if (!(await stat(path)).isDirectory()) return [path];
    const names = await readdir(path, { recursive: true });
    return names
      .filter((name) => /\.ya?ml$/i.test(name))
      .sort()
      .map((name) => join(path, name));
  } catch (error) {
    throw fileFault(error, path);
  }
}

/** OpenFisca's cases are YAML 1.1, where `1_000` is a number, and `yes` and `no` are flags. They may hold sums. */
function withNumbers(data: unknown): unknown {
  if (typeof data === 'string') {
    if (/^(yes|no)$/.test(data)) return data === 'yes';
    return arithmetic(data) ?? data;
  }
  if (Array.isArray(data)) return data.map(withNumbers);
  if (!isRecord(data)) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, withNumbers(value)]));
}

/** The value of `1_000`, or of `900 * 12 + 50`. Plain digits in quotes stay text. */
function arithmetic(text: string): number | undefined {
  const tokens = text
    .replaceAll('_', '')
    .split(/\s*([*/])\s*|\s+([-+])\s+/)
    .filter(Boolean);
  const isNumber = (token: string): boolean => /^[-+]?\d+(\.\d*)?$/.test(token);
  if (isNumber(text) || tokens.length % 2 === 0 || !tokens.every((token, at) => at % 2 || isNumber(token)))
    return undefined;
  let [sum, term] = [0, Number(tokens[0])];
  for (let at = 1; at < tokens.length; at += 2) {
    const [operator, next] = [tokens[at], Number(tokens[at + 1])];
    if (operator === '*' || operator === '/') term = operator === '*' ? term * next : term / next;
    else [sum, term] = [sum + term, operator === '-' ? -next : next];
  }
  return sum + term;
}
