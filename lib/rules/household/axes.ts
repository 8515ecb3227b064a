/** Axes sweep inputs over a grid, with a copy of the situation at each point. */
import { checkLimit } from '../../common/limits.js';
import { isRecord } from '../../common/shape.js';
import type { Path } from '../../common/yaml.js';
import { parsePeriod } from '../engine/period.js';
import type { RuleSystem } from '../engine/system.js';
import { checkInput, findVariable, type Report, type Situation, type Slot } from './situation.js';

export interface Grid {
  readonly points: number;
  readonly sweeps: readonly (Slot & { valueAt(point: number): number })[];
}

export const ONE_POINT: Grid = { points: 1, sweeps: [] };

interface Axis extends Slot {
  readonly count: number;
  readonly min: number;
  readonly max: number;
}

const KEYS = ['name', 'count', 'min', 'max', 'period', 'index'];

/** The outer list's items cross each other; the axes within one item move together. */
export function parseAxes(data: unknown, situation: Situation, system: RuleSystem, report: Report): Grid {
  if (!Array.isArray(data)) {
    report(['axes'], '"axes" must be a list of lists of axes');
    return ONE_POINT;
  }
  const dimensions = (data as unknown[]).flatMap((item, at) => {
    const axes = (Array.isArray(item) ? (item as unknown[]) : [item]).flatMap(
      (axis, within) => parseAxis(axis, ['axes', at, within], situation, system, report) ?? [],
    );
    if (axes.some(({ count }) => count !== axes[0].count))
      report(['axes', at], 'axes that move together need the same count');
    return axes.length > 0 ? [axes] : [];
  });
  // PolicyEngine lays the grid out as NumPy's meshgrid does: the second dimension is the slowest, then the first.
  const slowestFirst = [...dimensions.slice(0, 2).reverse(), ...dimensions.slice(2)];
  let points = 1;
  const sweeps = slowestFirst.toReversed().flatMap((axes) => {
    const stride = points;
    points *= axes[0].count;
    return axes.map(({ count, min, max, ...slot }) => ({
      ...slot,
      valueAt: (point: number) =>
        min + ((max - min) * (Math.floor(point / stride) % count)) / Math.max(1, count - 1),
    }));
  });
  checkLimit('sweptPeople', points * situation.units.person.names.length);
  return { points, sweeps };
}

function parseAxis(
  data: unknown,
  path: Path,
  situation: Situation,
  system: RuleSystem,
  report: Report,
): Axis | undefined {
  const refuse = (why: string): undefined => report(path, why) as undefined;
  if (!isRecord(data) || typeof data.name !== 'string')
    return refuse('an axis needs a name, count, min and max');
  const odd = Object.keys(data).find((key) => !KEYS.includes(key));
  if (odd !== undefined) return refuse(`an axis has only the keys ${KEYS.join(', ')}`);
  const variable = findVariable(system, data.name, path, report);
  if (!variable) return undefined;
  const { count, min, max, index = 0, period: key } = data;
  const period =
    key === undefined ? { month: 0 } : parsePeriod(typeof key === 'string' ? key : JSON.stringify(key));
  const isWhole = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;
  if (variable.type !== 'number') return refuse(`${variable.name} is not a number, so it cannot be swept`);
  if (!isWhole(count) || count === 0) return refuse('count must be a whole number of 1 or more');
  if (!period) return refuse('period must be a year or a month, as 2024 or 2024-06');
  const { length } = situation.units[variable.entity].names;
  if (!isWhole(index) || index >= length)
    return refuse(`index must be a whole number from 0 to ${length - 1}`);
  if (!Number.isFinite(min) || !Number.isFinite(max)) return refuse('min and max must be numbers');
  const slot = { variable, unit: index, ...period, path };
  return checkInput(slot, min, report) === undefined
    ? undefined
    : { ...slot, count, min: Number(min), max: Number(max) };
}
