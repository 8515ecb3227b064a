/** A job on one machine: `run`, and its two halves. */
import { dirname } from 'node:path';
import { InputError, InterruptedError } from '../../common/errors.js';
import { claimOutput, type OutputOptions } from '../../common/folder.js';
import { openBackend } from '../../fit/backend.js';
import { completeFitOptions } from '../../fit/settings.js';
import type { Run } from '../../publish/run.js';
import { isRunFolder } from '../../publish/run-folder.js';
import { finishRun } from '../finish.js';
import { checkFitOptions, prepareJob, type PreparedJob } from '../prepare.js';
import { Stopwatch } from '../progress.js';
import { parseJob, readJob } from '../read-job.js';
import { withSelection } from '../select.js';
import { availableMemory, checkMemory } from '../size.js';
import { withBuildersWaiting } from './builders.js';
import { isPackageFolder, loadPrepared, openPackage, type Package } from './package.js';
import {
  beginWork,
  builtWork,
  endWork,
  finishedRun,
  workCheckpoints,
  workFolder,
  workPackage,
} from './resume.js';
import { buildersExpected, buildInto, fitFrom, threadCount, type Machine } from './stages.js';
import { throwIfInterrupted } from './threads.js';

export interface RunOptions extends Machine {
  /** The folder to write. */
  readonly out: string;
  /** Changes to the job, each as `--set` takes it: `fit.epochs=50`. */
  readonly set?: readonly string[];
  /** Go on from where an interrupted run stopped. */
  readonly resume?: boolean;
  /** Replace an earlier result. */
  readonly overwrite?: boolean;
  /** Told of doubts about the inputs before the long work starts. They are in the result's warnings too. */
  readonly onWarning?: (warning: string) => void;
}

/** The only keys that can change once the matrix is built. */
const FIT_KEYS = /^\s*(fit|require)\b/;
const RUN = { kind: 'run', isEarlier: isRunFolder };

export async function runJob(jobFile: string, options: RunOptions): Promise<Run> {
  const stopwatch = new Stopwatch(options.onProgress);
  const machine = { ...options, onProgress: stopwatch.report };
  return prepareToBuild(jobFile, machine, (prepared) => runPrepared(prepared, machine, stopwatch));
}

/** Builds the matrix first, unless `built` has it. */
export function runPrepared(
  prepared: PreparedJob,
  options: RunOptions,
  stopwatch: Stopwatch,
  built?: Package,
): Promise<Run> {
  return fitAndFinish(prepared, options, stopwatch, async (work) => {
    if (built) return [built, prepared];
    return (
      (await builtWork(work, prepared)) ?? [await buildInto(workPackage(work), prepared, options), prepared]
    );
  });
}

export function buildPrepared(prepared: PreparedJob, options: RunOptions): Promise<Package> {
  return inOutput({ kind: 'package', isEarlier: isPackageFolder }, prepared, options, (folder) =>
    buildInto(folder, prepared, options),
  );
}

/** Returns how large the matrix is. */
export async function buildPackage(
  jobFile: string,
  options: RunOptions,
): Promise<{ records: number; patterns: number; targets: number; warnings: readonly string[] }> {
  const [prepared, { chunks }] = await prepareToBuild(
    jobFile,
    options,
    async (own) => [own, await buildPrepared(own, options)] as const,
  );
  return {
    records: chunks.reduce((sum, { records }) => sum + records, 0),
    patterns: chunks.reduce((sum, { patterns }) => sum + patterns, 0),
    targets: prepared.targets.length,
    warnings: prepared.manifest.warnings,
  };
}

export interface FitPackageOptions extends RunOptions {
  /** A target config's file. The targets that it leaves out are estimated, but not fitted. */
  readonly targetConfig?: string;
}

