/** Prepares a submitted job from its uploaded files, naming them throughout as the submitter does. */
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, normalize, sep } from 'node:path';
import { errorFromData, errorToData, InputError } from '../../common/errors.js';
import { jobPaths, mapJobPaths } from '../../job/paths.js';
import { checkFitOptions, prepareJob, type Manifest } from '../../job/prepare.js';
import { readJob } from '../../job/read-job.js';
import { saveInputs } from '../../publish/inputs-folder.js';

export interface PrepareOrder {
  readonly jobYaml: string;
  readonly sets: readonly string[];
  /** What the submitter calls the job file. */
  readonly jobFile: string;
  /** Holds the uploaded files and nothing else. `folder` is the job's own, within it. */
  readonly tree: string;
  readonly folder: string;
  /** Where the inputs are saved, as they were read. */
  readonly out: string;
}

export async function prepare({
  jobYaml,
  sets,
  jobFile,
  tree,
  out,
  ...order
}: PrepareOrder): Promise<Manifest> {
  const folder = join(tree, order.folder);
  const file = `${tree}.yaml`;
  const names = new Names();
  names.add(file, jobFile);
  try {
    await writeFile(file, jobYaml);
    const { job } = await readJob(file, sets);
    const confined = mapJobPaths(job, ({ path }) => {
      const shown = isAbsolute(path) ? path : join(dirname(jobFile), path);
      const here = isAbsolute(path) ? join(tree, normalize(path)) : join(folder, path);
      if (!(here + sep).startsWith(tree + sep) || !existsSync(here))
        throw new InputError('this was not uploaded with the job, which can name nothing else', {
          file: shown,
        });
      names.add(here, shown);
      return isAbsolute(path) ? here : path;
    });
    const written = new Map(jobPaths(confined).map(({ path }, at) => [path, jobPaths(job)[at].path]));

    const prepared = await prepareJob(confined, folder);
    checkFitOptions(prepared.manifest);
    const targets = prepared.targets.map((target) => ({ ...target, place: names.within(target.place) }));
    await saveInputs(out, { ...prepared, targets });
    return {
      ...names.within(prepared.manifest),
      job: mapJobPaths(prepared.manifest.job, ({ path }) => written.get(path) ?? path),
    };
  } catch (error) {
    throw errorFromData(names.within(errorToData(error)));
  }
}

/** Turns paths on this machine into the submitter's. */
class Names {
  private readonly pairs: (readonly [here: string, shown: string])[] = [];

  add(here: string, shown: string): void {
    // The files in a folder are named by `join`, which tidies the folder's name.
    this.pairs.push([here, shown], [join(here, sep), join(shown, '_').slice(0, -1)]);
    this.pairs.sort(([a], [b]) => b.length - a.length);
  }

  /** In every text of some plain data. */
  within<T>(data: T): T {
    const rename = (_key: string, value: unknown): unknown =>
      typeof value === 'string'
        ? this.pairs.reduce((text, [here, shown]) => text.replaceAll(here, () => shown), value)
        : value;
    return JSON.parse(JSON.stringify(data, rename)) as T;
  }
}
