/** `calibrate`: policyengine-us-data's command line, and its files. */
import { statSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { InputError } from '../../common/errors.js';
import type { Run } from '../../publish/run.js';
import { writeUpstreamFiles } from '../../publish/upstream/files.js';
import { prepareJob, type PreparedJob } from '../prepare.js';
import { Stopwatch } from '../progress.js';
import { parseJob } from '../read-job.js';
import { withSelection } from '../select.js';
import {
  checkAgainstPackage,
  DEFAULT_PATHS,
  fitKeys,
  jobFromFlags,
  targetConfigOf,
  type UpstreamFlags,
} from '../upstream-flags.js';
import { loadPrepared, openPackage, type Package } from './package.js';
import { buildPrepared, openPackageWith, runPrepared, type RunOptions } from './run.js';

export type CalibrateOptions = UpstreamFlags & Omit<RunOptions, 'out' | 'overwrite'>;

export type Calibration =
  | { readonly packageFolder: string }
  /** `files` are by the keys under which that program announces them. */
  | { readonly run: Run; readonly runFolder: string; readonly files: Readonly<Record<string, string>> };

/** Like that program, it replaces earlier results without being asked. */
export async function calibrate(flags: CalibrateOptions): Promise<Calibration> {
  const { output = DEFAULT_PATHS.output, packagePath, buildOnly, onWarning } = flags;
  if (!buildOnly && statSync(output, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError('--output names the file of weights, and this is a folder', { file: output });
  const stopwatch = new Stopwatch(flags.onProgress);
  const options = { ...flags, overwrite: true, onProgress: stopwatch.report };
  const config = targetConfigOf(flags);
  if (config === undefined && !flags.allActiveTargets && packagePath === undefined)
    onWarning?.(
      `there is no --target-config and no ${DEFAULT_PATHS.targetConfig}, so every active target is used`,
    );

  stopwatch.report({ stage: 'read' });
  let prepared: PreparedJob;
  let source: Package | undefined;
  if (packagePath === undefined) {
    prepared = await prepareJob(await jobFromFlags(flags), '.', options);
    const out = flags.packageOutput ?? (buildOnly ? DEFAULT_PATHS.packageOutput : undefined);
    if (out !== undefined) {
      if (buildOnly) for (const warning of prepared.manifest.warnings) onWarning?.(warning);
      await buildPrepared(prepared, { ...options, out });
      if (buildOnly) return { packageFolder: out };
      source = await openPackage(out);
    }
  } else {
    if (statSync(packagePath, { throwIfNoEntry: false })?.isFile())
      throw new InputError(
        '--package-path cannot read a pickled package; build one again with --build-only',
        { file: packagePath },
      );
    source = await openPackageWith(packagePath, [
      `fit=${JSON.stringify(fitKeys(flags))}`,
      ...(flags.set ?? []),
    ]);
    checkAgainstPackage(flags, source.manifest.job);
    prepared = await withSelection(await loadPrepared(source), { config, domains: flags.domainVariables });
  }

  const runFolder = join(dirname(output), `${parse(output).name}.run`);
  const run = await runPrepared(prepared, { ...options, out: runFolder }, stopwatch, source);
  const { fit, ...job } = parseJob(run.record.job);
  const settings = {
    ...{ dataset: job.survey, db_path: job.targets[0], skip_source_impute: true },
    ...{
      lambda_l0: fit.lambda_l0,
      beta: fit.beta,
      lambda_l2: fit.lambda_l2,
      learning_rate: fit.learning_rate,
    },
    ...{
      epochs: fit.epochs,
      epochs_total: fit.epochs,
      device: fit.device,
      resume_from: null,
      checkpoint_output: null,
    },
    domain_variables: (flags.domainVariables ?? job.domains)?.join(',') ?? null,
    hierarchical_domains: job.hierarchical?.domains.join(',') ?? null,
    target_config: config ?? job.target_config ?? null,
  };
  const extras = { withLog: flags.logFreq !== undefined, withBlocks: job.blocks !== undefined };
  const files = await writeUpstreamFiles(run, prepared.manifest.plan, {
    output,
    runFolder,
    settings,
    ...extras,
  });
  return { run, runFolder, files };
}
