/** Which row of which shard each target is. */
import { countyOfTarget, withoutCounty } from '../targets/county.js';
import { measureKey } from '../targets/filter.js';
import type { Measure, Target } from '../targets/target.js';
import type { Region } from './plan.js';
import { NO_TARGET, type ShardRows } from './shard.js';

/** A row whose entries are stored record by record, and then only for those in `county` if that is given. */
export interface OwnRow {
  readonly row: number;
  readonly measure: Measure;
  readonly county?: number;
}

export interface Layout {
  readonly rows: ShardRows;
  /** The measure of each wide row, and of each slot. Equal measures are the same object. */
  readonly wide: readonly Measure[];
  readonly slots: readonly Measure[];
  /** For each cell, the rows that it does not have in common with most others. */
  readonly own: readonly (readonly OwnRow[])[];
  /** By county. A county may span districts, so its rows are wide: they follow those of `wide`. */
  readonly counties: ReadonlyMap<number, readonly OwnRow[]>;
}

interface Entry {
  readonly target: number;
  readonly measure: Measure;
  /** Tells apart the targets of one area. A measure that is given twice takes two rows. */
  readonly key: string;
  readonly county?: number;
}

export function layOutRows(regions: readonly Region[], targets: readonly Target[]): Layout[] {
  const measures = new Map<string, Measure>();
  const byArea = new Map<string, Map<string, Entry>>();
  targets.forEach(({ variable, filter, area }, target) => {
    const plain = withoutCounty({ variable, filter });
    const county = countyOfTarget({ filter });
    let key = measureKey(plain);
    const measure = measures.get(key) ?? plain;
    measures.set(key, measure);
    const where =
      area.level === 'national'
        ? 'nation'
        : area.level === 'state'
          ? `state ${area.state}`
          : `district ${area.district}`;
    const entries = byArea.get(where) ?? new Map<string, Entry>();
    byArea.set(where, entries);
    if (entries.has(key) || county !== undefined) key = `${target} ${key}`;
    entries.set(key, { target, measure, key, county });
  });
  const entriesIn = (where: string): Entry[] => [...(byArea.get(where)?.values() ?? [])];
  return regions.map(({ state, districts }) =>
    layOutRegion(
      entriesIn('nation'),
      entriesIn(`state ${state}`),
      districts.map((district) => entriesIn(`district ${district}`)),
    ),
  );
}

function layOutRegion(national: Entry[], state: Entry[], cells: Entry[][]): Layout {
  const uses = new Map<string, { measure: Measure; cells: number }>();
  for (const { key, measure } of cells.flat().filter(({ county }) => county === undefined))
    uses.set(key, { measure, cells: (uses.get(key)?.cells ?? 0) + 1 });
  // A slot costs something in every cell, so only a measure that most cells use gets one.
  const common = [...uses].filter(([, use]) => 2 * use.cells > cells.length);
  const slotOf = new Map(common.map(([key], slot) => [key, slot]));

  const wide = [...national, ...state].filter(({ county }) => county === undefined);
  const target = wide.map((entry) => entry.target);
  const counties = new Map<number, OwnRow[]>();
  for (const { county, measure, ...entry } of state) {
    if (county === undefined) continue;
    counties.set(county, [...(counties.get(county) ?? []), { row: target.push(entry.target) - 1, measure }]);
  }
  const cellStart = [target.length];
  const own = cells.map((entries) => {
    const first = target.length;
    common.forEach(() => target.push(NO_TARGET));
    const rows: OwnRow[] = [];
    for (const entry of entries) {
      const slot = slotOf.get(entry.key);
      if (slot === undefined)
        rows.push({ row: target.push(entry.target) - 1, measure: entry.measure, county: entry.county });
      else target[first + slot] = entry.target;
    }
    cellStart.push(target.length);
    return rows;
  });
  return {
    rows: {
      target: Int32Array.from(target),
      shared: national.length,
      cellStart: Uint32Array.from(cellStart),
    },
    wide: wide.map((entry) => entry.measure),
    slots: common.map(([, use]) => use.measure),
    own,
    counties,
  };
}
