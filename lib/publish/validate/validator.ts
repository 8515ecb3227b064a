/** Reloads exported files one at a time. */
import { join } from 'node:path';
import { InputError } from '../../common/errors.js';
import { formatPercent, formatPlural } from '../../common/format.js';
import type { Rules } from '../../rules/rules.js';
import { sliceHouseholds } from '../../survey/households.js';
import { readSurvey } from '../../survey/read.js';
import type { Survey } from '../../survey/survey.js';
import type { Target } from '../../targets/target.js';
import { areaPath, parseFileArea } from '../export/areas.js';
import { whyChanged, type AreaEntry, type ExportManifest } from '../export/manifest.js';
import { DRAWN_PLACES } from '../place-columns.js';
import { checkOf, checkStructure, type Check } from './checks.js';
import { relativeDifference, TOLERANCE } from './tolerance.js';
import { Totaller } from './totals.js';

/** Plain data, so a thread can hand it back. */
export interface AreaFindings {
  readonly area: string;
  readonly checks: readonly Check[];
  /** What the file adds to targets, by their positions. Absent if it could not be read or calculated. */
  readonly totals?: ReadonlyMap<number, number>;
}

export class Validator {
  private readonly totaller: Totaller;
  /** The files all have the same columns, so one engine serves them all. */
  private rules?: Rules;

  constructor(
    private readonly folder: string,
    private readonly manifest: ExportManifest,
    private readonly targets: readonly Target[],
    private readonly openRules: (survey: Survey) => Promise<Rules>,
    /** Whether the rules may read a clone's county, which they did not see when the matrix was built. */
    private readonly readsCounties: boolean,
  ) {
    this.totaller = new Totaller(targets);
  }

  async examine(entry: AreaEntry): Promise<AreaFindings> {
    const { folder, manifest } = this;
    const area = parseFileArea(entry.area, folder);
    const changes = (await Promise.all(entry.files.map((file) => whyChanged(folder, file)))).filter(Boolean);
    const checks = [checkOf(entry.area, 'hashes', changes.join('; '))];
    const attempt = async <T>(check: string, work: () => Promise<T>): Promise<T | undefined> => {
      try {
        const result = await work();
        checks.push(checkOf(entry.area, check, false));
        return result;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        checks.push(checkOf(entry.area, check, error.message));
        return undefined;
      }
    };

    const path = join(folder, areaPath(area, manifest.file_format));
    const survey = (await attempt('structure', () => readSurvey(path, { text: entry.text })))?.survey;
    if (!survey) return { area: entry.area, checks };
    checks.push(...checkStructure(survey, area, entry, manifest.take_up));
    // A changed file may have other columns than the rest.
    const rules =
      changes.length > 0
        ? await this.openRules(survey)
        : (this.rules ??= await this.openRules(sliceHouseholds(survey, 0, 1)));
    try {
      const hidden = this.readsCounties ? DRAWN_PLACES : [];
      const totals = await attempt('rules', () => this.totaller.totals(survey, rules, hidden));
      if (totals && this.readsCounties) {
        const local = await attempt('rules_by_county', () => this.totaller.totals(survey, rules));
        if (local) checks.push(checkOf(entry.area, 'counties', this.movement(totals, local), 'WARN'));
      }
      return { area: entry.area, checks, totals };
    } finally {
      if (rules !== this.rules) await rules.close();
    }
  }

  private movement(
    byState: ReadonlyMap<number, number>,
    byCounty: ReadonlyMap<number, number>,
  ): string | undefined {
    const moved = [...byState]
      .map(([target, total]) => ({ target, change: relativeDifference(byCounty.get(target) ?? 0, total) }))
      .filter(({ change }) => change > TOLERANCE)
      .sort((a, b) => b.change - a.change);
    if (moved.length === 0) return undefined;
    const most = `${this.targets[moved[0].target].name} by ${formatPercent(moved[0].change)}`;
    return `calculating by county, as the fit did not, moves ${formatPlural(moved.length, 'total')}, most of all ${most}`;
  }

  async close(): Promise<void> {
    await this.rules?.close();
  }
}
