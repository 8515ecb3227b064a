/** Sets the totals that the files give against the fit's estimates. */
import { formatPlural } from '../../common/format.js';
import { areaName, type Area } from '../../geography/area.js';
import { fileAreaName, holdsCell, parseFileArea, type Cell } from '../export/areas.js';
import type { Run } from '../run.js';
import { checkOf, type Check } from './checks.js';
import { relativeDifference, TOLERANCE } from './tolerance.js';
import type { AreaFindings } from './validator.js';

const LEVELS = ['district', 'state', 'national'] as const;

export interface Recomputed {
  /** The target's position. */
  readonly target: number;
  /** The file that gave the total, or `states` or `districts` for a sum of files. */
  readonly source: string;
  /** NaN if a file could not be used. */
  readonly total: number;
  /** From the fit's estimate, as a share of it. */
  readonly difference: number;
}

/**
 * A target is recomputed from every level whose files hold all of its area's records: a state's from its own file,
 * from the national file, and from its districts' together. Each must agree. One is reported, its own level's if there is one.
 */
export function compareTotals(
  { targets, estimate }: Pick<Run, 'targets' | 'estimate'>,
  cells: readonly Cell[],
  findings: readonly AreaFindings[],
): { recomputed: Recomputed[]; checks: Check[]; largestDifference: number } {
  const files = findings.flatMap((found) => {
    const area = parseFileArea(found.area);
    return area.level === 'city' ? [] : [{ ...found, area }];
  });
  const sourcesOf = (area: Area): { source: string; parts: typeof files }[] => {
    const inside =
      area.level === 'district'
        ? [[area.state, area.district] as const]
        : cells.filter((cell) => holdsCell(area, cell));
    const own = LEVELS.indexOf(area.level);
    return [...LEVELS.slice(own), ...LEVELS.slice(0, own).reverse()].flatMap((level) => {
      const candidates = files.filter((file) => file.area.level === level);
      const parts = [...new Set(inside.map((cell) => candidates.find((file) => holdsCell(file.area, cell))))];
      if (parts.length === 0 || !parts.every((part) => part !== undefined)) return [];
      return [{ source: parts.length === 1 ? fileAreaName(parts[0].area) : `${level}s`, parts }];
    });
  };

  const known = new Map<string, ReturnType<typeof sourcesOf>>();
  const bySource = new Map<string, Recomputed[]>();
  const recomputed = targets.flatMap(({ area }, target) => {
    const sources = known.get(areaName(area)) ?? sourcesOf(area);
    known.set(areaName(area), sources);
    const all = sources.map(({ source, parts }) => {
      const total = parts.reduce((sum, { totals }) => sum + (totals ? (totals.get(target) ?? 0) : NaN), 0);
      const difference = relativeDifference(total, estimate[target]);
      const result = { target, source, total, difference };
      if (!bySource.get(source)?.push(result)) bySource.set(source, [result]);
      return result;
    });
    return all.slice(0, 1);
  });

  // A file that could not be used has already failed a check that says why.
  const usable = [...bySource].map(
    ([source, all]) => [source, all.filter(({ total }) => !Number.isNaN(total))] as const,
  );
  const worstOf = (results: readonly Recomputed[]): Recomputed =>
    results.reduce((a, b) => (b.difference > a.difference ? b : a));
  const compared = usable.filter(([, results]) => results.length > 0);
  const checks = compared.map(([source, results]) => {
    const { target, total } = worstOf(results);
    const off = results.filter(({ difference }) => difference > TOLERANCE).length;
    const fault = `it differs from the fit on ${formatPlural(off, 'target')}, most on ${targets[target].name}: ${total} against ${estimate[target]}`;
    return checkOf(source, 'totals', off > 0 && fault);
  });
  return {
    recomputed,
    checks,
    largestDifference: Math.max(0, ...compared.map(([, results]) => worstOf(results).difference)),
  };
}
