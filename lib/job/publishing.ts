/** Export and validation, under the rules that a run's job names. */
import { Exporter } from '../publish/export/exporter.js';
import type { ExportManifest } from '../publish/export/manifest.js';
import type { Run } from '../publish/run.js';
import { Validator } from '../publish/validate/validator.js';
import type { Target } from '../targets/target.js';
import { rulesFor, withRules } from './prepare.js';
import { parseJob } from './read-job.js';

export async function openExporter(run: Run): Promise<Exporter> {
  const job = parseJob(run.record.job);
  const flags =
    run.takeUp.size === 0
      ? []
      : await withRules(job, run.survey, (rules) => Promise.resolve(rules.takeUpFlags));
  return new Exporter(run, flags, job.year);
}

export function openValidator(
  folder: string,
  manifest: ExportManifest,
  targets: readonly Target[],
): Validator {
  const job = parseJob(manifest.run.job, { file: folder });
  const readsCounties = job.geography === 'clone' && job.rules !== 'builtin';
  return new Validator(folder, manifest, targets, (survey) => rulesFor(job, survey), readsCounties);
}
