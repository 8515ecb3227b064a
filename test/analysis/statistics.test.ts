import fc from 'fast-check';
import { expect, it } from 'vitest';
import { groupsOf, oneGroup } from '../../lib/analysis/groups.js';
import { Distribution } from '../../lib/analysis/distribution.js';
import { parseStatistic } from '../../lib/analysis/statistics.js';
import { summaryTable } from '../../lib/analysis/summary-table.js';
import { total } from '../../lib/common/arrays.js';
import { refusal } from '../support/tables.js';

const ADDING = ['count', 'nonzero', 'sum', 'poverty_gap', 'deep_poverty_gap'];
const ALL = [
  ...ADDING,
  ...'mean median min max p10 p99.5 gini top10_share bottom50_share poverty_rate'.split(' '),
];

interface Unit {
  value: number;
  weight: number;
  source: number;
  group: number;
}

function figures(units: Unit[], names = ALL, grouped = false) {
  const column = (field: keyof Unit) => Float64Array.from(units, (unit) => unit[field]);
  const baseline = { values: column('value'), line: column('value').fill(100) };
  const table = summaryTable(
    { weights: column('weight'), source: new Uint32Array(column('source')), baseline },
    grouped ? groupsOf(column('group')) : oneGroup(units.length),
    names.map(parseStatistic),
  );
  return {
    ...table,
    figures: Object.fromEntries([...table.figures].map(([name, values]) => [name, [...values]])),
  };
}

const whole = (min: number, max: number) => fc.integer({ min, max });
const units = fc.array(
  fc.record({ value: whole(-50, 1000), weight: whole(1, 20), source: whole(0, 9), group: whole(0, 3) }),
  { minLength: 1 },
);

it('gives the figures worked out by hand', () => {
  const four = [0, 40, 100, 260, 9999].map((value, at) => ({
    value,
    weight: [1, 1, 2, 1, 0][at],
    source: at,
    group: 0,
  }));
  expect(figures(four).figures).toEqual({
    ...{ count: [5], nonzero: [4], sum: [500], mean: [100], median: [100], min: [0], max: [260] },
    ...{ p10: [0], 'p99.5': [260], gini: [0.464], top10_share: [0.26], bottom50_share: [0.18] },
    ...{ poverty_rate: [0.4], poverty_gap: [160], deep_poverty_gap: [60], effective_sample_size: [25 / 7] },
  });
});

it('treats a doubled record as a doubled weight, in the sample size too', () => {
  fc.assert(
    fc.property(units, ([first, ...rest]) => {
      const copied = figures([first, ...rest, first]).figures;
      const heavier = figures([{ ...first, weight: 2 * first.weight }, ...rest]).figures;
      for (const [name, [value]] of Object.entries(copied)) {
        if (Number.isNaN(value)) expect(heavier[name][0], name).toBeNaN();
        else expect(heavier[name][0], name).toBeCloseTo(value, 9);
      }
    }),
  );
});

it('has groups that add up to the whole', () => {
  fc.assert(
    fc.property(units, (all) => {
      const [parts, overall] = [figures(all, ADDING, true), figures(all, ADDING)];
      for (const name of ADDING) expect(total(parts.figures[name]), name).toBe(overall.figures[name][0]);
    }),
  );
});

it('puts equal values in one decile', () => {
  const values = Float64Array.of(5, 0, 0, 0, 7, 9);
  expect([...Distribution.of(values, Float64Array.of(1, 1, 1, 1, 1, 0)).deciles(6)]).toEqual([
    8, 6, 6, 6, 10, 0,
  ]);
});

it('warns of few source households, however many clones there are', () => {
  const sample = (sources: number) =>
    Array.from({ length: 1000 }, (_, at) => ({ value: at, weight: 1, source: at % sources, group: 0 }));
  expect(figures(sample(10), ['mean']).warnings).toEqual([
    expect.stringMatching(/too small to trust.*all \(10\)/),
  ]);
  expect(figures(sample(100), ['mean', 'p90']).warnings).toEqual([]);
  expect(figures(sample(100), ['top1_share']).warnings).toEqual([
    expect.stringContaining('too small for top1_share'),
  ]);
});

it('refuses an unknown statistic', async () => {
  expect(await refusal(() => parseStatistic('giny'))).toMatch(/did you mean "gini"/);
  expect(await refusal(() => parseStatistic('p100'))).toMatch(/choose from/);
});
