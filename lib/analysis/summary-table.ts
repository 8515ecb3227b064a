/** Statistics of one variable for each group of units. */
import { Distribution } from './distribution.js';
import type { Groups } from './groups.js';
import type { Statistic } from './statistics.js';
import { sampleSizes, trustWarnings } from './trust.js';

/** Figures for groups. One that is not defined, such as a share of nothing, is NaN. */
export interface SummaryTable {
  readonly groups: readonly string[];
  /** A value for each group, by column. The last is `effective_sample_size`. */
  readonly figures: ReadonlyMap<string, Float64Array>;
  readonly warnings: readonly string[];
}

export interface Observations {
  readonly weights: Float64Array;
  /** A number that the clones of one survey household share. */
  readonly source: Uint32Array;
  readonly baseline: Amounts;
  readonly reform?: Amounts;
}

export interface Amounts {
  readonly values: Float64Array;
  /** Needed only by statistics of poverty. */
  readonly line?: Float64Array;
}

/** Under a reform each statistic gives `<name>_baseline`, `<name>_reform` and `<name>_change`. */
export function summaryTable(
  { weights, source, baseline, reform }: Observations,
  groups: Groups,
  statistics: readonly Statistic[],
): SummaryTable {
  const split = ({ values }: Amounts): Distribution[] =>
    Distribution.of(values, weights).split(groups.of, groups.labels.length);
  const [before, after] = [split(baseline), reform && split(reform)];
  const present = [...before.keys()].filter((group) => before[group].rows.length > 0);
  const figures = new Map<string, Float64Array>();
  for (const { name, of, needsLine } of statistics) {
    const figure = (distributions: Distribution[], { line }: Amounts): Float64Array => {
      if (needsLine && !line) throw new TypeError(`${name} needs a poverty line`);
      return Float64Array.from(present, (group) => of(distributions[group], line as Float64Array));
    };
    const was = figure(before, baseline);
    if (after && reform) setChange(figures, name, was, figure(after, reform));
    else figures.set(name, was);
  }
  const labels = present.map((group) => groups.labels[group]);
  const sizes = sampleSizes(
    present.map((group) => before[group]),
    source,
  );
  figures.set('effective_sample_size', sizes);
  return { groups: labels, figures, warnings: trustWarnings(labels, sizes, statistics) };
}

function setChange(
  figures: Map<string, Float64Array>,
  name: string,
  was: Float64Array,
  is: Float64Array,
): void {
  figures.set(`${name}_baseline`, was);
  figures.set(`${name}_reform`, is);
  figures.set(
    `${name}_change`,
    is.map((value, group) => value - was[group]),
  );
}
