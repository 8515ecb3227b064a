/** Imputes variables from a donor table to recipients. docs/imputing.md explains the methods. */
import { availableParallelism } from 'node:os';
import { gather } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { keyFor, keyWith, keyWithText } from '../common/random.js';
import { numberColumn, type Column, type Columns } from '../tables/column.js';
import { quoted, type Table } from '../tables/table.js';
import { columnOf, interleave, type Coding } from './coding.js';
import type { Donors } from './donors.js';
import { forestMethod } from './forest/forest.js';
import { hotDeckMethod } from './hot-deck.js';
import { leastSquaresMethod } from './least-squares.js';
import { defaultNeighbours, type Method, type Sample } from './model.js';
import { DEFAULT_SEED, DEFAULT_TREES, type ImputeOptions } from './options.js';
import { fitSignFirst } from './signs.js';

const MOST_DEFAULT_THREADS = 8;

export type ModelOptions = Pick<ImputeOptions, 'method' | 'seed' | 'trees' | 'neighbours' | 'threads'>;

/**
 * A draw of each variable for each table. A row's luck depends on its label alone, or with no labels on its number,
 * so the same unit in two tables differs only as its predictors do.
 */
export async function drawVariables(
  donors: Donors,
  recipients: readonly Table[],
  options: ModelOptions,
  labels?: readonly string[],
): Promise<Columns[]> {
  const known = predictorsOf(donors, donors.table, donors.rows);
  const categories = donors.predictors.flatMap((coding) => coding.categories);
  const encoders = donors.predictors.map(encodeOnce);
  const features = recipients.map((table) => encoders.flatMap((encode) => encode(table)));
  const results = recipients.map(() => new Map<string, Column>());
  await withMethod(donors, options, async (method) => {
    for (const [name, coding] of donors.variables) {
      const key = keyFor(options.seed ?? DEFAULT_SEED, `impute:${name}`);
      const [y] = coding.encode(donors.table, donors.rows);
      const [classes] = coding.categories;
      const sample = sampleOf(donors, known, categories, y);
      const model = await (classes > 0
        ? method.classes(sample, classes, key)
        : fitSignFirst(method, sample, key));
      const luck = keyWithText(key, 'draw');
      const x = new Float64Array(known.length);
      features.forEach((columns, at) => {
        const drawn = new Float64Array(recipients[at].rows).map((_, row) => {
          for (let f = 0; f < x.length; f++) x[f] = columns[f][row];
          return model.draw(x, labels ? keyWithText(luck, labels[row]) : keyWith(luck, row));
        });
        columns.push(drawn);
        results[at].set(name, coding.decode(drawn));
      });
      known.push(y);
      categories.push(classes);
    }
  });
  return results;
}

/** Columns such as `rent_q50`: quantiles of each variable given the predictors alone, in ascending order. */
export async function predictQuantiles(
  donors: Donors,
  recipient: Table,
  asked: readonly number[],
  options: ModelOptions,
  rows = allRows(recipient),
): Promise<Columns> {
  const levels = [...new Set(asked)].sort((a, b) => a - b);
  if (levels.length === 0 || !levels.every((level) => level > 0 && level < 1))
    throw new InputError('quantiles must lie between 0 and 1, as in 0.1,0.5,0.9');
  const known = predictorsOf(donors, donors.table, donors.rows);
  const categories = donors.predictors.flatMap((coding) => coding.categories);
  const x = interleave(predictorsOf(donors, recipient, rows));
  const columns = new Map<string, Column>();
  await withMethod(donors, options, async (method) => {
    for (const [name, coding] of donors.variables) {
      if (coding.categories[0] > 0)
        throw new InputError(`${quoted(name)} is categorical, so it has no quantiles`);
      const sample = sampleOf(donors, known, categories, coding.encode(donors.table, donors.rows)[0]);
      const model = await fitSignFirst(
        method,
        sample,
        keyFor(options.seed ?? DEFAULT_SEED, `impute:${name}`),
      );
      const found = levels.map(() => new Float64Array(rows.length));
      for (let row = 0; row < rows.length; row++) {
        const features = x.subarray(row * known.length, (row + 1) * known.length);
        model.quantiles(features, levels).forEach((value, at) => (found[at][row] = value));
      }
      levels.forEach((level, at) => columns.set(quantileName(name, level), numberColumn(found[at])));
    }
  });
  return columns;
}

export function quantileName(variable: string, level: number): string {
  return `${variable}_q${Number((100 * level).toPrecision(12))}`;
}

/** The tables of several states share most of their columns. */
function encodeOnce(coding: Coding): (table: Table) => Float64Array[] {
  const encoded = new Map<Column, Float64Array[]>();
  return (table) => {
    const column = columnOf(table, coding.name);
    const features = encoded.get(column) ?? coding.encode(table, allRows(table));
    encoded.set(column, features);
    return features;
  };
}

function allRows({ rows }: Table): Uint32Array {
  return new Uint32Array(rows).map((_, row) => row);
}

function predictorsOf({ predictors }: Donors, table: Table, rows: Uint32Array): Float64Array[] {
  return predictors.flatMap((coding) => coding.encode(table, rows));
}

function sampleOf(
  { rows, weight }: Donors,
  features: readonly Float64Array[],
  categories: readonly number[],
  y: Float64Array,
): Sample {
  const order = Uint32Array.from(y.keys()).sort((a, b) => y[a] - y[b] || a - b);
  return {
    x: interleave(features.map((values) => gather(values, order))),
    categories: [...categories],
    y: gather(y, order),
    weight: gather(weight, gather(rows, order)),
  };
}

async function withMethod(
  { rows }: Donors,
  options: ModelOptions,
  use: (method: Method) => Promise<void>,
): Promise<void> {
  const {
    trees = DEFAULT_TREES,
    neighbours = defaultNeighbours(rows.length),
    threads = Math.min(availableParallelism(), MOST_DEFAULT_THREADS),
  } = options;
  for (const [name, value] of Object.entries({ trees, neighbours, threads })) {
    if (!Number.isInteger(value) || value < 1)
      throw new InputError(`${name} must be a whole number of 1 or more`);
  }
  checkLimit('trees', trees);
  checkLimit('threads', threads);
  const method = {
    qrf: () => forestMethod({ trees, neighbours, threads }),
    ols: () => leastSquaresMethod,
    hotdeck: () => hotDeckMethod(neighbours),
  }[options.method ?? 'qrf']();
  try {
    await use(method);
  } finally {
    await method.close();
  }
}
