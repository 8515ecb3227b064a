/** A survey on its way through the `prepare:` list. */
import type { RulesOptions } from '../../rules/open.js';
import type { Extract } from '../../survey/households.js';
import { takeInputs, type StateInputs } from '../../survey/state-inputs.js';
import type { Survey } from '../../survey/survey.js';
import type { Progress } from '../progress.js';

export interface Staged {
  readonly survey: Survey;
  readonly stateInputs: StateInputs;
  readonly warnings: readonly string[];
}

export interface StepContext extends Pick<RulesOptions, 'engine' | 'year'> {
  /** For messages: `prepare.0.impute`. */
  readonly name: string;
  readonly seed: number;
  /** Those that households are cloned into. Empty if they stay where they are. */
  readonly states: readonly number[];
  readonly threads?: number;
}

export interface StepHooks {
  readonly threads?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Goes on with an extract of the survey. */
export function withExtract(staged: Staged, extract: Extract): Staged {
  const stateInputs = [...staged.stateInputs].map(
    ([state, own]) => [state, takeInputs(own, extract)] as const,
  );
  return { ...staged, survey: extract.survey, stateInputs: new Map(stateInputs) };
}
