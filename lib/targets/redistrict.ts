/** Moves targets from other district boundaries to the present ones. Every state keeps its totals. */
import { InputError } from '../common/errors.js';
import type { Crosswalk } from '../geography/crosswalk.js';
import { districtName, stateOfDistrict } from '../geography/districts.js';
import { describeMeasure, measureKey } from './filter.js';
import type { PublishedTarget } from './target.js';

/** A state's new targets for a measure take the place of the first of its old ones. */
export function redistrict(
  targets: readonly PublishedTarget[],
  crosswalk: Crosswalk,
  isOld: (target: PublishedTarget) => boolean,
): PublishedTarget[] {
  const groups = new Map<string, Map<number, PublishedTarget>>();
  const slots = targets.flatMap((target): (() => PublishedTarget[])[] => {
    const { area, period, place } = target;
    if (area.level !== 'district' || !isOld(target)) return [() => [target]];
    const name = districtName(area.district);
    if (!crosswalk.has(area.district))
      throw new InputError(`the crosswalk has no old district ${name}`, place);
    const key = [area.state, period, measureKey(target)].join(' ');
    const group = groups.get(key) ?? new Map<number, PublishedTarget>();
    if (group.has(area.district))
      throw new InputError(`${describeMeasure(target)} is given twice for the old ${name}`, place);
    groups.set(key, group.set(area.district, target));
    return group.size > 1 ? [] : [() => moveState(area.state, group, crosswalk)];
  });
  return slots.flatMap((fill) => fill());
}

function moveState(
  state: number,
  olds: ReadonlyMap<number, PublishedTarget>,
  crosswalk: Crosswalk,
): PublishedTarget[] {
  const [first] = olds.values();
  const values = new Map<number, number>();
  for (const [old, shares] of crosswalk) {
    if (stateOfDistrict(old) !== state) continue;
    const target = olds.get(old);
    if (!target) {
      const reason = `${describeMeasure(first)} has no target for the old ${districtName(old)}, and a crosswalk needs all of a state's districts`;
      throw new InputError(reason, first.place);
    }
    if (target.importance !== first.importance)
      throw new InputError(
        "a crosswalk mixes a state's districts, so they must have one importance",
        target.place,
      );
    for (const [district, share] of shares)
      values.set(district, (values.get(district) ?? 0) + share * target.value);
  }
  return [...values]
    .sort(([a], [b]) => a - b)
    .map(([district, value]) => ({ ...first, area: { level: 'district', state, district }, value }));
}
