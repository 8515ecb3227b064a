/** The report's script. The build bundles it with the plotting library, and the report carries the result. */
import { formatCount, formatFigure, formatPercent } from '../../../common/format.js';
import {
  compact,
  LEVELS,
  MISSED,
  remarkOn,
  signedPercent,
  type ReportData,
  type TargetData,
} from '../data.js';
import { html, named, type Content } from '../markup.js';
import { errorCurves, familyChart, lossChart, sampleChart, weightChart } from './charts.js';
import { BLUE, ERROR_BANDS, GREY, ORANGE, SAMPLE_BANDS } from './colours.js';
import { draw, find, key } from './dom.js';
import { showList, type List } from './list.js';
import { showMaps, type Layer } from './maps.js';
import { showReform } from './reform.js';

/** In full where there is room. */
function amount(value: number): Content {
  return html`<span class="wide">${formatFigure(value)}</span><span class="narrow">${compact(value)}</span>`;
}

function targetList(targets: TargetData): List {
  const { name, area, level, value, estimate, error, startError, remarks } = targets;
  const missed = (t: number): boolean => Math.abs(error[t]) > MISSED;
  const shownError = (t: number): Content =>
    missed(t) ? html`<b class="miss">${signedPercent(error[t])}</b>` : signedPercent(error[t]);
  return {
    texts: name.map((own, t) => `${own} @${area[t]} ${remarks[t] ?? ''}`),
    placeholder: 'Search, as in: snap @NC',
    sortBy: 4,
    subsets: new Map<string, (t: number) => boolean>([
      ['All targets', () => true],
      ['Missed by over 1%', missed],
      ...LEVELS.flatMap((own, at) =>
        level.includes(at) ? [[`Level: ${own}`, (t: number) => level[t] === at] as const] : [],
      ),
    ]),
    columns: [
      { heading: 'Target', cell: (t) => named(name[t], remarkOn(targets, t)), key: (t) => name[t] },
      { heading: 'Value', cell: (t) => amount(value[t]), key: (t) => value[t] },
      { heading: 'Estimate', cell: (t) => amount(estimate[t]), key: (t) => estimate[t] },
      { heading: 'At start', cell: (t) => signedPercent(startError[t]), key: (t) => Math.abs(startError[t]) },
      { heading: 'Error', cell: shownError, key: (t) => Math.abs(error[t]) },
    ],
  };
}

function placeLayers({ targets, areas }: ReportData): Layer[] {
  const sizes = new Map<string, number[]>();
  targets.area.forEach((area, t) => {
    if (!sizes.has(area)) sizes.set(area, []);
    sizes.get(area)?.push(Math.abs(targets.error[t]));
  });
  const layer = (title: string, of: (errors: number[]) => number): Layer => ({
    ...{ title, bands: ERROR_BANDS, format: formatPercent },
    values: new Map([...sizes].map(([area, errors]) => [area, of(errors)])),
  });
  return [
    layer('Worst error', (errors) => errors.reduce((a, b) => Math.max(a, b))),
    layer('Mean error', (errors) => errors.reduce((a, b) => a + b) / errors.length),
    {
      ...{ title: 'Effective source households', bands: SAMPLE_BANDS, format: formatCount },
      values: new Map(areas.map(({ area, effective_households }) => [area, effective_households])),
    },
  ];
}

const data = JSON.parse(find('#data').textContent) as ReportData;
const { targets, comparison, impact } = data;
const search = showList(find('#target-list'), targetList(targets));
if (impact) showReform(impact);
if (comparison) {
  const colours = [BLUE, ORANGE];
  draw(
    find('#both'),
    errorCurves([comparison.own, comparison.other], colours),
    key(['this run', 'the other'], colours),
  );
}
if (document.querySelector('#error-maps')) {
  const about =
    "A state's own targets, and its districts' in order of number. Click one to list its targets.";
  showMaps(find('#error-maps'), placeLayers(data), about, (area) => search(`@${area}`));
}
draw(find('#families'), familyChart(targets), key(ERROR_BANDS.labels, ERROR_BANDS.colours));
draw(find('#loss'), lossChart(data.loss));
draw(
  find('#progress'),
  errorCurves([targets.startError, targets.error], [GREY, BLUE]),
  key(['start weights', 'fitted'], [GREY, BLUE]),
);
draw(find('#weight-sizes'), weightChart(data.weights));
draw(find('#samples'), sampleChart(data.areas));
