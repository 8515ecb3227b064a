/** A run beside another. Errors are compared on the targets that both have. */
import { formatCount, formatPercent, formatPlural } from '../../common/format.js';
import type { Run } from '../run.js';
import { median, relativeErrors } from '../summary.js';
import { MISSED, signedPercent, type ReportData } from './data.js';
import { rounded } from './gather.js';
import { html, named, table, type Markup } from './markup.js';
import { card, figure, shortTable, type Section } from './sections.js';

export interface OtherRun {
  readonly name: string;
  readonly run: Run;
}

/** A smaller change in a relative error is not listed. */
const NOTICEABLE = 0.001;

export function compareRuns(
  own: Run,
  { name, run: other }: OtherRun,
): { section: Section; data: ReportData['comparison'] } {
  const pairs = pairTargets(own, other);
  const [ours, theirs] = [own, other].map(({ targets, estimate }, side) => {
    const errors = relativeErrors(targets, estimate);
    return pairs.map((pair) => errors[pair[side]]);
  });
  const sizes = [ours, theirs].map((errors) => errors.map(Math.abs));
  const onShared = (of: (errors: number[]) => number): string[] =>
    sizes.map((errors) => (errors.length > 0 ? formatPercent(of(errors)) : '–'));
  const within = (limit: number): string[] =>
    onShared((errors) => errors.filter((size) => size <= limit).length / errors.length);
  const whole = (of: (run: Run) => number): string[] => [own, other].map((run) => formatCount(of(run)));
  const summary = table(
    ['', 'This run', 'The other'],
    [
      ['Median error', ...onShared(median)],
      ['Within 1%', ...within(MISSED)],
      ['Within 10%', ...within(0.1)],
      ['Targets in all', ...whole(({ targets }) => targets.length)],
      ['Records', ...whole(({ record }) => record.summary.records)],
      ['Effective sample size', ...whole(({ record }) => record.summary.effective_sample_size)],
      ['Effective source households', ...whole(({ record }) => record.findings.effective_households)],
      ['Warnings', ...whole(({ record }) => record.warnings.length)],
    ],
  );
  const moved = (direction: number): Markup => {
    const change = (at: number): number => direction * (sizes[0][at] - sizes[1][at]);
    const rows = [...pairs.keys()]
      .filter((at) => change(at) >= NOTICEABLE)
      .sort((a, b) => change(b) - change(a));
    return shortTable(['Target', 'This run', 'The other'], rows, (at) => [
      named(own.targets[pairs[at][0]].name),
      signedPercent(ours[at]),
      signedPercent(theirs[at]),
    ]);
  };
  const revalued = pairs.filter(([a, b]) => own.targets[a].value !== other.targets[b].value).length;
  const about =
    `Errors are on the ${formatPlural(pairs.length, 'target')} that both have.` +
    (revalued > 0
      ? ` The value differs for ${formatCount(revalued)} of those, and each run is held to its own.`
      : '');
  const body = html`<div class="cards">
    ${card(`Against the run “${name}”`, about, summary)}
    ${card('Errors in both', 'The share of targets within each error.', figure('both'))}
    ${card('Worse in this run', 'By a tenth of a point or more.', moved(1))}
    ${card('Better in this run', 'By a tenth of a point or more.', moved(-1))}
  </div>`;
  return {
    section: { id: 'comparison', title: 'Comparison', body },
    data: { own: rounded(sizes[0], 4), other: rounded(sizes[1], 4) },
  };
}

/** By name. Where a name is repeated, the first goes with the first. */
function pairTargets(own: Run, other: Run): [number, number][] {
  const waiting = new Map<string, number[]>();
  other.targets.forEach(({ name }, t) => waiting.get(name)?.push(t) ?? waiting.set(name, [t]));
  return own.targets.flatMap(({ name }, t) => {
    const partner = waiting.get(name)?.shift();
    return partner === undefined ? [] : [[t, partner]];
  });
}
