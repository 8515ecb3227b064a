/** The files that validation leaves in an export's folder. */
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { formatCount, formatPlural } from '../../common/format.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { errorScale } from '../../fit/part.js';
import { areaName } from '../../geography/area.js';
import { numberColumn, textColumn, type Column, type Columns } from '../../tables/column.js';
import { writeCsv } from '../../tables/csv-writer.js';
import type { Target } from '../../targets/target.js';
import {
  describeFile,
  EXPORT_MANIFEST,
  fileEntrySchema,
  VALIDATION_FILES,
  type ExportManifest,
} from '../export/manifest.js';
import type { Run } from '../run.js';
import { checkOf } from './checks.js';
import { compareTotals, type Recomputed } from './compare.js';
import { TOLERANCE } from './tolerance.js';
import type { AreaFindings } from './validator.js';

const VALIDATION_FORMAT = { format: 'steelyard-validation', version: 1 } as const;
const PROBLEMS_SHOWN = 10;

const verdictSchema = z.object({
  passed: z.boolean(),
  areas: z.number(),
  /** How many the run has, and how many of them lie wholly within the exported files. */
  targets: z.number(),
  recomputed: z.number(),
  /** From the fit's estimate, as a share of it. */
  largest_difference: z.number(),
  failures: z.array(z.string()),
  warnings: z.array(z.string()),
  /** The manifest that was validated, and the results. */
  files: z.array(fileEntrySchema),
});
export type Verdict = z.output<typeof verdictSchema>;

/** An earlier verdict must not outlive a validation that is cut short. */
export function withdrawVerdict(folder: string): Promise<void> {
  return rm(join(folder, VALIDATION_FILES.verdict), { force: true });
}

export async function readVerdict(folder: string): Promise<Verdict | undefined> {
  const file = join(folder, VALIDATION_FILES.verdict);
  return existsSync(file) ? readStoredJson(file, VALIDATION_FORMAT, verdictSchema) : undefined;
}

/** `findings` has every area's, in any order. */
export async function writeVerdict(
  folder: string,
  manifest: ExportManifest,
  fit: Pick<Run, 'targets' | 'estimate'>,
  findings: readonly AreaFindings[],
): Promise<Verdict> {
  const inOrder = manifest.areas.map(({ area }) => {
    const found = findings.find((own) => own.area === area);
    if (!found) throw new RangeError(`${area} was not examined`);
    return found;
  });
  const { recomputed, largestDifference, ...compared } = compareTotals(fit, manifest.cells, inOrder);
  const unmet = manifest.run.gates.filter(({ passed }) => !passed).map(({ gate }) => gate);
  const required = checkOf(
    'run',
    'require',
    unmet.length > 0 && `the fit fails its job's ${unmet.join(', ')}`,
  );
  const checks = [required, ...inOrder.flatMap((found) => found.checks), ...compared.checks];
  await writeCsv(join(folder, VALIDATION_FILES.results), resultsTable(fit, recomputed));
  const fields = ['area', 'check', 'status', 'detail'] as const;
  const table = new Map(fields.map((field) => [field, textColumn(checks.map((check) => check[field]))]));
  await writeCsv(join(folder, VALIDATION_FILES.checks), table);

  const [failures, warnings] = ['FAIL', 'WARN'].map((wanted) =>
    checks
      .filter(({ status }) => status === wanted)
      .map(({ area, check, detail }) => `${area}, ${check}: ${detail}`),
  );
  const covered = [EXPORT_MANIFEST, VALIDATION_FILES.results, VALIDATION_FILES.checks];
  const verdict: Verdict = {
    passed: failures.length === 0,
    areas: manifest.areas.length,
    targets: fit.targets.length,
    recomputed: recomputed.length,
    largest_difference: largestDifference,
    ...{ failures, warnings },
    files: await Promise.all(covered.map((path) => describeFile(folder, path))),
  };
  await writeStoredJson(join(folder, VALIDATION_FILES.verdict), VALIDATION_FORMAT, verdict);
  return verdict;
}

export function describeVerdict({
  passed,
  areas,
  targets,
  recomputed,
  failures,
  warnings,
  ...verdict
}: Verdict): string {
  const listed = (label: string, problems: string[]): string[] => [
    ...problems.slice(0, PROBLEMS_SHOWN).map((problem) => `${label}: ${problem}`),
    ...(problems.length > PROBLEMS_SHOWN
      ? [`The other ${formatCount(problems.length - PROBLEMS_SHOWN)} are in ${VALIDATION_FILES.checks}.`]
      : []),
  ];
  return [
    `Validation of ${formatPlural(areas, 'area')} ${passed ? 'passed' : 'failed'}.`,
    `Recomputed ${formatCount(recomputed)} of ${formatPlural(targets, 'target')}` +
      `${recomputed < targets ? ' (the rest need areas that were not exported)' : ''}. ` +
      `The largest relative difference from the fit is ${verdict.largest_difference.toExponential(1)}.`,
    ...listed('Failed', failures),
    ...listed('Warning', warnings),
  ].join('\n');
}

/** policyengine-us-data's columns, then those that compare with the fit. */
function resultsTable(
  { targets, estimate }: Pick<Run, 'targets' | 'estimate'>,
  rows: readonly Recomputed[],
): Columns {
  type Of<T> = (target: Target, row: Recomputed) => T;
  const text = (of: Of<string>): Column => textColumn(rows.map((row) => of(targets[row.target], row)));
  const number = (of: Of<number>): Column => numberColumn(rows.map((row) => of(targets[row.target], row)));
  const error: Of<number> = ({ value }, { total }) => total - value;
  const relative: Of<number> = (target, row) => error(target, row) / errorScale(target.value);
  const fault: Of<string> = (_, { total, difference }) =>
    Number.isNaN(total)
      ? 'its file could not be used'
      : difference > TOLERANCE
        ? "it differs from the fit's estimate"
        : '';
  return new Map(
    Object.entries({
      area_type: text(({ area }) => (area.level === 'national' ? area.level : `${area.level}s`)),
      area_id: text(({ area }) => areaName(area)),
      display_name: text(({ area }) => areaName(area)),
      district: text(({ area }) => (area.level === 'district' ? areaName(area) : '')),
      variable: text(({ variable }) => variable),
      target_name: text(({ name }) => name),
      period: number(({ period }) => period),
      target_value: number(({ value }) => value),
      sim_value: number((_, { total }) => total),
      error: number(error),
      rel_error: number(relative),
      abs_error: number((...row) => Math.abs(error(...row))),
      rel_abs_error: number((...row) => Math.abs(relative(...row))),
      sanity_check: text((...row) => (fault(...row) ? 'FAIL' : 'PASS')),
      sanity_reason: text(fault),
      in_training: text(({ importance }) => (importance > 0 ? 'True' : 'False')),
      fit_estimate: number((_, { target }) => estimate[target]),
      fit_rel_difference: number((_, { difference }) => difference),
      recomputed_from: text((_, { source }) => source),
    }),
  );
}
