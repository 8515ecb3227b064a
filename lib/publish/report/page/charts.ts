/** The charts of a fit. Each is a function of its width. */
import * as Plot from '@observablehq/plot';
import { formatCount, formatPercent } from '../../../common/format.js';
import { compact, LEVELS, type AreaData, type Bin, type LossPoint, type TargetData } from '../data.js';
import { bandOf, BLUE, ERROR_BANDS, STYLE } from './colours.js';

export type Chart = (width: number) => Element;

export const FRAME = { height: 220, marginLeft: 46, marginTop: 26, marginBottom: 38, style: STYLE };
export const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

/** Below this, a loss or an error is rounding. */
const LEAST = { loss: 1e-14, error: 1e-6 };
const FAMILIES_IN_A_LEVEL = 7;
const FAMILY_HEIGHT = 32;

export function lossChart(points: readonly LossPoint[]): Chart {
  const at = { x: 'epoch', y: ({ loss }: LossPoint) => Math.max(loss, LEAST.loss) };
  const title = ({ epoch, loss }: LossPoint): string => `epoch ${epoch}: ${loss.toPrecision(3)}`;
  return (width) =>
    Plot.plot({
      ...{ ...FRAME, width },
      x: {
        label: 'Epoch',
        ticks: width / 90,
        tickFormat: (epoch: number) => (epoch % 1 ? '' : formatCount(epoch)),
      },
      y: {
        type: 'log',
        grid: true,
        label: null,
        ...powersOfTen(points.map(at.y), 6),
        tickFormat: (loss: number) => loss.toExponential(0),
      },
      marks: [
        Plot.line(points, { ...at, stroke: BLUE, strokeWidth: 2 }),
        Plot.dot(points, { ...at, fill: BLUE, title, tip: true }),
      ],
    });
}

/** For each series of errors, the share that lies within each size. */
export function errorCurves(series: readonly (readonly number[])[], colours: readonly string[]): Chart {
  const sizes = Array.from({ length: 121 }, (_, step) => LEAST.error * 10 ** (step / 20));
  const curves = series.map((errors) => {
    const sorted = Float64Array.from(errors, Math.abs).sort();
    let within = 0;
    return sizes.map((size) => {
      while (sorted[within] <= size) within++;
      return { size, share: within / sorted.length };
    });
  });
  const title = ({ size, share }: { size: number; share: number }): string =>
    `${formatPercent(share)} within ${percent(size)}`;
  return (width) =>
    Plot.plot({
      ...{ ...FRAME, width, marginTop: 12 },
      x: {
        type: 'log',
        label: 'Error',
        ticks: width < 420 ? [1e-4, 0.01, 1] : [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1],
        tickFormat: percent,
      },
      y: { domain: [0, 1], grid: true, label: null, ticks: 4, tickFormat: percent },
      marks: [
        ...curves.map((curve, at) =>
          Plot.line(curve, { x: 'size', y: 'share', stroke: colours[at], strokeWidth: 2 }),
        ),
        Plot.tip(curves.flat(), Plot.pointer({ x: 'size', y: 'share', title })),
      ],
    });
}

interface Family {
  readonly name: string;
  readonly isLevel?: boolean;
  /** How many of its targets are in each band of error. */
  readonly counts: number[];
}

/** Each level, followed by its worst families. */
function familiesOf(targets: TargetData): Family[] {
  const empty = (): number[] => ERROR_BANDS.colours.map(() => 0);
  const badness = ({ counts }: Family): number =>
    counts.reduce((sum, count, band) => sum + count * 10 ** band, 0) /
    counts.reduce((sum, count) => sum + count);
  return LEVELS.flatMap((name, level) => {
    const all = { name: `All ${name} targets`, isLevel: true, counts: empty() };
    const families = new Map<number, Family>();
    targets.error.forEach((error, t) => {
      if (targets.level[t] !== level) return;
      const family = families.get(targets.family[t]) ?? {
        name: targets.families[targets.family[t]],
        counts: empty(),
      };
      families.set(targets.family[t], family);
      for (const { counts } of [all, family]) counts[bandOf(ERROR_BANDS, Math.abs(error))]++;
    });
    const worst = [...families.values()]
      .sort((a, b) => badness(b) - badness(a))
      .slice(0, FAMILIES_IN_A_LEVEL);
    return worst.length > 0 ? [all, ...worst] : [];
  });
}

