/** How much evidence lies behind each area's weights. */
import { areaName } from '../../geography/area.js';
import { NOWHERE } from '../../matrix/plan.js';
import { numberColumn, textColumn, type Column, type Columns } from '../../tables/column.js';
import type { KeptRecords } from '../run.js';
import { effectiveSampleSize } from '../summary.js';

export interface AreaFigures {
  readonly area: string;
  readonly level: 'national' | 'state' | 'district';
  readonly records: number;
  /** Different source households. */
  readonly households: number;
  readonly weight: number;
  readonly effective_sample_size: number;
  /** The same, with the weights of each household's clones added first. */
  readonly effective_households: number;
}

const FIGURES = ['records', 'households', 'weight', 'effective_sample_size', 'effective_households'] as const;

/** The nation, then the states, then the districts. */
export function areaFigures(kept: KeptRecords): AreaFigures[] {
  const { state, district } = kept;
  const byHousehold = new Float64Array(kept.household.reduce((most, row) => Math.max(most, row), 0) + 1);
  const figures = ([from, to]: readonly [number, number]): Omit<AreaFigures, 'area' | 'level'> => {
    const rows: number[] = [];
    for (let r = from; r < to; r++) {
      if (byHousehold[kept.household[r]] === 0) rows.push(kept.household[r]);
      byHousehold[kept.household[r]] += kept.weight[r];
    }
    const sums = Float64Array.from(rows, (row) => byHousehold[row]);
    for (const row of rows) byHousehold[row] = 0;
    return {
      records: to - from,
      households: rows.length,
      weight: sums.reduce((sum, weight) => sum + weight, 0),
      effective_sample_size: effectiveSampleSize(kept.weight.subarray(from, to)),
      effective_households: effectiveSampleSize(sums),
    };
  };
  return [
    { area: 'US', level: 'national', ...figures([0, state.length]) },
    ...runsOf(state).map((run) => ({
      level: 'state' as const,
      area: areaName({ level: 'state', state: state[run[0]] }),
      ...figures(run),
    })),
    ...runsOf(district).map((run) => ({
      level: 'district' as const,
      area: areaName({ level: 'district', state: state[run[0]], district: district[run[0]] }),
      ...figures(run),
    })),
  ];
}

/** Where each place's records begin and end. */
function runsOf(places: Uint16Array): [number, number][] {
  const runs: [number, number][] = [];
  for (let from = 0, to = 1; to <= places.length; to++) {
    if (to < places.length && places[to] === places[from]) continue;
    if (places[from] !== NOWHERE) runs.push([from, to]);
    from = to;
  }
  return runs;
}

export function areasTable(areas: readonly AreaFigures[]): Columns {
  return new Map<string, Column>([
    ...(['area', 'level'] as const).map(
      (name) => [name, textColumn(areas.map((area) => area[name]))] as const,
    ),
    ...FIGURES.map((name) => [name, numberColumn(areas.map((area) => area[name]))] as const),
  ]);
}
