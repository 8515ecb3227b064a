/** Finds the files that a job on this machine names, to send with it. */
import { readdir, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path';
import { InputError } from '../../common/errors.js';
import { sha256File } from '../../common/hash.js';
import { fileFault, readTextFile } from '../../common/text.js';
import { jobPaths, type NamedPath } from '../../job/paths.js';
import { readJob } from '../../job/read-job.js';
import { concernsSurvey, readSurvey } from '../../survey/read.js';
import type { File, SubmitJobRequest } from '../api/generated.js';

export interface LocalFile extends File {
  readonly local: string;
}

export interface Gathered extends Pick<SubmitJobRequest, 'jobYaml' | 'jobFile' | 'folder'> {
  readonly files: LocalFile[];
}

export async function gatherJob(path: string, sets: readonly string[]): Promise<Gathered> {
  const { job, file, folder } = await readJob(path, sets);
  const named = jobPaths(job);
  // Paths that leave the job's folder keep their meaning in a tree that starts at the root.
  const leaves = named.some(({ path }) => isAbsolute(path) || join(path).split(sep)[0] === '..');
  const top = leaves ? parse(folder).root : folder;
  const inTree = (local: string): string => relative(top, resolve(local)).split(sep).join('/');

  const files = new Map<string, LocalFile>();
  for (const { path, kind } of named) {
    for (const local of await filesOf({ kind, path: isAbsolute(path) ? path : join(dirname(file), path) }))
      files.set(inTree(local), { path: inTree(local), local, ...(await measure(local)) });
  }
  const jobYaml = await readTextFile(file, 'yamlBytes');
  return { jobYaml, jobFile: file, folder: inTree(folder), files: [...files.values()] };
}

/** Of a survey's folder, only the tables are sent: it may hold anything else besides. */
async function filesOf({ path, kind }: NamedPath): Promise<string[]> {
  if (kind === 'file') return [path];
  const tables: string[] = [];
  try {
    if (!(await stat(path)).isDirectory()) return [path];
    for (const name of (await readdir(path)).filter(concernsSurvey)) {
      if ((await stat(join(path, name)).catch(() => undefined))?.isFile()) tables.push(join(path, name));
    }
  } catch (error) {
    throw fileFault(error, path);
  }
  // With nothing to send, only reading it here can say what it lacks.
  return tables.length > 0 ? tables : (await readSurvey(path)).files;
}

async function measure(file: string): Promise<Pick<File, 'sha256' | 'size'>> {
  try {
    const found = await stat(file);
    if (!found.isFile() && !found.isDirectory())
      throw new InputError('only an ordinary file can be sent to a cluster', { file });
    return { sha256: await sha256File(file), size: found.size };
  } catch (error) {
    throw fileFault(error, file);
  }
}
