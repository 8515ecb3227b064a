/** Deals targets into folds, so that each is held out exactly once. */
import { InputError } from '../common/errors.js';
import { keyFor, keyWithText } from '../common/random.js';
import { areaName } from '../geography/area.js';
import { measureKey } from '../targets/filter.js';
import type { Target } from '../targets/target.js';

export type FoldUnit = 'target' | 'family';

/** The targets of one level that add up one variable, filtered on the same variables: `district person_count[age]`. */
export function familyOf({ area, variable, filter }: Target): string {
  const tested = [...new Set(filter.map((term) => term.variable))].sort();
  return `${area.level} ${variable}${tested.length > 0 ? `[${tested.join(',')}]` : ''}`;
}

/** For each target its fold, or −1 if it is not fitted anyway. A figure that is given twice is held out twice. */
export function dealFolds(targets: readonly Target[], folds: number, by: FoldUnit, seed: number): Int32Array {
  const unitOf = targets.map((target) =>
    by === 'family' ? familyOf(target) : `${areaName(target.area)} ${measureKey(target)}`,
  );
  const units = [...new Set(unitOf.filter((_, t) => targets[t].importance > 0))];
  if (!Number.isInteger(folds) || folds < 2 || folds > units.length) {
    throw new InputError(
      `there cannot be ${folds} folds: it takes at least 2, and the job has ${units.length} ${by === 'family' ? 'families' : 'targets'} to deal`,
    );
  }
  const root = keyFor(seed, 'folds');
  const shuffled = units
    .map((unit) => ({ unit, key: keyWithText(root, unit) }))
    .sort((a, b) => a.key - b.key);
  const foldOf = new Map(shuffled.map(({ unit }, position) => [unit, position % folds]));
  return Int32Array.from(targets, ({ importance }, t) =>
    importance > 0 ? (foldOf.get(unitOf[t]) ?? -1) : -1,
  );
}
