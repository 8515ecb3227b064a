/** A table of figures for groups, as text, CSV or JSON. */
import type { SummaryTable } from '../../lib/analysis/summary-table.js';
import { gather } from '../../lib/common/arrays.js';
import { InputError } from '../../lib/common/errors.js';
import { formatFigure, formatPercent } from '../../lib/common/format.js';
import { LEAST_SAMPLE } from '../../lib/analysis/trust.js';
import { numberColumn, textColumn, type Column } from '../../lib/tables/column.js';
import { formatCsv } from '../../lib/tables/csv-writer.js';
import { alignColumns } from './print-table.js';

export type SummaryFormat = 'table' | 'csv' | 'json';

const SAMPLE = 'effective_sample_size';
const IS_SHARE = /^(top|bottom|winners|losers|relative_change)|poverty_rate/i;

/** `heading` names the column of groups. */
export function formatSummary(table: SummaryTable, heading: string, format: SummaryFormat): string {
  const { groups, figures } = table;
  // A variable may be named as a statistic is.
  const key = figures.has(heading) ? 'group' : heading;
  if (format === 'csv') {
    const columns = [...figures].map(([name, values]): [string, Column] => [name, numberColumn(values)]);
    return formatCsv(new Map([[key, textColumn(groups)], ...columns])).trimEnd();
  }
  if (format === 'json') {
    const rows = groups.map((label, row) => [
      [key, label],
      ...[...figures].map(([name, values]) => [name, values[row]]),
    ]);
    return JSON.stringify(rows.map(Object.fromEntries), null, 2);
  }
  const rows = groups.map((label, row) => [
    label,
    ...[...figures].map(([name, values]) => cell(name, values[row])),
  ]);
  const lines = [[key, ...figures.keys()], ...rows];
  // One wide row reads better as a column.
  const upright = groups.length === 1 && figures.size > 8;
  return alignColumns(upright ? lines[0].map((name, at) => [name, lines[1][at]]) : lines);
}

function cell(name: string, value: number): string {
  if (name === SAMPLE) return (value < LEAST_SAMPLE ? '(too small) ' : '') + formatFigure(Math.round(value));
  if (Number.isNaN(value)) return '-';
  return IS_SHARE.test(name) ? formatPercent(value) : formatFigure(value);
}

/** Largest first, and figures that are not defined last. */
export function sortedBy(table: SummaryTable, column: string): SummaryTable {
  const { groups, figures } = table;
  const keys = figures.get(column)?.map((value) => (Number.isNaN(value) ? -Number.MAX_VALUE : value));
  if (!keys)
    throw new InputError(
      `there is no column "${column}" to sort by; there are ${[...figures.keys()].join(', ')}`,
    );
  const order = Uint32Array.from(groups.keys()).sort((a, b) => keys[b] - keys[a] || a - b);
  return {
    ...table,
    groups: Array.from(order, (row) => groups[row]),
    figures: new Map([...figures].map(([name, values]) => [name, gather(values, order)])),
  };
}
