/** The first thing that a report says. docs/report.md gives the rules. */
import { formatCount, formatPercent, formatPlural } from '../../common/format.js';
import type { RunRecord } from '../run.js';
import { MISSED } from './data.js';

export interface Verdict {
  readonly grade: 'good' | 'mixed' | 'poor' | 'failed';
  readonly title: string;
  readonly reasons: readonly string[];
}

const FAR = 0.1;
/** A fit is poor if more than these shares of the targets are missed, or are far out. */
const POOR = { missed: 0.5, far: 0.1 };

/** `errors` are relative, and there is one for every target, fitted or not. */
export function verdictOn(
  { gates, warnings }: Pick<RunRecord, 'gates' | 'warnings'>,
  errors: readonly number[],
): Verdict {
  const past = (limit: number): number => errors.filter((error) => !(Math.abs(error) <= limit)).length;
  const [missed, far] = [past(MISSED), past(FAR)];
  const failed = gates.filter(({ passed }) => !passed).map(({ gate }) => gate);
  const worst = errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
  const reasons = [
    failed.length > 0 && `It does not meet ${failed.join(', ')}.`,
    missed === 0
      ? `No target is missed by more than 1%.`
      : `It misses ${formatCount(missed)} of ${formatPlural(errors.length, 'target')} by more than 1%` +
        `${far > 0 ? ` and ${formatCount(far)} by more than 10%` : ''}; the worst is ${formatPercent(worst)} out.`,
    warnings.length > 0 && `Read ${formatPlural(warnings.length, 'warning')} below before using the weights.`,
  ].filter((reason) => reason !== false);

  if (failed.length > 0) return { grade: 'failed', title: 'This run fails what its job requires', reasons };
  if (missed > POOR.missed * errors.length || far > POOR.far * errors.length)
    return { grade: 'poor', title: 'These weights fit the targets poorly', reasons };
  if (missed > 0) return { grade: 'mixed', title: 'Most targets are met, and some are missed', reasons };
  if (warnings.length > 0) return { grade: 'mixed', title: 'Every target is met, with warnings', reasons };
  return { grade: 'good', title: 'Every target is met', reasons };
}
