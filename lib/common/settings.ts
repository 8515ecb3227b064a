/**
 * Checking hand-written settings against a zod schema. Keys, types and ranges are read from the schema itself, so
 * a key that is added there gets lenient reading, suggestions and messages with no more work.
 */
import { z } from 'zod';
import { InputError } from './errors.js';
import { parseNumeral } from './numeral.js';
import { describeShape, describeValue, isRecord, pathName, shapeAt, shapeOf, type Shape } from './shape.js';
import { didYouMean } from './suggest.js';
import type { Origin, Path } from './yaml.js';

const SWITCHES = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

/** Throws an InputError for the first fault, an unknown key before any other. A key left blank is absent. */
export function parseSettings<T>(schema: z.ZodType<T>, value: unknown, originOf: (path: Path) => Origin): T {
  const root = shapeOf(schema);
  const tidy = (given: unknown, path: Path): unknown => {
    const shape = shapeAt(root, path, given);
    if (!shape) return given;
    if (Array.isArray(given)) return given.map((item, index) => tidy(item, [...path, index]));
    if (!isRecord(given)) return readAsMeant(given, shape, originOf(path).typed);
    const entries = Object.entries(given).flatMap(([key, item]) => {
      const why = whyUnknown(root, [...path, key]);
      if (why) throw new InputError(why, originOf([...path, key]).place);
      const blank = item === undefined || (item === null && Object.hasOwn(shape.properties ?? {}, key));
      return blank ? [] : [[key, tidy(item, [...path, key])]];
    });
    return Object.fromEntries(entries);
  };

  const tidied = tidy(value, []);
  const result = schema.safeParse(tidied);
  if (result.success) return result.data;
  const issue = innermost(result.error.issues[0]);
  throw new InputError(explain(issue, root, tidied), originOf(issue.path).place);
}

/** Why the last key of a path is not allowed where it is, if it is not. */
export function whyUnknown(root: Shape, path: Path): string | undefined {
  const key = String(path.at(-1));
  const above = path.slice(0, -1);
  const parent = shapeAt(root, above, {});
  const unknown = `unknown key "${pathName(path).slice(0, 100)}"`;
  if (key === '__proto__') return unknown;
  const known = Object.keys(parent?.properties ?? {});
  if (parent?.additionalProperties !== false || known.includes(key)) return undefined;

  const homes = allKeys(root, []).filter((other) => other.at(-1) === key || pathName(other) === key);
  const home = homes.find((other) => pathName(other.slice(0, -1)) !== pathName(above));
  if (home) {
    const where = home.length === 1 ? 'at the top level' : `indented under "${pathName(home.slice(0, -1))}:"`;
    return `${unknown}; did you mean "${String(home.at(-1))}", ${where}?`;
  }
  return unknown + (didYouMean(key, known) || `; the keys here are ${known.join(', ')}`);
}

function allKeys(shape: Shape, path: Path): Path[] {
  return Object.entries(shape.properties ?? {}).flatMap(([key, inner]) => [
    [...path, key],
    ...allKeys(inner, [...path, key]),
  ]);
}

/** A single value as the type that is wanted, where there is no doubt; otherwise as it was. */
function readAsMeant(given: unknown, { type, enum: choices }: Shape, typed: string | undefined): unknown {
  if (typeof given !== 'string' && typeof given !== 'number' && typeof given !== 'boolean') return given;
  const text = (typed ?? String(given)).trim();
  if (choices) return choices.find((choice) => String(choice).toLowerCase() === text.toLowerCase()) ?? given;
  if (type === 'boolean') return SWITCHES.get(text.toLowerCase()) ?? given;
  if (type === 'string') return typeof given === 'string' ? given : (typed ?? given);
  if (type !== 'number' && type !== 'integer') return given;
  // Where the decimal mark is a comma, 250.000 records are not 250, and a factor of 1,050 is not a thousand.
  const doubtful = type === 'integer' ? /^[1-9]\d{0,2}\.\d{3}$/ : /^\d{1,3},(?!000)\d{3}$/;
  if (doubtful.test(text)) return text;
  return typeof given === 'string' ? (parseNumeral(text) ?? given) : given;
}

/** For a union, the fault in the alternative that got furthest. */
function innermost(issue: z.core.$ZodIssue): z.core.$ZodIssue {
  const inner = issue.code === 'invalid_union' && issue.errors.flat().find(({ path }) => path.length > 0);
  return inner ? innermost({ ...inner, path: [...issue.path, ...inner.path] }) : issue;
}

function explain(issue: z.core.$ZodIssue, root: Shape, settings: unknown): string {
  const name = pathName(issue.path) || 'the top level';
  const given = issue.path.reduce<unknown>(
    (value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key],
    settings,
  );
  const shape = shapeAt(root, issue.path);
  const expected = shape && describeShape(shape);
  if (issue.code === 'custom' || issue.code === 'invalid_format' || !expected) {
    return `${name}: ${issue.message}`;
  }
  if (given === undefined) return `${name} is missing; it must be ${expected}`;
  return `${name} must be ${expected}, not ${describeValue(given)}${hintFor(given, shape)}`;
}

function hintFor(given: unknown, shape: Shape): string {
  if (typeof given !== 'string') return '';
  if (shape.enum) return didYouMean(given, shape.enum.map(String));
  if (/^[\d.,]+$/.test(given)) return '; write it without separators, and with a point for any decimals';
  return shape.type === 'object' && /\w:\S/.test(given) ? '; put a space after the colon' : '';
}
