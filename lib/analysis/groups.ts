import type { Distribution } from './distribution.js';

export type GroupKey = string | number;

export interface Groups {
  /** In the order of a table's rows. */
  readonly labels: readonly string[];
  /** For each row, a position in `labels`. */
  readonly of: Uint32Array;
}

const naturally = new Intl.Collator('en', { numeric: true }).compare;

/** Numbers come in order of size, and text in the alphabet's. */
export function groupsOf<Key extends GroupKey>(
  keys: ArrayLike<Key>,
  label: (key: Key) => string = String,
): Groups {
  const distinct = new Set<Key>();
  for (let row = 0; row < keys.length; row++) distinct.add(keys[row]);
  const sorted = [...distinct].sort((a, b) =>
    typeof a === 'number' && typeof b === 'number' ? a - b : naturally(String(a), String(b)),
  );
  const positions = new Map(sorted.map((key, position) => [key, position]));
  const of = new Uint32Array(keys.length).map((_, row) => positions.get(keys[row]) as number);
  return { labels: sorted.map(label), of };
}

export function oneGroup(rows: number, label = 'all'): Groups {
  return { labels: [label], of: new Uint32Array(rows) };
}

export function decileGroups(ranking: Distribution, rows: number): Groups {
  return groupsOf(ranking.deciles(rows));
}
