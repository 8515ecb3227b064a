/** What a reform does to households: its cost, who wins and loses, and poverty and inequality. */
import { Distribution } from './distribution.js';
import { decileGroups, type Groups } from './groups.js';
import type { SummaryTable } from './summary-table.js';
import { sampleSizes, trustWarnings } from './trust.js';

/** Each has a value for every household. */
export interface Outcomes {
  readonly netIncome: Float64Array;
  readonly poorPeople: Float64Array;
  readonly poorChildren: Float64Array;
  readonly povertyGap: Float64Array;
}

export interface Households {
  readonly weights: Float64Array;
  /** A number that the clones of one survey household share. */
  readonly source: Uint32Array;
  readonly people: Float64Array;
  readonly children: Float64Array;
  readonly baseline: Outcomes;
  readonly reform: Outcomes;
}

/** Dollars a year. A smaller change makes neither a winner nor a loser. */
const LEAST_CHANGE = 1;

export class Impact {
  /** People, by their household's net income for each adult equivalent. */
  private readonly before: Distribution;
  private readonly after: Distribution;

  constructor(private readonly households: Households) {
    const { weights, people, baseline, reform } = households;
    const ofPeople = weights.map((weight, row) => weight * people[row]);
    [this.before, this.after] = [baseline, reform].map(({ netIncome }) =>
      Distribution.of(
        netIncome.map((income, row) => income / Math.sqrt(people[row])),
        ofPeople,
      ),
    );
  }

  /** Tenths of all the people, before the reform. */
  deciles(): Groups {
    return decileGroups(this.before, this.households.weights.length);
  }

  table(groups: Groups): SummaryTable {
    const [before, after] = [this.before, this.after].map((all) =>
      all.split(groups.of, groups.labels.length),
    );
    const present = [...before.keys()].filter((group) => before[group].rows.length > 0);
    const rows = present.map((group) => this.figuresOf(before[group], after[group]));
    const figures = new Map<string, Float64Array>(
      Object.keys(rows.at(0) ?? {}).map((name) => [name, Float64Array.from(rows, (row) => row[name])]),
    );
    const labels = present.map((group) => groups.labels[group]);
    const sizes = sampleSizes(
      present.map((group) => before[group]),
      this.households.source,
    );
    figures.set('effective_sample_size', sizes);
    return { groups: labels, figures, warnings: trustWarnings(labels, sizes) };
  }

  private figuresOf(before: Distribution, after: Distribution): Record<string, number> {
    const { weights, people, children, baseline, reform } = this.households;
    const sum = (of: (row: number) => number): number =>
      before.rows.reduce((reached, row) => reached + weights[row] * of(row), 0);
    const sumOf = (values: Float64Array): number => sum((row) => values[row]);
    const gain = (row: number): number => reform.netIncome[row] - baseline.netIncome[row];
    const [households, cost, population, young] = [sum(() => 1), sum(gain), sumOf(people), sumOf(children)];
    const compared = (name: string, was: number, is: number): Record<string, number> => ({
      [`${name}_baseline`]: was,
      [`${name}_change`]: is - was,
    });
    const rate = (name: string, outcome: keyof Outcomes, among: number): Record<string, number> =>
      compared(name, sumOf(baseline[outcome]) / among, sumOf(reform[outcome]) / among);
    const income = sumOf(baseline.netIncome);
    return {
      households,
      cost,
      mean_change: cost / households,
      relative_change: income === 0 ? NaN : cost / Math.abs(income),
      winners: before.mean((_, row) => Number(gain(row) >= LEAST_CHANGE)),
      losers: before.mean((_, row) => Number(gain(row) <= -LEAST_CHANGE)),
      ...rate('poverty_rate', 'poorPeople', population),
      ...rate('child_poverty_rate', 'poorChildren', young),
      ...rate('poverty_gap', 'povertyGap', 1),
      ...compared('gini', before.gini(), after.gini()),
    };
  }
}
