import { stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError, type Place } from '../common/errors.js';
import { parseSettings, whyUnknown } from '../common/settings.js';
import { isRecord, shapeOf } from '../common/shape.js';
import { readYaml, type Origin, type Path, type YamlDocument } from '../common/yaml.js';
import { jobSchema, type Job } from './job.js';
import { applyOverride, parseOverride, type Override } from './sets.js';

export { applySets } from './sets.js';

export interface JobOnDisk {
  /** Its paths are as written: relative to `folder`, unless they are absolute. */
  readonly job: Job;
  readonly file: string;
  /** Absolute. */
  readonly folder: string;
}

/** Reads a job file, or the job.yaml in a folder, and applies each `KEY=VALUE` of `sets` in turn. */
export async function readJob(path: string, sets: readonly string[] = []): Promise<JobOnDisk> {
  // Reading the file reports why it cannot be reached.
  const found = await stat(path).catch(() => undefined);
  const file = found?.isDirectory() ? join(path, 'job.yaml') : path;
  return { job: check(await readYaml(file), sets), file, folder: dirname(resolve(file)) };
}

/** Checks a job that is already data, such as a stored one, and fills in its defaults. */
export function parseJob(value: unknown, place: Place = {}, sets: readonly string[] = []): Job {
  return check({ value, originOf: () => ({ place }) }, sets);
}

function check(document: YamlDocument, sets: readonly string[]): Job {
  const written = document.value ?? {};
  if (!isRecord(written)) {
    const why =
      'this is not a job, which has a "key: value" on each line, among them survey, targets and year';
    throw new InputError(why, document.originOf([]).place);
  }
  const overrides = sets.map(parseOverride);
  overrides.forEach(checkKey);
  const originOf = (path: Path): Origin => {
    const last = overrides.findLast((override) => override.path.every((step, i) => step === path[i]));
    if (!last) return document.originOf(path);
    return { ...last.document.originOf(path.slice(last.path.length)), place: last.place };
  };
  return parseSettings(jobSchema, overrides.reduce(applyOverride, written), originOf);
}

/** A misspelt key that is set to null would otherwise leave no trace. */
function checkKey({ path, place }: Override): void {
  const shape = shapeOf(jobSchema);
  for (let depth = 1; depth <= path.length; depth++) {
    const why = whyUnknown(shape, path.slice(0, depth));
    if (why) throw new InputError(why, place);
  }
}
