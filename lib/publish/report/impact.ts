/** The part of a report about a reform. */
import type { SummaryTable } from '../../analysis/summary-table.js';
import { formatPercent } from '../../common/format.js';
import { compact, signedPoints, type ImpactRow, type ReportData } from './data.js';
import { html, tiles } from './markup.js';
import { card, figure, type Section } from './sections.js';

export interface NamedImpact {
  readonly name: string;
  readonly overall: SummaryTable;
  /** By `decile`, and by `state` and `district` where the run has them. */
  readonly by: ReadonlyMap<string, SummaryTable>;
  readonly warnings: readonly string[];
}

export function describeImpact({ name, overall, by, warnings }: NamedImpact): {
  section: Section;
  data: ReportData['impact'];
} {
  const of = (column: string): number => overall.figures.get(column)?.[0] ?? NaN;
  const areas = [...rowsOf(by.get('state')), ...rowsOf(by.get('district'))];
  const cautions = [...warnings, ...[overall, ...by.values()].flatMap((table) => table.warnings)];
  const rate = (column: string, label: string): [string, string][] =>
    Number.isNaN(of(`${column}_baseline`))
      ? []
      : [[signedPoints(of(`${column}_change`)), `${label}, from ${formatPercent(of(`${column}_baseline`))}`]];
  const gini = of('gini_change');
  const body = html`<p class="about">
      <span class="name">${name}</span>, against present law. Weights, take-up and behaviour are held fixed.
    </p>
    ${tiles([
      [`$${compact(Math.abs(of('cost')))}`, of('cost') < 0 ? 'raised in a year' : 'cost in a year'],
      [formatPercent(of('winners')), `of people gain, and ${formatPercent(of('losers'))} lose`],
      ...rate('poverty_rate', 'poverty'),
      ...rate('child_poverty_rate', 'child poverty'),
      [`${gini < 0 ? '−' : '+'}${Math.abs(gini).toFixed(4)}`, `Gini, from ${of('gini_baseline').toFixed(3)}`],
    ])}
    <div class="cards">
      ${card('Change by decile', 'The mean for a household. Each decile is a tenth of people, by income for its size.', figure('decile-change'))}
      ${card('Winners and losers', 'The share of people whose household gains or loses $1 or more.', figure('decile-winners'))}
    </div>
    ${
      cautions.length > 0 &&
      html`<ul class="card warnings">
        ${cautions.map((caution) => html`<li>${caution}</li>`)}
      </ul>`
    }
    ${
      areas.length > 0 &&
      html`<div class="card" id="impact-maps"></div>
        <div class="card" id="impact-list"></div>`
    }`;
  return {
    section: { id: 'reform', title: 'Reform', body },
    data: { deciles: rowsOf(by.get('decile')), areas },
  };
}

function rowsOf(table?: SummaryTable): ImpactRow[] {
  if (!table) return [];
  return table.groups.map((group, row) => ({
    group,
    figures: Object.fromEntries(
      [...table.figures].map(([name, values]) => [name, Number(values[row].toPrecision(6))]),
    ),
  }));
}
