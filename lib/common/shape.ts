/** What a zod schema accepts, as data that can be walked and put into words. */
import { z } from 'zod';
import type { Path } from './yaml.js';

/** The part of JSON Schema that settings use. */
export interface Shape {
  readonly type?: string;
  readonly description?: string;
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly anyOf?: readonly Shape[];
  readonly properties?: Readonly<Record<string, Shape>>;
  readonly additionalProperties?: Shape | false;
  readonly items?: Shape;
  readonly minItems?: number;
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
  readonly exclusiveMaximum?: number;
}

export function shapeOf(schema: z.ZodType): Shape {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as Shape;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** The shape at a path. If that is a union, `like` picks the alternative of its own type. */
export function shapeAt(root: Shape, path: Path, like?: unknown): Shape | undefined {
  let shape: Shape | undefined = root;
  for (const step of path) {
    if (!shape) return undefined;
    const {
      items,
      properties = {},
      additionalProperties,
    }: Shape = narrow(shape, typeof step === 'number' ? [] : {});
    if (typeof step === 'number') shape = items;
    else
      shape = Object.hasOwn(properties, step) ? properties[String(step)] : additionalProperties || undefined;
  }
  return shape && like !== undefined ? narrow(shape, like) : shape;
}

function narrow(shape: Shape, like: unknown): Shape {
  const wanted = Array.isArray(like) ? 'array' : typeof like;
  const options = shape.anyOf ?? [];
  return (
    options.find(({ type }) => (type === 'integer' ? 'number' : type) === wanted) ??
    options.find(({ type }) => type !== 'array' && type !== 'object') ??
    shape
  );
}

/** `fit.epochs`, `reconcile.0.filter`: as `--set` takes it. */
export function pathName(path: Path): string {
  return path.map(String).join('.');
}

/** `a whole number from 1 to 10`. A schema's own `.describe()` comes first. Undefined if nothing is known. */
export function describeShape(shape: Shape): string | undefined {
  const { type, description, anyOf, properties } = shape;
  if (description) return description;
  if (anyOf) return anyOf.map((option) => describeShape(option) ?? 'something else').join(' or ');
  if (shape.const !== undefined) return String(shape.const);
  if (shape.enum) return (shape.enum.length > 1 ? 'one of ' : '') + shape.enum.join(', ');
  if (type === 'integer') return `a whole number${describeRange(shape)}`;
  if (type === 'number') return `a number${describeRange(shape)}`;
  if (type === 'boolean') return 'true or false';
  if (type === 'string') return 'text';
  if (type === 'array') return shape.minItems ? `a list of ${shape.minItems} or more` : 'a list';
  if (type !== 'object') return undefined;
  const [example] = Object.keys(properties ?? {});
  return example ? `keys with values, such as "${example}: …"` : 'keys with values';
}

function describeRange({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Shape): string {
  const [least, above, most, below] = [minimum, exclusiveMinimum, maximum, exclusiveMaximum].map((bound) =>
    bound === undefined || Math.abs(bound) === Number.MAX_SAFE_INTEGER ? '' : describeValue(bound),
  );
  if (least && most) return ` from ${least} to ${most}`;
  const bounds = [
    least && `of ${least} or more`,
    above && `above ${above}`,
    most && `at most ${most}`,
    below && `below ${below}`,
  ];
  return bounds.some(Boolean) ? ` ${bounds.filter(Boolean).join(' and ')}` : '';
}

export function describeValue(value: unknown): string {
  if (value === null || value === '') return 'blank';
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  if (typeof value === 'object') return 'keys with values';
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  // Years are not grouped.
  const large = typeof value === 'number' && Number.isSafeInteger(value) && Math.abs(value) >= 10_000;
  return large ? value.toLocaleString('en-US') : String(value);
}
