/** How the people of other districts are shared among the present ones. */
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { cellOf, type Column } from '../tables/column.js';
import { readTable } from '../tables/read.js';
import { areaName, parseArea, type Boundaries } from './area.js';
import { districtName, stateOfDistrict } from './districts.js';

/** For each old district, the present ones with their shares, which add up to 1. */
export type Crosswalk = ReadonlyMap<number, ReadonlyMap<number, number>>;

/** From the districts drawn after the 2010 census to those of the 118th Congress. */
export const BUILTIN_CROSSWALK = join(import.meta.dirname, 'data/district-shares.csv');
/** The states whose lines changed again for the 119th Congress. */
export const REDRAWN_SINCE = [1, 13, 22, 36, 37];

const COLUMNS = ['code_old', 'code_new', 'proportion'];
const ROUNDING = 0.01;

/** Any district that a state may once have had. */
export const anyDistrict: Boundaries = (geoid) =>
  geoid % 100 === 0 || geoid % 100 === 98 ? 100 * stateOfDistrict(geoid) + 1 : geoid;

export async function readCrosswalk(file: string): Promise<Crosswalk> {
  const isShare = (name: string): boolean => name === 'proportion';
  const table = await readTable(file, {
    expect: COLUMNS,
    text: (name) => !isShare(name),
    numbers: isShare,
    required: isShare,
  });
  const [olds, news, shares] = COLUMNS.map((name) => table.columns.get(name) as Column);
  const crosswalk = new Map<number, Map<number, number>>();
  for (let row = 0; row < table.rows; row++) {
    const place = table.placeOf(row);
    const from = parseArea(String(cellOf(olds, row)), { ...place, column: 'code_old' }, anyDistrict);
    const to = parseArea(String(cellOf(news, row)), { ...place, column: 'code_new' });
    if (from.level !== 'district' || to.level !== 'district' || from.state !== to.state)
      throw new InputError(`${areaName(from)} and ${areaName(to)} are not districts of one state`, place);
    if (shares.values[row] < 0)
      throw new InputError('a share cannot be negative', { ...place, column: 'proportion' });
    const own = crosswalk.get(from.district) ?? new Map<number, number>();
    crosswalk.set(from.district, own.set(to.district, (own.get(to.district) ?? 0) + shares.values[row]));
  }
  for (const [old, own] of crosswalk) {
    const sum = [...own.values()].reduce((a, b) => a + b);
    if (Math.abs(sum - 1) > ROUNDING)
      throw new InputError(
        `the shares of the old ${districtName(old)} add up to ${Number(sum.toPrecision(4))}, not to 1`,
        { file },
      );
    for (const [district, share] of own) own.set(district, share / sum);
  }
  return crosswalk;
}
