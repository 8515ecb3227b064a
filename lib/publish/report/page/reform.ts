/** A reform's charts, maps and table. */
import * as Plot from '@observablehq/plot';
import { LEAST_SAMPLE } from '../../../analysis/trust.js';
import { formatCount, formatPercent } from '../../../common/format.js';
import { signedDollars, signedPercent, signedPoints, type ImpactRow, type ReportData } from '../data.js';
import { named } from '../markup.js';
import { FRAME, percent } from './charts.js';
import { BLUE, changeBands, RED } from './colours.js';
import { draw, find, key } from './dom.js';
import { showList } from './list.js';
import { showMaps } from './maps.js';

const DECILE = {
  label: 'Decile, from the poorest',
  tickSize: 0,
  domain: Array.from({ length: 10 }, (_, at) => `${at + 1}`),
};

const signedGini = (change: number): string => change.toFixed(4).replace('-', '−');

const MAPPED = [
  { column: 'mean_change', title: 'Mean change for a household', better: 1, format: signedDollars },
  { column: 'relative_change', title: 'Change in net income', better: 1, format: signedPercent },
  { column: 'winners', title: 'People who gain', better: 1, format: formatPercent },
  { column: 'losers', title: 'People who lose', better: -1, format: formatPercent },
  { column: 'poverty_rate_change', title: 'Change in poverty', better: -1, format: signedPoints },
  { column: 'child_poverty_rate_change', title: 'Change in child poverty', better: -1, format: signedPoints },
  { column: 'gini_change', title: 'Change in the Gini index', better: -1, format: signedGini },
] as const;

const LISTED = [
  { column: 'cost', heading: 'Cost', format: signedDollars },
  { column: 'mean_change', heading: 'Mean', format: signedDollars },
  { column: 'winners', heading: 'Gain', format: formatPercent },
  { column: 'losers', heading: 'Lose', format: formatPercent },
  { column: 'poverty_rate_change', heading: 'Poverty', format: signedPoints },
  { column: 'gini_change', heading: 'Gini', format: signedGini },
];

const of = (column: string) => (row: ImpactRow) => row.figures[column] ?? NaN;

export function showReform({ deciles, areas }: NonNullable<ReportData['impact']>): void {
  const [change, winners, losers] = ['mean_change', 'winners', 'losers'].map(of);
  const bars = (y: (row: ImpactRow) => number, title: (row: ImpactRow) => string): Plot.Markish =>
    Plot.barY(deciles, {
      x: 'group',
      y,
      fill: (row: ImpactRow) => (y(row) < 0 ? RED : BLUE),
      title,
      tip: true,
    });
  const chart = (width: number, tickFormat: (value: number) => string, ...marks: Plot.Markish[]): Element =>
    Plot.plot({
      ...{ ...FRAME, width, marginLeft: 58, marginTop: 12 },
      x: DECILE,
      y: { label: null, grid: true, ticks: 5, nice: true, tickFormat },
      marks: [...marks, Plot.ruleY([0])],
    });
  draw(find('#decile-change'), (width) =>
    chart(
      width,
      signedDollars,
      bars(change, (row) => `${signedDollars(change(row))}, or ${signedPercent(of('relative_change')(row))}`),
    ),
  );
  draw(
    find('#decile-winners'),
    (width) =>
      chart(
        width,
        (share) => percent(Math.abs(share)),
        bars(winners, (row) => `${formatPercent(winners(row))} gain`),
        bars(
          (row) => -losers(row),
          (row) => `${formatPercent(losers(row))} lose`,
        ),
      ),
    key(['gain', 'lose'], [BLUE, RED]),
  );
  if (areas.length > 0) showAreas(areas);
}

function showAreas(areas: readonly ImpactRow[]): void {
  const sample = (row: number): number => of('effective_sample_size')(areas[row]);
  const remark = (row: number): string =>
    `effective sample ${formatCount(sample(row))}${sample(row) < LEAST_SAMPLE ? ', too small to trust' : ''}`;
  const isDistrict = (row: number): boolean => areas[row].group.includes('-');
  const search = showList(find('#impact-list'), {
    texts: areas.map(({ group }) => group),
    placeholder: 'Search states and districts',
    sortBy: 2,
    subsets: new Map([
      ['States and districts', () => true],
      ['States', (row: number) => !isDistrict(row)],
      ['Districts', isDistrict],
    ]),
    columns: [
      {
        heading: 'Area',
        cell: (row) => named(areas[row].group, remark(row)),
        key: (row) => areas[row].group,
      },
      ...LISTED.map(({ column, heading, format }) => {
        const value = (row: number): number => of(column)(areas[row]);
        return { heading, cell: (row: number) => format(value(row)), key: value };
      }),
    ],
  });
  const layers = MAPPED.map(({ column, title, better, format }) => {
    const known = areas.filter((row) => !Number.isNaN(of(column)(row)));
    const values = new Map(known.map((row) => [row.group, of(column)(row)]));
    return { title, format, values, bands: changeBands([...values.values()], better, format) };
  });
  showMaps(
    find('#impact-maps'),
    layers,
    'States, and their districts in order of number. Click one to find it below.',
    search,
  );
}
