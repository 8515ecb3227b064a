/** The statistics that can be asked for by name. */
import { InputError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { quoted } from '../tables/table.js';
import type { Distribution } from './distribution.js';

export interface Statistic {
  readonly name: string;
  /** `line` is each row's poverty line, if the statistic needs one. */
  readonly of: (distribution: Distribution, line: Float64Array) => number;
  readonly needsLine?: boolean;
  /** Whether it adds up amounts, and so must meet each only once. */
  readonly addsAmounts?: boolean;
  /** The share of the sample on which it rests, where that is a tail. */
  readonly tail?: number;
}

type Definition = Omit<Statistic, 'name'>;

function poverty(prefix: string, share: number): Record<string, Definition> {
  return {
    [`${prefix}poverty_rate`]: {
      of: (d, line) => d.mean((income, row) => Number(income < share * line[row])),
      needsLine: true,
    },
    [`${prefix}poverty_gap`]: {
      of: (d, line) => d.sum((income, row) => Math.max(0, share * line[row] - income)),
      needsLine: true,
      addsAmounts: true,
    },
  };
}

const NAMED = new Map(
  Object.entries<Definition>({
    count: { of: (d) => d.count() },
    nonzero: { of: (d) => d.sum((value) => Number(value !== 0)) },
    sum: { of: (d) => d.sum(), addsAmounts: true },
    mean: { of: (d) => d.mean() },
    median: { of: (d) => d.quantile(0.5) },
    min: { of: (d) => d.quantile(0) },
    max: { of: (d) => d.values.at(-1) ?? NaN },
    gini: { of: (d) => d.gini() },
    ...poverty('', 1),
    ...poverty('deep_', 0.5),
  }),
);

const QUANTILE = /^[pq](\d+(?:\.\d+)?)$/;
/** microdf's `top_10_pct_share` is read too. */
const SHARE = /^(top|bottom)_?(\d+(?:\.\d+)?)(?:_pct)?(?:_share)?$/;

export const DEFAULT_STATISTICS = ['count', 'sum', 'mean', 'median'];

export function parseStatistic(name: string): Statistic {
  const key = name.toLowerCase();
  const named = NAMED.get(key);
  if (named) return { name, ...named };
  const [, side, ofSide] = SHARE.exec(key) ?? [];
  const share = Number(QUANTILE.exec(key)?.[1] ?? ofSide) / 100;
  if (share > 0 && share < 1) {
    if (side === 'top') return { name, of: (d) => d.topShare(share), tail: share };
    if (side === 'bottom') return { name, of: (d) => d.bottomShare(share), tail: share };
    return { name, of: (d) => d.quantile(share), tail: Math.min(share, 1 - share) };
  }
  const known = [...NAMED.keys(), 'p90', 'top10_share', 'bottom50_share'];
  const advice = (!Number.isFinite(share) && didYouMean(name, known)) || `; choose from ${known.join(', ')}`;
  throw new InputError(`${quoted(name)} is not a statistic${advice}`);
}