export function familyChart(targets: TargetData): Chart {
  let gaps = -0.5;
  const rows = familiesOf(targets).map((family, row) => ({
    ...family,
    y: row + (gaps += family.isLevel ? 0.5 : 0),
    size: family.counts.reduce((sum, count) => sum + count),
  }));
  const bars = rows.flatMap(({ name, counts, size, y }) => {
    let x = 0;
    return counts.map((count, band) => ({
      ...{ x1: x, x2: (x += count / size), y1: y + 0.58, y2: y + 0.9 },
      colour: ERROR_BANDS.colours[band],
      title: `${name}: ${formatCount(count)} ${ERROR_BANDS.labels[band]}`,
    }));
  });
  const height = rows.length + gaps;
  return (width) => {
    const label = { y: ({ y }: { y: number }) => y + 0.3 };
    const names = {
      ...label,
      x: 0,
      text: 'name',
      textAnchor: 'start',
      textOverflow: 'ellipsis',
      lineWidth: (width - 50) / 12,
    } as const;
    return Plot.plot({
      ...{ width, height: height * FAMILY_HEIGHT, margin: 0, style: STYLE },
      x: { axis: null, domain: [0, 1] },
      y: { axis: null, domain: [height, 0] },
      marks: [
        Plot.rect(bars, { x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2', fill: 'colour', title: 'title' }),
        Plot.text(
          rows.filter(({ isLevel }) => isLevel),
          { ...names, fontWeight: 700 },
        ),
        Plot.text(
          rows.filter(({ isLevel }) => !isLevel),
          names,
        ),
        Plot.text(rows, {
          ...label,
          x: 1,
          text: ({ size }: { size: number }) => formatCount(size),
          textAnchor: 'end',
        }),
      ],
    });
  };
}

export function weightChart(bins: readonly Bin[]): Chart {
  const title = ({ from, to, records }: Bin): string =>
    `${formatCount(records)} from ${compact(from)} to ${compact(to)}`;
  return (width) =>
    Plot.plot({
      ...{ ...FRAME, width },
      x: {
        type: 'log',
        label: 'Weight',
        ...powersOfTen(
          bins.flatMap(({ from, to }) => [from, to]),
          width / 70,
        ),
        tickFormat: compact,
      },
      y: { label: 'Records', grid: true, ticks: 4, tickFormat: wholeTicks },
      marks: [
        Plot.rectY(bins, { x1: 'from', x2: 'to', y: 'records', fill: BLUE, insetLeft: 1, title, tip: true }),
        Plot.ruleY([0]),
      ],
    });
}

/** For the finest areas that the run has, which come last. */
export function sampleChart(areas: readonly AreaData[]): Chart {
  const { level } = areas[areas.length - 1];
  const finest = areas
    .filter((area) => area.level === level)
    .sort((a, b) => a.effective_households - b.effective_households);
  const title = ({ area, records, effective_households }: AreaData): string =>
    `${area}: ${formatCount(effective_households)}, from ${formatCount(records)} records`;
  return (width) =>
    Plot.plot({
      ...{ ...FRAME, width },
      x: {
        domain: finest.map(({ area }) => area),
        label: level === 'national' ? null : `Each ${level}, from the weakest`,
        padding: finest.length > 60 ? 0 : 0.2,
        round: false,
        ...(finest.length > width / 60 && { ticks: [] }),
      },
      y: { label: 'Effective households', grid: true, ticks: 4, tickFormat: compact },
      marks: [
        Plot.barY(finest, {
          x: 'area',
          y: 'effective_households',
          fill: BLUE,
          shapeRendering: 'crispEdges',
          title,
          tip: true,
        }),
        Plot.ruleY([0]),
      ],
    });
}

function wholeTicks(count: number): string {
  return Number.isInteger(count) ? compact(count) : '';
}

/** A logarithmic scale around some values, with no more ticks than there is room for. */
function powersOfTen(values: readonly number[], room: number): { domain: number[]; ticks: number[] } {
  const powers = values.length > 0 ? values.map(Math.log10) : [0];
  const low = Math.floor(Math.min(...powers));
  const span = Math.max(1, Math.ceil(Math.max(...powers)) - low);
  const step = Math.ceil(span / room);
  const ticks = Array.from({ length: Math.floor(span / step) + 1 }, (_, at) => 10 ** (low + at * step));
  return { domain: [10 ** low, 10 ** (low + span)], ticks };
}
