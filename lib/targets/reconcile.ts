/** Scaling a state's district targets so that they add up to its state target. */
import { didYouMean } from '../common/suggest.js';
import { STATES, type State } from '../geography/states.js';
import { columnName } from '../tables/table.js';
import { describeMeasure, measureKey, parseFilter } from './filter.js';
import type { Measure, Target } from './target.js';

/** A measure to reconcile, as the job file writes it. No filter means the unfiltered measure. */
export interface ReconcileRule {
  readonly variable: string;
  readonly filter?: string;
}

/** The factor for each district target that is scaled, and what could not be done. */
export function reconcilingFactors(
  targets: readonly Target[],
  rules: readonly ReconcileRule[],
): { factors: Map<Target, number>; warnings: string[] } {
  const factors = new Map<Target, number>();
  const warnings = new Set<string>();
  const local = targets.filter(({ area }) => area.level !== 'national');
  for (const rule of rules) {
    const measure: Measure = { variable: columnName(rule.variable), filter: parseFilter(rule.filter ?? '') };
    const key = measureKey(measure);
    const matching = local.filter(
      (target) => target.variable === measure.variable && measureKey(target) === key,
    );
    const subject = describeMeasure(measure);
    if (matching.length === 0) {
      const hint = didYouMean(subject, new Set(local.map(describeMeasure)));
      warnings.add(`the reconcile rule for ${subject} matches no state or district target${hint}`);
    }

    const obstacles = new Map<string, string[]>();
    for (const state of STATES) {
      const inState = matching.filter(({ area }) => area.level !== 'national' && area.state === state.fips);
      const obstacle = inState.length > 0 && reconcileState(state, inState, factors);
      if (obstacle) obstacles.set(obstacle, [...(obstacles.get(obstacle) ?? []), state.code]);
    }
    for (const [obstacle, states] of obstacles) {
      warnings.add(`${subject} is not reconciled in ${states.join(', ')}: ${obstacle}`);
    }
  }
  return { factors, warnings: [...warnings] };
}

/** Records the factors for one measure in one state, or returns what prevents it. */
function reconcileState(state: State, targets: Target[], factors: Map<Target, number>): string | undefined {
  const totals = standing(targets.filter(({ area }) => area.level === 'state'));
  const byDistrict = new Map<number, Target[]>();
  for (const target of targets) {
    if (target.area.level !== 'district') continue;
    const { district } = target.area;
    byDistrict.set(district, [...(byDistrict.get(district) ?? []), target]);
  }
  // In order of district, so that the sum does not depend on the order of the file's rows.
  const districts = [...byDistrict].sort(([a], [b]) => a - b).map(([, repeats]) => standing(repeats));

  if (totals.length === 0) return 'there is no state target';
  if (districts.length === 0) return 'there are no district targets';
  if (districts.length < state.districts) {
    return `only ${districts.length} of the ${state.districts} districts have a target`;
  }
  if (disagree(totals)) return 'the state has targets that disagree';
  if (districts.some(disagree)) return 'a district has targets that disagree';

  const total = totals[0].value;
  const sum = districts.reduce((sum, [{ value }]) => sum + value, 0);
  if (sum === total) return undefined;
  if (sum === 0) return 'the district targets add up to 0';
  if (total / sum < 0) return "the state target and the districts' sum have opposite signs";
  for (const target of districts.flat()) factors.set(target, total / sum);
  return undefined;
}

/** Of several targets for one area, those that are only reported give way to those that are fitted. */
function standing(repeats: Target[]): Target[] {
  const fitted = repeats.filter(({ importance }) => importance > 0);
  return fitted.length > 0 ? fitted : repeats;
}

function disagree(repeats: Target[]): boolean {
  return repeats.some(({ value }) => value !== repeats[0].value);
}
