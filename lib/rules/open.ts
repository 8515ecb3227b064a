import { InputError } from '../common/errors.js';
import type { Survey } from '../survey/survey.js';
import { bindRules } from './engine/bind.js';
import type { RuleSystem } from './engine/system.js';
import type { Rules } from './rules.js';
import { US_RULES } from './us/system.js';

export interface RulesOptions {
  /** Default: `builtin`. A rule system of your own runs on the built-in engine. */
  readonly engine?: 'builtin' | 'policyengine-us' | RuleSystem;
  readonly year: number;
  readonly survey: Survey;
}

/** Cheap: parameters are read, and the year is checked, only when a formula needs one. */
export async function openRules({ engine = 'builtin', year, survey }: RulesOptions): Promise<Rules> {
  if (engine === 'policyengine-us') throw new InputError('this version has only the built-in rules');
  return bindRules(engine === 'builtin' ? US_RULES : engine, year, survey);
}
