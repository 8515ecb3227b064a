/** The few lines that end a run: how well it fits, and what it missed, worst first. */
import { formatCount, formatFigure, formatPercent, formatPlural } from '../common/format.js';
import type { Run, Summary } from './run.js';
import { median, relativeErrors } from './summary.js';

const WORST_SHOWN = 5;
const MISSED = 0.01;

export function headline(summary: Summary, byLevel = ''): string[] {
  return [
    `Kept ${formatPlural(summary.records, 'record')}, with an effective sample size of ${formatCount(summary.effective_sample_size)}.`,
    `Of ${formatPlural(summary.targets, 'target')}, ${formatPercent(summary.within_1_percent)} are within 1% and ` +
      `${formatPercent(summary.within_10_percent)} within 10%.`,
    `Median error ${formatPercent(summary.median_error)}${byLevel}.`,
  ];
}

export function warningLines(warnings: readonly string[]): string[] {
  return warnings.length > 0 ? ['', ...warnings.map((warning) => `Warning: ${warning}`)] : [];
}

export function closingSummary(run: Pick<Run, 'record' | 'targets' | 'estimate' | 'support'>): string {
  const { record, targets, estimate, support } = run;
  const errors = relativeErrors(targets, estimate);
  const levels = (['national', 'state', 'district'] as const).flatMap((level) => {
    const sizes = errors.filter((_, t) => targets[t].area.level === level).map(Math.abs);
    return sizes.length > 0 ? [`${level} ${formatPercent(median(sizes))}`] : [];
  });
  const lines = headline(record.summary, levels.length > 1 ? ` (${levels.join(', ')})` : '');
  const missed = [...errors.keys()]
    .filter((t) => Math.abs(errors[t]) > MISSED)
    .sort((a, b) => Math.abs(errors[b]) - Math.abs(errors[a]));
  if (missed.length > 0) {
    lines.push('', `${formatPlural(missed.length, 'target')} missed by more than 1%, worst first:`);
    for (const t of missed.slice(0, WORST_SHOWN)) {
      const note =
        support[t] === 0 ? ', as no record contributes' : targets[t].importance === 0 ? ', not fitted' : '';
      const error = `${errors[t] > 0 ? '+' : ''}${formatPercent(errors[t])}`.padStart(9);
      lines.push(
        `${error}  ${targets[t].name}: ${formatFigure(estimate[t])} against ${formatFigure(targets[t].value)}${note}`,
      );
    }
    if (missed.length > WORST_SHOWN)
      lines.push(`The other ${formatCount(missed.length - WORST_SHOWN)} are in diagnostics.csv.`);
  }
  return [...lines, ...warningLines(record.warnings)].join('\n');
}
