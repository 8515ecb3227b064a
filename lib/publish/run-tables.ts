/** The CSV tables of a run's folder. */
import { concatenate, total } from '../common/arrays.js';
import type { LogEntry } from '../fit/journal.js';
import { areaName } from '../geography/area.js';
import { districtName } from '../geography/districts.js';
import { stateCode } from '../geography/states.js';
import { NOWHERE } from '../matrix/plan.js';
import { numberColumn, textColumn, type Column, type Columns, type TextColumn } from '../tables/column.js';
import { formatFilter } from '../targets/filter.js';
import type { Target } from '../targets/target.js';
import type { Run } from './run.js';
import { relativeErrors } from './summary.js';

const table = (columns: Record<string, Column>): Columns => new Map(Object.entries(columns));

function placeColumn(places: Uint16Array, name: (place: number) => string): TextColumn {
  const distinct = [...new Set(places)];
  const codes = new Map(distinct.map((place, code) => [place, code]));
  return {
    kind: 'text',
    values: new Uint32Array(places).map((place) => codes.get(place) ?? 0),
    labels: distinct.map((place) => (place === NOWHERE ? '' : name(place))),
  };
}

export function weightsTable({ kept, survey }: Run): Columns {
  return table({
    household_id: { kind: 'text', values: kept.household, labels: survey.household.ids },
    clone: numberColumn(new Float64Array(kept.clone)),
    state: placeColumn(kept.state, stateCode),
    district: placeColumn(kept.district, districtName),
    weight: numberColumn(kept.weight),
  });
}

/** The first columns of diagnostics.csv, which are those of policyengine-us-data. */
export function estimateColumns(
  targets: readonly Pick<Target, 'name' | 'value'>[],
  estimate: Float64Array,
  support: Float64Array,
): Record<string, Column> {
  const errors = relativeErrors(targets, estimate);
  return {
    target: textColumn(targets.map(({ name }) => name)),
    true_value: numberColumn(targets.map(({ value }) => value)),
    estimate: numberColumn(estimate),
    rel_error: numberColumn(errors),
    abs_rel_error: numberColumn(errors.map(Math.abs)),
    achievable: textColumn(Array.from(support, (records) => (records > 0 ? 'True' : 'False'))),
  };
}

export function diagnosticsTable(run: Run): Columns {
  const { survey, targets, estimate, startEstimate, support, topHousehold, topShare, opponent } = run;
  const text = (of: (target: Target) => string): Column => textColumn(targets.map(of));
  const number = (of: (target: Target) => number): Column => numberColumn(targets.map(of));
  return table({
    ...estimateColumns(targets, estimate, support),
    variable: text(({ variable }) => variable),
    area: text(({ area }) => areaName(area)),
    filter: text(({ filter }) => formatFilter(filter)),
    start_estimate: numberColumn(startEstimate),
    published_value: number(({ publishedValue }) => publishedValue),
    period: number(({ period }) => period),
    uprating_factor: number(({ upratingFactor }) => upratingFactor),
    reconciling_factor: number(({ reconcilingFactor }) => reconcilingFactor),
    importance: number(({ importance }) => importance),
    top_household_id: textColumn(
      Array.from(topShare, (share, t) => (share > 0 ? survey.household.ids[topHousehold[t]] : '')),
    ),
    top_household_share: numberColumn(topShare),
    pulls_against: textColumn(Array.from(opponent, (other) => targets[other]?.name ?? '')),
  });
}

/** microcalibrate's dashboard takes an epoch's loss from its first row, so every row carries the overall loss. */
export function logTable(
  targets: readonly Pick<Target, 'name' | 'value'>[],
  log: readonly LogEntry[],
): Columns {
  const values = Float64Array.from(targets, ({ value }) => value);
  const column = (of: (entry: LogEntry) => Float64Array): Column => numberColumn(concatenate(log.map(of)));
  const error = ({ estimates }: LogEntry): Float64Array =>
    estimates.map((estimate, t) => estimate - values[t]);
  const relative = ({ estimates }: LogEntry): Float64Array => relativeErrors(targets, estimates);
  const names = textColumn(targets.map(({ name }) => name));
  return table({
    epoch: column(({ step }) => values.slice().fill(step)),
    loss: column((entry) => values.slice().fill(total(relative(entry).map((e) => e * e)) / values.length)),
    target_name: { ...names, values: concatenate(log.map(() => names.values)) },
    target: column(() => values),
    estimate: column(({ estimates }) => estimates),
    error: column(error),
    abs_error: column((entry) => error(entry).map(Math.abs)),
    rel_abs_error: column((entry) => relative(entry).map(Math.abs)),
  });
}
