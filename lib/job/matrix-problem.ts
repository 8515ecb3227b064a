/** A calibration problem that is only a matrix, with its checks. */
import { InputError } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { checkLimit } from '../common/limits.js';
import { didYouMean } from '../common/suggest.js';
import type { Goals } from '../fit/part.js';
import { checkMatrix, type SparseMatrix } from '../matrix/plain.js';

export interface MatrixProblem {
  readonly matrix: SparseMatrix;
  /** For each target. */
  readonly values: ArrayLike<number>;
  /** Default: 1. */
  readonly importance?: ArrayLike<number>;
  /** The targets of a group share one unit of importance, so that a large group does not outvote a small one. */
  readonly groups?: readonly string[];
  /** How many units a group has. Default: 1. */
  readonly groupWeights?: Readonly<Record<string, number>>;
  /** For each record. Default: 1. */
  readonly startWeights?: ArrayLike<number>;
  /** The chance that each record's gate starts open. Default: `fit.keep_probability`. */
  readonly keepProbability?: ArrayLike<number>;
}

const RULES = {
  finite: { holds: Number.isFinite, needs: 'a number' },
  size: { holds: (value: number) => value >= 0 && value < Infinity, needs: 'a number of 0 or more' },
  chance: { holds: (value: number) => value > 0 && value < 1, needs: 'between 0 and 1' },
};

function checkEach(
  what: string,
  values: ArrayLike<number> | undefined,
  length: number,
  rule: keyof typeof RULES,
): void {
  if (!values) return;
  if (values.length !== length) {
    throw new InputError(
      `the matrix needs ${formatCount(length)} of the ${what}, and there are ${formatCount(values.length)}`,
    );
  }
  for (let i = 0; i < length; i++) {
    if (!RULES[rule].holds(values[i]))
      throw new InputError(
        `number ${i + 1} of the ${what} is ${values[i]}, and must be ${RULES[rule].needs}`,
      );
  }
}

export function checkProblem({
  matrix,
  values,
  importance,
  groups,
  startWeights,
  keepProbability,
}: MatrixProblem): void {
  const { targets, records } = matrix;
  if (!(targets >= 1 && records >= 1)) throw new InputError('the matrix is empty');
  checkLimit('targets', targets);
  checkLimit('records', records);
  checkEach('target values', values, targets, 'finite');
  checkEach('importances', importance, targets, 'size');
  checkEach(
    'groups',
    groups?.map(() => 0),
    targets,
    'finite',
  );
  checkEach('start weights', startWeights, records, 'size');
  checkEach('keep probabilities', keepProbability, records, 'chance');
  if (startWeights && !Array.prototype.some.call(startWeights, Boolean))
    throw new InputError('every start weight is zero');
  checkMatrix(matrix);
}

export function goalsOf({ values, importance, groups, groupWeights = {} }: MatrixProblem): Goals {
  const sizes = new Map<string, number>();
  for (const group of groups ?? []) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const weights = new Map(Object.entries(groupWeights));
  for (const [group, weight] of weights) {
    if (!sizes.has(group))
      throw new InputError(
        `no target is in the group ${JSON.stringify(group)}${didYouMean(group, sizes.keys())}`,
      );
    checkEach(`weights of group ${group}`, [weight], 1, 'size');
  }
  const share = (target: number): number =>
    groups ? (weights.get(groups[target]) ?? 1) / (sizes.get(groups[target]) ?? 1) : 1;
  const value = Float64Array.from(values);
  return { value, importance: value.map((_, target) => (importance?.[target] ?? 1) * share(target)) };
}
