/** Work may be resumed only by the job that began it, since the result must be that of an unbroken run. */
import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { describePlace, InputError } from '../../common/errors.js';
import { VERSION } from '../../common/paths.js';
import { isRecord } from '../../common/shape.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { CHECKPOINT_FORMAT } from '../../fit/journal.js';
import { completeFitOptions } from '../../fit/settings.js';
import type { Run } from '../../publish/run.js';
import { isRunFolder, readRun } from '../../publish/run-folder.js';
import { loadTargets, saveTargets } from '../../targets/store.js';
import type { Target } from '../../targets/target.js';
import { manifestSchema, type Manifest, type PreparedJob } from '../prepare.js';
import { parseJob } from '../read-job.js';
import { isWholePackage, loadPrepared, openPackage, type Package } from './package.js';

/** Keys that cannot change the weights. Paths may differ too, as long as what they hold does not. */
const FREE_KEYS = /^(survey|targets|require\..*|fit\.(log_every|checkpoint_every))$/;
const CHANGES_SHOWN = 5;

const [NOTE, TARGETS] = ['job.json', 'targets.arrow'];
const noteSchema = manifestSchema.extend({ steelyard: z.string() });

/** The part of DIR.partial that is scaffolding, and goes when the work is done. */
export function workFolder(partial: string): string {
  return join(partial, 'work');
}

export const workPackage = (work: string): string => join(work, 'package');
export const workCheckpoints = (work: string): string => join(work, 'checkpoints');

/** Notes which job the work in DIR.partial is for, or checks that it is for this one. */
export async function beginWork(partial: string, prepared: PreparedJob): Promise<void> {
  const work = workFolder(partial);
  if (existsSync(join(work, NOTE))) {
    const earlier = await readStoredJson(join(work, NOTE), CHECKPOINT_FORMAT, noteSchema);
    refuseChanges(earlier, await loadTargets(join(work, TARGETS)), prepared);
    const isBuilt = isWholePackage(workPackage(work)) || existsSync(workCheckpoints(work));
    // Another release may have other rules or batches, so its chunks are never mixed with this one's.
    const buildsAlike =
      earlier.steelyard === VERSION && isDeepStrictEqual(earlier.plan, prepared.manifest.plan);
    if (isBuilt || buildsAlike) return;
    await rm(join(work, NOTE));
  }
  // With no note to vouch for it, whatever is here is not trusted.
  for (const name of await readdir(partial)) {
    if (!name.startsWith('.')) await rm(join(partial, name), { recursive: true });
  }
  await mkdir(work);
  await saveTargets(prepared.targets, join(work, TARGETS));
  await writeStoredJson(join(work, NOTE), CHECKPOINT_FORMAT, { steelyard: VERSION, ...prepared.manifest });
}

/**
 * The matrix, if the work has all of it. It goes on with the plan and the survey that it was built from, which a
 * later release may have prepared differently.
 */
export async function builtWork(
  work: string,
  { manifest, targets }: PreparedJob,
): Promise<[Package, PreparedJob] | undefined> {
  if (!isWholePackage(workPackage(work))) return undefined;
  const source = await openPackage(workPackage(work));
  const { plan } = source.manifest;
  return [source, { ...(await loadPrepared(source)), manifest: { ...manifest, plan }, targets }];
}

function refuseChanges(
  earlier: Manifest,
  earlierTargets: readonly Target[],
  { manifest, targets }: PreparedJob,
): void {
  const changes = [
    ...jobChanges(earlier.job, manifest.job, ''),
    ...surveyChanges(earlier, manifest),
    ...targetChanges(earlierTargets, targets),
  ];
  if (changes.length === 0) return;
  const more = changes.length > CHANGES_SHOWN ? `; and ${changes.length - CHANGES_SHOWN} more changes` : '';
  throw new InputError(
    `cannot resume, because the job has changed: ${changes.slice(0, CHANGES_SHOWN).join('; ')}${more}. ` +
      'Undo that, or pass --overwrite without --resume to start again',
  );
}

/** The run in `folder`, if it is this very job's. A command may be stopped just after it has finished. */
export async function finishedRun(
  folder: string,
  { manifest, targets }: PreparedJob,
): Promise<Run | undefined> {
  if (existsSync(`${resolve(folder)}.partial`) || !(await isRunFolder(folder))) return undefined;
  const run = await readRun(folder);
  const job = { ...manifest.job, fit: completeFitOptions(manifest.job.fit).options };
  const same = (a: unknown, b: unknown): boolean => jobChanges(a, b, '').length === 0;
  const unchanged =
    same(run.record.job, job) &&
    same(run.record.inputs, manifest.inputs) &&
    targetChanges(run.targets, targets).length === 0;
  return unchanged && isDeepStrictEqual(parseJob(run.record.job).require, job.require) ? run : undefined;
}

export async function endWork(partial: string): Promise<void> {
  await rm(join(workFolder(partial), NOTE));
  await rm(workFolder(partial), { recursive: true });
}

function jobChanges(before: unknown, after: unknown, key: string): string[] {
  if (FREE_KEYS.test(key)) return [];
  if (isRecord(before) || isRecord(after)) {
    const [was, is] = [before, after].map((keys) => (isRecord(keys) ? keys : {}));
    return Object.keys({ ...was, ...is }).flatMap((name) =>
      jobChanges(was[name], is[name], key ? `${key}.${name}` : name),
    );
  }
  const [was, is] = [before, after].map((value) => JSON.stringify(value) ?? 'not set');
  return was === is ? [] : [`${key} was ${was} and is now ${is}`];
}

function surveyChanges(before: Manifest, after: Manifest): string[] {
  const [was, is] = [before, after].map(({ job, inputs }) => {
    const targetFiles = job.targets.map((path) => basename(path));
    const named = Object.entries(inputs).map(([path, hash]) => [basename(path), hash] as const);
    return Object.fromEntries(named.filter(([name]) => !targetFiles.includes(name)));
  });
  return Object.keys({ ...was, ...is })
    .filter((name) => was[name] !== is[name])
    .map((name) => `the survey's ${name} is different`);
}

function targetChanges(before: readonly Target[], after: readonly Target[]): string[] {
  if (before.length !== after.length)
    return [`there were ${before.length} targets and there are now ${after.length}`];
  return after.flatMap((target, t) => {
    const field = (['name', 'publishedValue', 'period', 'importance'] as const).find(
      (key) => target[key] !== before[t][key],
    );
    if (!field) return [];
    const what =
      field === 'name'
        ? 'the target'
        : `the ${field === 'publishedValue' ? 'value' : field} of target ${target.name}`;
    return [`${what} (${describePlace(target.place)}) was ${before[t][field]} and is now ${target[field]}`];
  });
}
