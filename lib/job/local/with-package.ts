import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadInputTargets } from '../../publish/inputs-folder.js';
import type { Target } from '../../targets/target.js';
import { checkMemory } from '../size.js';
import { isWholePackage, type Package } from './package.js';
import { openPackageWith, prepareFile, type RunOptions } from './run.js';
import { buildInto, threadCount } from './stages.js';

export type StudyOptions = Pick<RunOptions, 'set' | 'threads' | 'signal' | 'onProgress'>;

/** Lends out the package at `path`, or if that is a job, one that is built for the purpose. */
export async function withPackage<T>(
  path: string,
  options: StudyOptions,
  use: (source: Package, targets: readonly Target[]) => Promise<T>,
): Promise<T> {
  if (isWholePackage(path))
    return use(await openPackageWith(path, options.set), await loadInputTargets(path));
  const prepared = await prepareFile(path, options);
  const { plan } = prepared.manifest;
  checkMemory(plan, 0, threadCount(options, plan.households * plan.clones));
  const folder = await mkdtemp(join(tmpdir(), 'steelyard-package-'));
  try {
    return await use(await buildInto(folder, prepared, options), prepared.targets);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
