/** Work may be resumed only by the job that began it, since the result must be that of an unbroken run. */
import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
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

/** Keys that cannot change the weights. Paths may differ too, as long as what they hold does not. */
const FREE_KEYS = /^(survey|targets|require\..*|fit\.(log_every|checkpoint_every))$/;
const CHANGES_SHOWN = 5;

const NOTE = 'job.json';

/** The part of DIR.partial that is scaffolding, and goes when the work is done. */
export function workFolder(partial: string): string {
  return join(partial, 'work');
}

/** Notes which job the work in DIR.partial is for, or checks that it is for this one. */
export async function beginWork(partial: string, { manifest, targets }: PreparedJob): Promise<void> {
  const folder = workFolder(partial);
  const [note, savedTargets] = [join(folder, NOTE), join(folder, 'targets.arrow')];
  if (!existsSync(note)) {
    // With no note to vouch for it, whatever is here is not trusted.
    for (const name of await readdir(partial)) {
      if (!name.startsWith('.')) await rm(join(partial, name), { recursive: true });
    }
    await mkdir(folder);
    await saveTargets(targets, savedTargets);
    await writeStoredJson(note, CHECKPOINT_FORMAT, { steelyard: VERSION, ...manifest });
    return;
  }
  const earlier = await readStoredJson(note, CHECKPOINT_FORMAT, manifestSchema);
  const changes = [
    ...jobChanges(earlier.job, manifest.job, ''),
    ...surveyChanges(earlier, manifest),
    ...targetChanges(await loadTargets(savedTargets), targets),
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
