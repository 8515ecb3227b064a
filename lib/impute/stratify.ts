/** A smaller survey that stands for the same population, and keeps its top incomes. */
import { total } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { keyFor, uniform } from '../common/random.js';
import { takeHouseholds, type Extract } from '../survey/households.js';
import { householdWeights, type Survey } from '../survey/survey.js';
import { withWeights } from './columns.js';
import { DEFAULT_SEED } from './options.js';

export interface StratifyOptions {
  /** How many to keep. */
  readonly households: number;
  /** How many of the richest are kept for certain. Default: 1% of the survey, but at most a quarter of `households`. */
  readonly top?: number;
  readonly seed?: number;
}

/** `income` is each household's. A survey that is small enough already is kept whole. */
export function stratify(survey: Survey, income: Float64Array, options: StratifyOptions): Extract {
  const weights = householdWeights(survey);
  const { households, seed = DEFAULT_SEED } = options;
  const { top = Math.floor(Math.min(weights.length / 100, households / 4)) } = options;
  if (!Number.isInteger(households) || !Number.isInteger(top) || top < 0 || top >= households) {
    const [kept, richest] = [households, top].map(formatCount);
    throw new InputError(
      `keeping the richest ${richest} of ${kept} households leaves no room for the others`,
    );
  }
  if (households >= weights.length) return takeHouseholds(survey, Uint32Array.from(weights.keys()));

  const order = Uint32Array.from(weights.keys()).sort((a, b) => income[a] - income[b] || a - b);
  const rest = order.subarray(0, order.length - top).filter((row) => weights[row] > 0);
  const corrected = new Map(Array.from(order.subarray(order.length - top), (row) => [row, weights[row]]));
  const restWeight = total(Array.from(rest, (row) => weights[row]));
  const meanIncome = total(Array.from(rest, (row) => weights[row] * Math.abs(income[row]))) / restWeight || 1;
  // Half of the draws follow households and half follow dollars, which serves both counts and totals.
  const sizes = Float64Array.from(rest, (row) => weights[row] * (1 + Math.abs(income[row]) / meanIncome));
  const chances = inclusionChances(sizes, households - top);
  const drawn = drawSystematically(chances, uniform(keyFor(seed, 'stratify'), 0));

  // Those that were certain keep their weights, and the others make up the whole.
  const open = (at: number): boolean => chances[at] < 1;
  const scale =
    total(Array.from(rest, (row, at) => (open(at) ? weights[row] : 0))) /
    total(drawn.filter(open).map((at) => weights[rest[at]] / chances[at]));
  for (const at of drawn) corrected.set(rest[at], weights[rest[at]] * (open(at) ? scale / chances[at] : 1));

  const kept = Uint32Array.from(corrected.keys()).sort();
  const extract = takeHouseholds(survey, kept);
  const keptWeights = Float64Array.from(kept, (row) => corrected.get(row) as number);
  return { ...extract, survey: withWeights(extract.survey, keptWeights) };
}

/** In proportion to size, but at most 1, and adding up to `count` if there are that many. */
function inclusionChances(sizes: Float64Array, count: number): Float64Array {
  if (count >= sizes.length) return sizes.map(() => 1);
  const ascending = sizes.slice().sort();
  let sum = 0;
  const upTo = ascending.map((size) => (sum += size));
  let [last, places] = [sizes.length - 1, count];
  while (places > 1 && ascending[last] * places >= upTo[last]) [last, places] = [last - 1, places - 1];
  return sizes.map((size) => Math.min(1, (size * places) / upTo[last]));
}

/** One draw in every unit of accumulated chance, so each stretch of the order gets its share. */
function drawSystematically(chances: Float64Array, start: number): number[] {
  let reached = start;
  return [...chances.keys()].filter((at) => {
    if (chances[at] === 1) return true;
    const before = Math.floor(reached);
    return Math.floor((reached += chances[at])) > before;
  });
}
