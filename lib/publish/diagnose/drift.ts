/** What the fit did to totals that nobody asked it to meet. */
import { total } from '../../common/arrays.js';
import { NO_STATE_INPUTS, variesByState } from '../../survey/state-inputs.js';
import { ENTITIES, householdWeights } from '../../survey/survey.js';
import type { Run } from '../run.js';

export interface Drift {
  readonly variable: string;
  readonly start: number;
  readonly end: number;
  /** Relative to the start's total of absolute values, so gains and losses that cancel do not inflate it. */
  readonly change: number;
}

const NOT_AMOUNTS = /^age$|_weight$|_fips$|_geoid$|_id$|_code$/;

/**
 * For each stored amount that is not the variable of a fitted target, largest change first. The start is the
 * survey's own total, scaled to `startWeight`, which is the sum of all records' start weights.
 */
export function driftOf(
  {
    survey,
    targets,
    kept,
    stateInputs = NO_STATE_INPUTS,
  }: Pick<Run, 'survey' | 'targets' | 'kept' | 'stateInputs'>,
  startWeight: number,
): Drift[] {
  const before = householdWeights(survey);
  const scale = startWeight / total(before);
  const after = new Float64Array(before.length);
  for (let r = 0; r < kept.weight.length; r++) after[kept.household[r]] += kept.weight[r];
  const fitted = new Set(targets.filter(({ importance }) => importance > 0).map(({ variable }) => variable));
  const drift = ENTITIES.flatMap((entity) =>
    [...survey[entity].columns].flatMap(([variable, { kind, values }]) => {
      if (kind !== 'number' || fitted.has(variable) || NOT_AMOUNTS.test(variable)) return [];
      // The survey has only one state's values, so there is no start to compare with.
      if (variesByState(stateInputs, variable)) return [];
      const { household } = survey[entity];
      let [start, gross, end] = [0, 0, 0];
      for (let unit = 0; unit < values.length; unit++) {
        const weight = scale * before[household[unit]];
        start += weight * values[unit];
        gross += weight * Math.abs(values[unit]);
        end += after[household[unit]] * values[unit];
      }
      return gross > 0 ? [{ variable, start, end, change: (end - start) / gross }] : [];
    }),
  );
  return drift.sort((a, b) => Math.abs(b.change) - Math.abs(a.change));
}
