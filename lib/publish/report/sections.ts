/** The parts of a report about the fit. Words and tables are here; the script draws into each `figure`. */
import { formatCount, formatFigure, formatPercent, formatPlural } from '../../common/format.js';
import type { Gate } from '../diagnose/schema.js';
import type { RunRecord } from '../run.js';
import { compact, MISSED, remarkOn, signedPercent, type TargetData } from './data.js';
import { breakable, html, named, table, tiles, type Content, type Markup } from './markup.js';
import { verdictOn } from './verdict.js';

const ROWS_SHOWN = 5;

export interface Section {
  readonly id: string;
  readonly title: string;
  readonly body: Markup;
}

export function card(title: string, about: string, content: Content): Markup {
  return html`<div class="card">
    <h3>${title}</h3>
    <p class="about">${about}</p>
    ${content}
  </div>`;
}

export function figure(id: string): Markup {
  return html`<figure id="${id}"></figure>`;
}

/** The first few rows, and how many more there are. */
export function shortTable<Item>(
  headings: readonly string[],
  items: readonly Item[],
  row: (item: Item) => Content[],
  text = false,
): Markup {
  if (items.length === 0) return html`<p>None.</p>`;
  const more = items.length - ROWS_SHOWN;
  return html`${table(headings, items.slice(0, ROWS_SHOWN).map(row), text)}
  ${more > 0 && html`<p class="about">And ${formatCount(more)} more.</p>`}`;
}

export function opening(record: RunRecord, targets: TargetData): Markup {
  const { grade, title, reasons } = verdictOn(record, targets.error);
  const { summary, findings, warnings, gates } = record;
  const missed = [...targets.error.keys()]
    .filter((t) => Math.abs(targets.error[t]) > MISSED)
    .sort((a, b) => Math.abs(targets.error[b]) - Math.abs(targets.error[a]));
  const missRow = (t: number): Content[] => [
    named(targets.name[t], remarkOn(targets, t)),
    ...[targets.value[t], targets.estimate[t]].map(compact),
    html`<b class="miss">${signedPercent(targets.error[t])}</b>`,
  ];
  const list = html`<ul class="warnings">
    ${warnings.map((warning) => html`<li>${breakable(warning)}</li>`)}
  </ul>`;
  return html`<div id="verdict" class="${grade}">
      <h2>${title}</h2>
      <p>${reasons.join(' ')}</p>
      <p class="about">
        Meeting the targets that it was fitted to does not show that a run is right about anything else.
        <code>steelyard holdout</code> measures that.
      </p>
    </div>
    ${tiles([
      [formatPercent(summary.within_1_percent), `of ${formatPlural(summary.targets, 'target')} within 1%`],
      [formatPercent(summary.median_error), `median error; the mean is ${formatPercent(summary.mean_error)}`],
      [
        formatCount(summary.records),
        `records, with an effective sample size of ${formatCount(summary.effective_sample_size)}`,
      ],
      [formatCount(findings.effective_households), 'effective source households, counting clones as one'],
    ])}
    ${missed.length > 0 && card('Worst misses', 'Targets missed by more than 1%.', shortTable(['Target', 'Value', 'Estimate', 'Error'], missed, missRow))}
    ${warnings.length > 0 && card('Warnings', 'As the run printed them.', list)}
    ${gates.length > 0 && card('Gates', 'What the job requires.', table(['Gate', 'Required', 'Found', 'Result'], gates.map(gateRow)))}`;
}

function gateRow({ gate, required, found, passed }: Gate): Content[] {
  const shown = [required, found].map((value) =>
    typeof value === 'number' ? formatFigure(value) : String(value),
  );
  return [named(gate), ...shown, passed ? 'passed' : html`<b class="miss">failed</b>`];
}

export function fitSections({ findings }: RunRecord, hasPlaces: boolean): Section[] {
  const { dominated, drift, opposed, weakest_area: weakest } = findings;
  const places = { id: 'places', title: 'Places', body: html`<div class="card" id="error-maps"></div>` };
  const fit = html`<div class="cards">
      ${card('Error by family and level', 'A family is a variable with those that its filter tests. The worst come first.', figure('families'))}
      <div class="stack">
        ${card('Loss', 'The mean squared relative error of all targets, from the start weights to the last.', figure('loss'))}
        ${card('Before and after', 'The share of targets within each error.', figure('progress'))}
      </div>
    </div>
    ${card(
      'Targets at odds',
      'Meeting one of a pair would move the other further away.',
      shortTable(
        ['Target', 'Pulls against'],
        opposed,
        ({ target, against }) => [named(target), named(against)],
        true,
      ),
    )}`;
  const weights = html`<div class="cards">
    ${card('Weights', 'How many households each kept record stands for.', figure('weight-sizes'))}
    ${card('Effective sample size by area', `In source households. The least is ${formatCount(weakest.effective_households)}, in ${weakest.area}.`, figure('samples'))}
    ${card(
      'Dominant households',
      'Targets that rest largely on the clones of one household.',
      shortTable(['Target', 'Household', 'Share'], dominated, ({ target, household_id, share }) => [
        named(target),
        household_id,
        formatPercent(share),
      ]),
    )}
    ${card(
      'Drift',
      'What the fit did to totals that have no target.',
      shortTable(['Variable', 'Start', 'End', 'Change'], drift, ({ variable, start, end, change }) => [
        named(variable),
        compact(start),
        compact(end),
        signedPercent(change),
      ]),
    )}
  </div>`;
  return [
    ...(hasPlaces ? [places] : []),
    { id: 'fit', title: 'Fit', body: fit },
    { id: 'weights', title: 'Weights', body: weights },
    { id: 'targets', title: 'Targets', body: html`<div class="card" id="target-list"></div>` },
  ];
}
