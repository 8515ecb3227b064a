/** How far a figure can be trusted. Clones of a household are not independent, so they count as one. */
import { formatCount, formatPlural } from '../common/format.js';
import type { Distribution } from './distribution.js';
import type { Statistic } from './statistics.js';

/** The effective sample size below which a group's figures draw a warning. */
export const LEAST_SAMPLE = 30;
/** The same for the part of the sample that a quantile or a share rests on. */
const LEAST_IN_TAIL = 5;
const GROUPS_NAMED = 5;

/** Kish's effective sample size for each group. `source` is the source household of each of the caller's rows. */
export function sampleSizes(groups: readonly Distribution[], source: Uint32Array): Float64Array {
  const sums = new Float64Array(source.reduce((most, household) => Math.max(most, household), 0) + 1);
  return Float64Array.from(groups, (group) => {
    const { rows, weights } = group;
    rows.forEach((row, i) => (sums[source[row]] += weights[i]));
    let squares = 0;
    for (const row of rows) {
      squares += sums[source[row]] ** 2;
      sums[source[row]] = 0;
    }
    return squares > 0 ? group.count() ** 2 / squares : 0;
  });
}

export function trustWarnings(
  labels: readonly string[],
  sizes: Float64Array,
  statistics: readonly Statistic[] = [],
): string[] {
  const warn = (what: string, applies: (size: number) => boolean): string[] => {
    const groups = [...labels.keys()].filter((group) => applies(sizes[group]));
    if (groups.length === 0) return [];
    const named = groups
      .sort((a, b) => sizes[a] - sizes[b])
      .slice(0, GROUPS_NAMED)
      .map((group) => `${labels[group]} (${formatCount(sizes[group])})`);
    const more = groups.length > GROUPS_NAMED ? ', …' : '';
    return [`${what} in ${formatPlural(groups.length, 'group')}: ${named.join(', ')}${more}`];
  };
  return [
    ...warn(
      `the effective sample size is under ${LEAST_SAMPLE} source households, too small to trust,`,
      (size) => size < LEAST_SAMPLE,
    ),
    ...statistics.flatMap(({ name, tail = 1 }) =>
      warn(
        `the effective sample size is too small for ${name}, which rests on under ${LEAST_IN_TAIL} source households,`,
        (size) => size >= LEAST_SAMPLE && size * tail < LEAST_IN_TAIL,
      ),
    ),
  ];
}
