/** From a run to the figures that its report shows. */
import { formatPercent } from '../../common/format.js';
import { areaName } from '../../geography/area.js';
import type { Target } from '../../targets/target.js';
import type { Run } from '../run.js';
import { relativeErrors } from '../summary.js';
import { LEVELS, MISSED, type Bin, type TargetData } from './data.js';

const BINS_IN_A_DECADE = 8;
/** Lighter records than this share of the heaviest go in the first bin. */
const LEAST_WEIGHT = 1e-8;

export function rounded(values: ArrayLike<number>, digits: number): number[] {
  return Array.from(values, (value) => Number(value.toPrecision(digits)));
}

export function targetData(run: Run): TargetData {
  const { targets, estimate, startEstimate } = run;
  const errors = relativeErrors(targets, estimate);
  const families = new Map<string, number>();
  const familyOf = ({ variable, filter }: Target): number => {
    const tested = [...new Set(filter.map((term) => term.variable))].sort();
    const name = tested.length > 0 ? `${variable} by ${tested.join(', ')}` : variable;
    if (!families.has(name)) families.set(name, families.size);
    return families.get(name) as number;
  };
  const family = targets.map(familyOf);
  return {
    name: targets.map(({ name }) => name),
    area: targets.map(({ area }) => areaName(area)),
    level: targets.map(({ area }) => LEVELS.findIndex((level) => level === area.level || level === 'other')),
    family,
    families: [...families.keys()],
    value: rounded(
      targets.map(({ value }) => value),
      10,
    ),
    estimate: rounded(estimate, 10),
    error: rounded(errors, 6),
    startError: rounded(relativeErrors(targets, startEstimate), 4),
    remarks: remarksOn(run, errors),
  };
}

function remarksOn(
  { targets, support, opponent, record }: Run,
  errors: Float64Array,
): Record<number, string> {
  const dominated = new Map(record.findings.dominated.map((entry) => [entry.target, entry]));
  const remarks: Record<number, string> = {};
  targets.forEach(({ name, importance }, t) => {
    const missed = Math.abs(errors[t]) > MISSED;
    const dominant = dominated.get(name);
    const remark = [
      importance === 0 && 'not fitted',
      missed && support[t] === 0 && 'no record contributes',
      missed && opponent[t] >= 0 && `pulls against ${targets[opponent[t]].name}`,
      dominant && `household ${dominant.household_id} is ${formatPercent(dominant.share)} of it`,
    ].filter(Boolean);
    if (remark.length > 0) remarks[t] = remark.join('; ');
  });
  return remarks;
}

/** On a logarithmic scale, so only weights above 0 are counted. */
export function weightBins(weights: Float64Array): Bin[] {
  const floor = LEAST_WEIGHT * weights.reduce((most, weight) => Math.max(most, weight), 0);
  const counts = new Map<number, number>();
  for (const weight of weights) {
    if (!(weight > 0)) continue;
    const bin = Math.floor(Math.log10(Math.max(weight, floor)) * BINS_IN_A_DECADE);
    counts.set(bin, (counts.get(bin) ?? 0) + 1);
  }
  const edge = (bin: number): number => Number((10 ** (bin / BINS_IN_A_DECADE)).toPrecision(4));
  return [...counts].map(([bin, records]) => ({ from: edge(bin), to: edge(bin + 1), records }));
}
