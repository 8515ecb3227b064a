/** A job's `export:`, after its run is written and before that is committed. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../common/errors.js';
import { EXPORT_FOLDER, EXPORT_GATE } from '../../publish/export/options.js';
import type { Run } from '../../publish/run.js';
import { writeRunRecord } from '../../publish/run-folder.js';
import type { Job } from '../job.js';
import { openExporter } from '../publishing.js';
import { exportInto, validateExport } from './export.js';
import type { Machine } from './stages.js';

/** A fault of the export's fails a gate, since the fit is worth keeping. */
export async function exportStage(
  folder: string,
  run: Run,
  { areas, format, validate }: NonNullable<Job['export']>,
  machine: Machine,
  seconds: () => Record<string, number>,
): Promise<Run> {
  const out = join(folder, EXPORT_FOLDER);
  let fault: string | undefined;
  try {
    await exportInto(out, { folder, run }, (await openExporter(run)).plan(areas), format, machine);
    const failure = validate ? (await validateExport(out, machine)).failures.at(0) : undefined;
    if (failure) fault = `the export failed validation: ${failure}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    await rm(out, { recursive: true, force: true });
    fault = `nothing was exported: ${error.message}`;
  }
  const { warnings, gates } = run.record;
  const record = {
    ...run.record,
    seconds: seconds(),
    warnings: fault ? [...warnings, fault] : warnings,
    gates: [...gates, { gate: EXPORT_GATE, required: true, found: !fault, passed: !fault }],
  };
  await writeRunRecord(folder, record);
  return { ...run, record };
}
