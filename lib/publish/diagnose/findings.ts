/** What a careful user would want to know before trusting a run's weights. */
import { formatCount, formatPercent, formatPlural } from '../../common/format.js';
import { NO_TARGET } from '../../matrix/shard.js';
import type { Target } from '../../targets/target.js';
import type { Run } from '../run.js';
import { areaFigures } from './areas.js';
import { driftOf } from './drift.js';
import type { Findings } from './schema.js';

/** Past these a finding is also a warning. */
const DOMINANT_SHARE = 0.25;
const LARGE_DRIFT = 0.2;
const FEW_HOUSEHOLDS = 50;

type Fitted = Omit<Run, 'record' | 'takeUp'>;

export function findingsOf(run: Fitted, startWeight: number): Findings {
  const { targets, survey, topShare, topHousehold, opponent } = run;
  const fitted = [...targets.keys()].filter((t) => targets[t].importance > 0);
  const areas = areaFigures(run.kept);
  const finest = areas.filter(({ level }) => level === areas[areas.length - 1].level);
  const { area, effective_households } = finest.reduce((weakest, next) =>
    next.effective_households < weakest.effective_households ? next : weakest,
  );
  return {
    effective_households: areas[0].effective_households,
    weakest_area: { area, effective_households },
    thin_areas: finest.filter((figures) => figures.effective_households < FEW_HOUSEHOLDS).length,
    largest_share: fitted.reduce((most, t) => Math.max(most, topShare[t]), 0),
    dominated: fitted
      .filter((t) => topShare[t] >= DOMINANT_SHARE)
      .sort((a, b) => topShare[b] - topShare[a])
      .map((t) => ({
        target: targets[t].name,
        household_id: survey.household.ids[topHousehold[t]],
        share: topShare[t],
      })),
    drift: driftOf(run, startWeight),
    opposed: fitted
      // A pair that name each other is listed once.
      .filter((t) => opponent[t] !== NO_TARGET && !(opponent[opponent[t]] === t && opponent[t] < t))
      .map((t) => ({ target: targets[t].name, against: targets[opponent[t]].name })),
  };
}

export function findingWarnings({ weakest_area, thin_areas, dominated, drift, opposed }: Findings): string[] {
  const drifted = drift.filter(({ change }) => Math.abs(change) >= LARGE_DRIFT);
  const signed = (change: number): string => `${change > 0 ? '+' : ''}${formatPercent(change)}`;
  const warnings = [
    thin_areas > 0 &&
      `an effective sample size under ${FEW_HOUSEHOLDS} source households in ${formatPlural(thin_areas, 'area')}; ` +
        `${weakest_area.area} has ${formatCount(weakest_area.effective_households)}`,
    dominated.length > 0 &&
      `one household dominates ${formatPlural(dominated.length, 'target')}, with ${100 * DOMINANT_SHARE}% or more; ` +
        `household ${dominated[0].household_id} is ${formatPercent(dominated[0].share)} of ${dominated[0].target}`,
    drifted.length > 0 &&
      `drift of ${100 * LARGE_DRIFT}% or more in ${formatPlural(drifted.length, 'total')} with no target: ` +
        drifted
          .slice(0, 3)
          .map(({ variable, change }) => `${variable} ${signed(change)}`)
          .join(', '),
    opposed.length > 0 &&
      `targets pull against each other in ${formatPlural(opposed.length, 'pair')}, such as ${opposed[0].target} and ${opposed[0].against}`,
  ];
  return warnings.filter((warning) => warning !== false);
}

/** A target that nothing contributes to is never left as a silent row of zeros. */
export function supportWarnings(
  targets: readonly Target[],
  support: Float64Array,
  keptSupport: Float64Array,
): string[] {
  const warn = (what: string, applies: (target: number) => boolean): string[] => {
    const found = targets.filter(({ value, importance }, t) => value !== 0 && importance > 0 && applies(t));
    if (found.length === 0) return [];
    const more = found.length > 1 ? ` and ${formatCount(found.length - 1)} more` : '';
    return [`${what} to ${formatPlural(found.length, 'target')}: ${found[0].name}${more}`];
  };
  return [
    ...warn('no record contributes', (t) => support[t] === 0),
    ...warn('no kept record contributes', (t) => support[t] > 0 && keptSupport[t] === 0),
  ];
}
