import { InputError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import type { Rules } from '../rules/rules.js';
import type { Survey } from '../survey/survey.js';
import { quoted } from '../tables/table.js';
import { matchesLabel, whyIncomparable } from './compare.js';
import { UNIT_COUNTS } from './counts.js';
import { withoutCounty } from './county.js';
import { DISTRICT_VARIABLE } from './geography.js';
import type { PublishedTarget, Term } from './target.js';

type Vocabulary = Pick<Rules, 'variables' | 'explainMissing'>;

const LABELS_SHOWN = 12;

/**
 * Refuses the first target that the rules could not evaluate, or that a slip would turn into a row of zeros.
 * `survey` supplies the labels of any stored text column for which the rules list none.
 */
export function checkMeasures(
  targets: Iterable<Pick<PublishedTarget, 'variable' | 'filter' | 'place'>>,
  rules: Vocabulary,
  survey?: Survey,
): void {
  for (const { variable, filter, place } of targets) {
    const why = whyNotAddable(variable, rules);
    if (why) throw new InputError(why, { ...place, column: 'variable' });
    for (const term of withoutCounty({ variable, filter }).filter) {
      const why = whyNotTestable(term, rules, survey);
      if (why) throw new InputError(why, { ...place, column: 'filter' });
    }
  }
}

function whyNotAddable(variable: string, rules: Vocabulary): string | undefined {
  if (UNIT_COUNTS.has(variable)) return undefined;
  const info = rules.variables.get(variable);
  if (!info) {
    const counts = /count|^(people|persons|households|population)$/.test(variable)
      ? ` (units are counted by ${[...UNIT_COUNTS.keys()].join(', ')})`
      : '';
    return rules.explainMissing(variable) + counts;
  }
  if (info.kind !== 'text') return undefined;
  return `${variable} holds text, which cannot be added up; use ${info.entity}_count with a filter on it`;
}

function whyNotTestable(term: Term, rules: Vocabulary, survey?: Survey): string | undefined {
  const { variable, value } = term;
  if (variable === DISTRICT_VARIABLE) return 'a district belongs in the area, not in the filter';
  const info = rules.variables.get(variable);
  if (!info) {
    return UNIT_COUNTS.has(variable)
      ? `${variable} counts units for a target, and is not a variable that a filter can test`
      : rules.explainMissing(variable);
  }
  const why = whyIncomparable(term, info.kind);
  const stored = survey?.[info.entity].columns.get(variable);
  const labels = info.labels ?? (stored?.kind === 'text' ? stored.labels : undefined);
  if (why || !labels || labels.some((label) => matchesLabel(value, label))) return why;
  const shown = labels.slice(0, LABELS_SHOWN).join(', ') + (labels.length > LABELS_SHOWN ? ', …' : '');
  return `${variable} has no label ${quoted(String(value))} (it has ${shown})${didYouMean(String(value), labels)}`;
}
