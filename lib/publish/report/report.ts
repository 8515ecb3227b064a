/** A run's report: one HTML file that needs nothing else. The same run gives the same bytes. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { formatPlural } from '../../common/format.js';
import { builtFile } from '../../common/paths.js';
import { areaFigures } from '../diagnose/areas.js';
import type { Run } from '../run.js';
import { compareRuns, type OtherRun } from './comparison.js';
import type { LossPoint, ReportData } from './data.js';
import { targetData, weightBins } from './gather.js';
import { describeImpact, type NamedImpact } from './impact.js';
import { html, Markup } from './markup.js';
import { fitSections, opening } from './sections.js';

export interface ReportParts {
  readonly loss: readonly LossPoint[];
  readonly other?: OtherRun;
  readonly impact?: NamedImpact;
}

export async function renderReport(run: Run, { loss, other, impact }: ReportParts): Promise<string> {
  const [script, style] = await Promise.all(
    ['page.js', 'style.css'].map((name) => readFile(builtFile(`lib/publish/report/${name}`), 'utf8')),
  );
  const comparison = other && compareRuns(run, other);
  const reform = impact && describeImpact(impact);
  const data: ReportData = {
    targets: targetData(run),
    areas: areaFigures(run.kept).map(({ area, level, records, effective_households }) => ({
      ...{ area, level, records },
      effective_households: Number(effective_households.toFixed(1)),
    })),
    weights: weightBins(run.kept.weight),
    loss,
    comparison: comparison?.data,
    impact: reform?.data,
  };
  const sections = [
    reform?.section,
    comparison?.section,
    ...fitSections(run.record, data.areas.length > 1),
  ].filter((section) => section !== undefined);
  // Should any text ever escape its quoting, the browser would still run no other script, and fetch nothing.
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:`;
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Calibration report</title>
        <link rel="icon" href="data:," />
        ${new Markup(`<style>${style}</style>`)}
      </head>
      <body>
        <header>
          <div>
            <h1>Calibration report</h1>
            <p class="about">${describeJob(run)}</p>
          </div>
          <nav>${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>
        </header>
        <main>
          ${opening(run.record, data.targets)}
          <noscript><p class="card">The charts and the list of targets need JavaScript.</p></noscript>
          ${sections.map(
            ({ id, title, body }) =>
              html`<section id="${id}">
                <h2>${title}</h2>
                ${body}
              </section>`,
          )}
        </main>
        ${new Markup(`<script type="application/json" id="data">${json}</script><script>${script}</script>`)}
      </body>
    </html>`.source;
}

function describeJob({ record, survey }: Run): string {
  const { year, clones, seed, fit } = record.job as {
    year: number;
    clones: number;
    seed: number;
    fit: { method: string };
  };
  const size = `${formatPlural(survey.household.ids.length, 'household')} × ${formatPlural(clones, 'clone')}`;
  return [year, size, `method ${fit.method}`, `seed ${seed}`, `Steelyard ${record.steelyard}`].join(' · ');
}
