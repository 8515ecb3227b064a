/** Net worth in the Survey of Consumer Finances, against quantile-forest. One family in five is held out. */
import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { positionsWhere, total } from '../lib/common/arrays.js';
import { formatCount, formatDuration, formatPercent } from '../lib/common/format.js';
import { installPython } from '../lib/common/python.js';
import { columnOf } from '../lib/impute/coding.js';
import { COMPARED_QUANTILES, quantileLoss } from '../lib/impute/compare.js';
import { findDonors } from '../lib/impute/donors.js';
import { drawVariables, predictQuantiles } from '../lib/impute/impute.js';
import { takeRows } from '../lib/tables/column.js';
import { csvToTable } from '../lib/tables/csv-reader.js';
import { writeCsv } from '../lib/tables/csv-writer.js';
import type { Table } from '../lib/tables/table.js';
import { formatRatio, SHARED_DATA, timeCommand, WORK, type Benchmark } from './bench.js';

const SCF = join(SHARED_DATA, 'sources/scfp2022excel.zip');
const PEER = {
  name: 'quantile-forest',
  packages: ['quantile-forest==1.4.2', 'scikit-learn==1.9.1'],
  leastMinor: 12,
};
const PEER_SETTINGS = {
  'its defaults': {},
  'whole leaves of 20 or more': { min_samples_leaf: 20, max_samples_leaf: null },
};
/** The predictors that policyengine-us-data uses. */
const MODEL = {
  predictors: ['age', 'hhsex', 'race', 'married', 'kids', 'wageinc', 'intdivinc', 'ssretinc'],
  variables: ['networth'],
  weight: 'wgt',
  categorical: ['race'],
};
const COLUMNS = [...MODEL.predictors, 'networth', 'wgt'];

export interface Entry {
  readonly name: string;
  /** Fitting and predicting, without starting up or reading. */
  readonly seconds: number;
  readonly loss: number;
}

export function splitScf(): { donor: Table; recipient: Table } {
  const expect = [...COLUMNS, 'yy1'];
  const [bytes] = Object.values(unzipSync(readFileSync(SCF)));
  const table = csvToTable(bytes, SCF, { expect, unused: (name) => !expect.includes(name) });
  const [donor, recipient] = [false, true].map((held): Table => {
    const rows = positionsWhere(table.rows, (row) => (columnOf(table, 'yy1').values[row] % 5 === 0) === held);
    const columns = new Map(COLUMNS.map((name) => [name, takeRows(columnOf(table, name), rows)]));
    return { ...table, rows: rows.length, columns };
  });
  return { donor, recipient };
}

/** Steelyard's forest first, then the peer's. */
export async function contest({ donor, recipient } = splitScf()): Promise<Entry[]> {
  const threads = availableParallelism();
  const [actual, weight] = ['networth', 'wgt'].map((name) =>
    Float64Array.from(columnOf(recipient, name).values),
  );
  const lossOf = (predicted: readonly ArrayLike<number>[]): number => {
    const losses = COMPARED_QUANTILES.map((level, at) =>
      total(weight.map((w, row) => w * quantileLoss(level, actual[row], predicted[at][row]))),
    );
    return total(losses) / losses.length / total(weight);
  };
  const started = performance.now();
  const ours = await predictQuantiles(findDonors(donor, MODEL), recipient, COMPARED_QUANTILES, { threads });
  const seconds = (performance.now() - started) / 1000;
  const entries = [
    { name: 'Steelyard', seconds, loss: lossOf([...ours.values()].map(({ values }) => values)) },
  ];

  const files = [join(WORK, 'donor.csv'), join(WORK, 'recipient.csv')];
  await writeCsv(files[0], donor.columns);
  await writeCsv(files[1], recipient.columns);
  for (const [name, settings] of Object.entries(PEER_SETTINGS)) {
    const { stdout } = await timeCommand(await installPython(PEER), [
      join(import.meta.dirname, 'peers/quantile_forest_peer.py'),
      ...files,
      ...[threads, settings, COMPARED_QUANTILES].map((argument) => JSON.stringify(argument)),
    ]);
    const peer = JSON.parse(stdout) as { seconds: number; quantiles: number[][] };
    entries.push({ name: `quantile-forest, ${name}`, seconds: peer.seconds, loss: lossOf(peer.quantiles) });
  }
  return entries;
}

export const benchmark: Benchmark = async () => {
  if (!existsSync(SCF)) {
    console.error(`Left out: it needs the Federal Reserve's summary extract at ${SCF}`);
    return [];
  }
  const { donor, recipient } = splitScf();
  const entries = await contest({ donor, recipient });
  const [drawn] = await drawVariables(findDonors(donor, MODEL), [recipient], {});
  const shares = ({ columns }: Pick<Table, 'columns'>, of: Table): string[] => {
    const [values, weight] = [columnOf({ ...of, columns }, 'networth').values, columnOf(of, 'wgt').values];
    const share = (sign: number): number =>
      total(Array.from(values, (value, row) => (Math.sign(value) === sign ? weight[row] : 0))) /
      total(weight);
    return [share(-1), share(0)].map(formatPercent);
  };
  return [
    {
      title: `Imputing net worth: 100 trees, ${formatCount(donor.rows)} donors, 19 quantiles for ${formatCount(recipient.rows)} rows`,
      columns: ['Forest', 'Time', 'Against Steelyard', 'Held-out quantile loss'],
      rows: entries.map(({ name, seconds, loss }) => [
        name,
        formatDuration(seconds),
        formatRatio(seconds / entries[0].seconds),
        `$${formatCount(loss)}`,
      ]),
    },
    {
      title: 'Signs of net worth',
      columns: ['Families', 'Negative', 'Zero'],
      rows: [
        ['Donors', ...shares(donor, donor)],
        ['Imputed', ...shares({ columns: drawn }, recipient)],
      ],
    },
  ];
};
