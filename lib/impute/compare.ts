/** Cross-validates the methods on the donor. */
import { InputError } from '../common/errors.js';
import { formatPlural } from '../common/format.js';
import { keyFor, keyWithText } from '../common/random.js';
import { cellOf, type Column } from '../tables/column.js';
import { columnOf } from './coding.js';
import type { Donors } from './donors.js';
import { predictQuantiles, quantileName, type ModelOptions } from './impute.js';
import { DEFAULT_SEED, METHODS, type ImputeMethod } from './options.js';

export interface CompareOptions extends Omit<ModelOptions, 'method'> {
  /** Default: 5. */
  readonly folds?: number;
  /** A column whose rows are held out together, such as the family of a multiply imputed survey. */
  readonly group?: string;
  /** Default: 0.05 to 0.95 in steps of 0.05. */
  readonly quantiles?: readonly number[];
}

export interface Comparison {
  readonly variable: string;
  readonly method: ImputeMethod;
  /** The weighted mean over held-out donors and over the quantiles, in the variable's own units. */
  readonly loss: number;
}

export const COMPARED_QUANTILES = Array.from({ length: 19 }, (_, at) => (at + 1) / 20);

export function quantileLoss(level: number, actual: number, predicted: number): number {
  return actual > predicted ? level * (actual - predicted) : (1 - level) * (predicted - actual);
}

/** For each variable, the best method first. */
export async function compareMethods(donors: Donors, options: CompareOptions): Promise<Comparison[]> {
  const { table, rows, weight } = donors;
  const { folds = 5, quantiles = COMPARED_QUANTILES } = options;
  const foldOf = assignFolds(donors, folds, options);
  const whole = rows.reduce((sum, row) => sum + weight[row], 0) * quantiles.length;
  const results = [...donors.variables.keys()].map((variable) =>
    METHODS.map((method) => ({ variable, method, loss: 0 })),
  );
  for (let fold = 0; fold < folds; fold++) {
    const held = rows.filter((_, at) => foldOf[at] === fold);
    const others = { ...donors, rows: rows.filter((_, at) => foldOf[at] !== fold) };
    for (const method of METHODS) {
      const predicted = await predictQuantiles(others, table, quantiles, { ...options, method }, held);
      for (const result of results.flat().filter((other) => other.method === method)) {
        const actual = columnOf(table, result.variable).values;
        for (const level of quantiles) {
          const { values } = predicted.get(quantileName(result.variable, level)) as Column;
          held.forEach((row, at) => {
            result.loss += (weight[row] * quantileLoss(level, actual[row], values[at])) / whole;
          });
        }
      }
    }
  }
  return results.flatMap((ofVariable) => ofVariable.sort((a, b) => a.loss - b.loss));
}

/** Shuffles the groups and deals them out, so that no fold is empty. */
function assignFolds({ table, rows }: Donors, folds: number, { group, seed }: CompareOptions): number[] {
  const column = group === undefined ? undefined : columnOf(table, group);
  const labels = Array.from(rows, (row) => String(column ? cellOf(column, row) : row));
  const key = keyFor(seed ?? DEFAULT_SEED, 'folds');
  const shuffled = [...new Set(labels)]
    .map((label) => ({ label, place: keyWithText(key, label) }))
    .sort((a, b) => a.place - b.place);
  if (!Number.isInteger(folds) || folds < 2 || folds > shuffled.length) {
    const units = formatPlural(shuffled.length, column ? 'group' : 'donor');
    throw new InputError(`${units} cannot be split into ${formatPlural(folds, 'fold')}`, {
      file: table.file,
    });
  }
  const foldOf = new Map(shuffled.map(({ label }, at) => [label, at % folds]));
  return labels.map((label) => foldOf.get(label) as number);
}