export async function fitPackage(packageFolder: string, options: FitPackageOptions): Promise<Run> {
  const stopwatch = new Stopwatch(options.onProgress);
  stopwatch.report({ stage: 'read' });
  const source = await openPackageWith(packageFolder, options.set);
  return runPrepared(
    await withSelection(await loadPrepared(source), { config: options.targetConfig }),
    { ...options, onProgress: stopwatch.report },
    stopwatch,
    source,
  );
}

/** A package, with changes to how it is fitted. */
export async function openPackageWith(folder: string, sets: readonly string[] = []): Promise<Package> {
  const built = sets.find((set) => !FIT_KEYS.test(set));
  if (built !== undefined) {
    throw new InputError(
      'this is settled when a package is built; only keys under fit and require can be set now',
      { file: `--set ${built}` },
    );
  }
  const source = await openPackage(folder);
  return {
    ...source,
    manifest: { ...source.manifest, job: parseJob(source.manifest.job, { file: folder }, sets) },
  };
}

export async function prepareFile(
  jobFile: string,
  { set, threads, signal, onProgress }: Omit<RunOptions, 'out'>,
): Promise<PreparedJob> {
  onProgress?.({ stage: 'read' });
  const { job, file } = await readJob(jobFile, set);
  return prepareJob(job, dirname(file), { threads, signal, onProgress });
}

/** The threads that will build start meanwhile. Work that is resumed may need none. */
async function prepareToBuild<T>(
  jobFile: string,
  options: RunOptions,
  use: (prepared: PreparedJob) => Promise<T>,
): Promise<T> {
  const { set, threads, signal, onProgress } = options;
  onProgress?.({ stage: 'read' });
  const { job, file } = await readJob(jobFile, set);
  return withBuildersWaiting(options.resume ? 0 : buildersExpected(job, options), async () =>
    use(await prepareJob(job, dirname(file), { threads, signal, onProgress })),
  );
}

async function fitAndFinish(
  prepared: PreparedJob,
  options: RunOptions,
  stopwatch: Stopwatch,
  packageIn: (work: string) => Promise<[Package, PreparedJob]>,
): Promise<Run> {
  const { manifest, targets } = prepared;
  const { plan } = manifest;
  const finished = options.resume && (await finishedRun(options.out, prepared));
  if (finished) return finished;
  checkFitOptions(manifest);
  checkMemory(
    plan,
    completeFitOptions(manifest.job.fit).options.records,
    threadCount(options, plan.households * plan.clones),
    availableMemory(),
    manifest.job.fit.backend,
  );
  // A back end that this machine lacks is refused now, before the matrix is built.
  await openBackend(manifest.job.fit);
  for (const warning of manifest.warnings) options.onWarning?.(warning);
  return inOutput(RUN, prepared, options, async (folder, work) => {
    const [built, inputs] = await packageIn(work);
    const fits = await fitFrom(
      { ...built, manifest: inputs.manifest },
      targets,
      options,
      workCheckpoints(work),
    );
    stopwatch.report({ stage: 'write' });
    return finishRun(folder, inputs, fits, () => stopwatch.seconds(), options);
  });
}

/** Fills DIR.partial and commits it. What is in its `work` subfolder lasts only until then. */
async function inOutput<T>(
  kind: Pick<OutputOptions, 'kind' | 'isEarlier'>,
  prepared: PreparedJob,
  { out, resume = false, overwrite = false, signal }: RunOptions,
  fill: (folder: string, work: string) => Promise<T>,
): Promise<T> {
  throwIfInterrupted(signal);
  const output = await claimOutput(out, { ...kind, resume, overwrite });
  try {
    await beginWork(output.work, prepared);
    const result = await fill(output.work, workFolder(output.work)).catch(async (error: unknown) => {
      // Resuming would only meet the same fault again.
      if (error instanceof InputError && !output.resumed) await output.discard();
      if (error instanceof InterruptedError)
        throw new InterruptedError('interrupted; run the same command with --resume to go on');
      throw error;
    });
    await endWork(output.work);
    await output.commit();
    return result;
  } finally {
    await output.release();
  }
}
