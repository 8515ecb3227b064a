import type { Survey } from '../survey/survey.js';
import { bindRules } from './engine/bind.js';
import { applyReform, type Reform } from './engine/reform.js';
import type { RuleSystem } from './engine/system.js';
import type { Rules } from './rules.js';
import { US_RULES } from './us/system.js';

export interface RulesOptions {
  /** Default: `builtin`. A rule system of your own runs on the built-in engine. */
  readonly engine?: 'builtin' | 'policyengine-us' | RuleSystem;
  readonly year: number;
  readonly survey: Survey;
  readonly reform?: Reform;
}

/** Cheap: parameters are read, and the year is checked, only when a formula needs one. */
export async function openRules({ engine = 'builtin', year, survey, reform }: RulesOptions): Promise<Rules> {
  if (engine === 'policyengine-us') {
    const { openPolicyEngine } = await import('./policyengine/open.js');
    return openPolicyEngine({ year, survey, reform });
  }
  const system = engine === 'builtin' ? US_RULES : engine;
  return bindRules(reform ? applyReform(system, reform, year) : system, year, survey);
}
