/** `steelyard report`: a finished run's report, with another run or a reform beside it if asked. */
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { writeFileAtomic } from '../common/folder.js';
import { fileFault } from '../common/text.js';
import { NOWHERE } from '../matrix/plan.js';
import type { NamedImpact } from '../publish/report/impact.js';
import { renderReport } from '../publish/report/report.js';
import type { Run } from '../publish/run.js';
import { readLosses, readRun, REPORT } from '../publish/run-folder.js';
import { readReform } from '../rules/engine/reform.js';
import { reformImpact } from './reform-impact.js';

export interface ReportOptions {
  /** Default: report.html in the run's folder. */
  readonly out?: string;
  /** Another run's folder. */
  readonly compare?: string;
  /** A reform's file. */
  readonly reform?: string;
}

/** Returns the path of the file written. */
export async function writeReport(folder: string, options: ReportOptions = {}): Promise<string> {
  const { out = join(folder, REPORT), compare, reform } = options;
  if (!/\.html?$/i.test(out)) throw new InputError("a report's name must end in .html", { file: out });
  const run = await readRun(folder);
  const page = await renderReport(run, {
    loss: await readLosses(folder),
    other:
      compare === undefined ? undefined : { name: basename(resolve(compare)), run: await readRun(compare) },
    impact: reform === undefined ? undefined : await impactOf(reform, folder, run),
  });
  try {
    await mkdir(dirname(out), { recursive: true });
    await writeFileAtomic(out, page);
  } catch (error) {
    throw fileFault(error, out);
  }
  return out;
}

async function impactOf(file: string, folder: string, { kept }: Run): Promise<NamedImpact> {
  const places = (['state', 'district'] as const).filter((place) => kept[place][0] !== NOWHERE);
  const impact = await reformImpact(folder, { reform: await readReform(file), by: ['decile', ...places] });
  return { ...impact, name: basename(file) };
}
