/** `export` and `validate` on one machine. */
import { total } from '../../common/arrays.js';
import { InputError, InterruptedError, LimitError, messageOf, SteelyardError } from '../../common/errors.js';
import { claimOutput } from '../../common/folder.js';
import { formatCount } from '../../common/format.js';
import { LIMITS } from '../../common/limits.js';
import { fileFault } from '../../common/text.js';
import { assignShards } from '../../fit/owners.js';
import { fileAreaName } from '../../publish/export/areas.js';
import type { ExportTask } from '../../publish/export/exporter.js';
import {
  finishExport,
  isExportFolder,
  provenanceOf,
  readExport,
  readExportedFit,
  type AreaEntry,
  type ExportManifest,
} from '../../publish/export/manifest.js';
import { Receipts } from '../../publish/export/receipts.js';
import type { Run } from '../../publish/run.js';
import { readRun } from '../../publish/run-folder.js';
import type { AreaFindings } from '../../publish/validate/validator.js';
import { withdrawVerdict, writeVerdict, type Verdict } from '../../publish/validate/verdict.js';
import { SURVEY_FORMATS, type SurveyFormat } from '../../survey/formats.js';
import { openExporter } from '../publishing.js';
import { carryOut, type PublishOrder } from './publish-orders.js';
import { threadCount, type Machine } from './stages.js';
import { runThreads, throwIfInterrupted } from './threads.js';

export interface ExportOptions extends Machine {
  /** The folder to write. */
  readonly out: string;
  /** Such as `US`, `NC`, `NC-01` and `NYC`, or `states`, `districts` and `cities`. Default: `all`. */
  readonly areas?: readonly string[];
  /** Default: `h5`. */
  readonly format?: SurveyFormat;
  /** Keep the files that an interrupted export finished. */
  readonly resume?: boolean;
  /** Replace an earlier export. */
  readonly overwrite?: boolean;
}

export async function exportRun(runFolder: string, options: ExportOptions): Promise<ExportManifest> {
  const { out, areas = ['all'], format = 'h5', resume = false, overwrite = false } = options;
  if (!SURVEY_FORMATS.includes(format))
    throw new InputError(`the format must be one of ${SURVEY_FORMATS.join(', ')}`);
  const run = await readRun(runFolder);
  const tasks = (await openExporter(run)).plan(areas);
  const output = await claimOutput(out, { kind: 'export', isEarlier: isExportFolder, resume, overwrite });
  try {
    const manifest = await exportInto(output.work, { folder: runFolder, run }, tasks, format, options);
    await output.commit();
    return manifest;
  } catch (error) {
    const advice = 'run the same command with --resume to go on';
    if (error instanceof InterruptedError) throw new InterruptedError(`interrupted; ${advice}`);
    if (/\b(ENOSPC|EDQUOT|EFBIG)\b/.test(messageOf(error)))
      throw new SteelyardError(`${messageOf(error)}; make room, then ${advice}`, { cause: error });
    throw error;
  } finally {
    await output.release();
  }
}

/** Fills a folder that nothing else is writing to. Files that an earlier attempt finished there are kept. */
export async function exportInto(
  folder: string,
  source: { readonly folder: string; readonly run: Run },
  tasks: readonly ExportTask[],
  format: SurveyFormat,
  machine: Machine,
): Promise<ExportManifest> {
  const names = tasks.flatMap(({ areas }) => areas.map(fileAreaName));
  const receipts = await Receipts.open(folder, { run: provenanceOf(source.run), format, areas: names });
  const entries = [...receipts.finished];
  const report = (): void =>
    machine.onProgress?.({ stage: 'export', done: entries.length, total: names.length });
  report();
  const done = new Set(entries.map(({ area }) => area));
  const left = tasks
    .map((task) => ({ ...task, areas: task.areas.filter((area) => !done.has(fileAreaName(area))) }))
    .filter(({ areas }) => areas.length > 0);
  const orders = share(left, ({ records }) => records, machine).map(
    (own) =>
      ({
        kind: 'export',
        run: source.folder,
        folder,
        format,
        areas: own.flatMap(({ areas }) => areas),
      }) as const,
  );
  await runOrders<AreaEntry>(orders, machine, (entry) => {
    receipts.add(entry);
    entries.push(entry);
    report();
  });
  const manifest = await finishExport(folder, source.run, format, entries);
  await receipts.close();
  return manifest;
}

/** Writes the results into the export's folder. A failed check is in the verdict, and is not thrown. */
export async function validateExport(folder: string, machine: Machine = {}): Promise<Verdict> {
  const manifest = await readExport(folder);
  const large = manifest.areas.find(({ people }) => people > LIMITS.validatedPeople.most);
  if (large) {
    throw new LimitError(
      `${large.area} has ${formatCount(large.people)} people, and a file to validate may have ${formatCount(LIMITS.validatedPeople.most)}; ` +
        'export smaller areas, from whose sum its targets are recomputed, or keep fewer records',
      { file: folder },
    );
  }
  await withdrawVerdict(folder).catch((error: unknown) => Promise.reject(fileFault(error, folder) as Error));
  const fit = await readExportedFit(folder, manifest);
  const findings: AreaFindings[] = [];
  const report = (): void =>
    machine.onProgress?.({ stage: 'validate', done: findings.length, total: manifest.areas.length });
  report();
  const orders = share(manifest.areas, ({ households }) => households, machine).map(
    (areas) => ({ kind: 'validate', folder, areas }) as const,
  );
  await runOrders<AreaFindings>(orders, machine, (found) => {
    findings.push(found);
    report();
  });
  return writeVerdict(folder, manifest, fit, findings);
}

function share<T>(work: readonly T[], recordsOf: (item: T) => number, machine: Machine): T[][] {
  const records = work.map(recordsOf);
  return assignShards(records, threadCount(machine, total(records))).map((own) => own.map((at) => work[at]));
}

/** One order is not worth a thread. */
async function runOrders<Result>(
  orders: readonly PublishOrder[],
  { signal }: Machine,
  onResult: (result: Result) => void,
): Promise<void> {
  if (orders.length !== 1) return runThreads(orders, { signal, onResult });
  for await (const result of carryOut(orders[0])) {
    onResult(result as Result);
    throwIfInterrupted(signal);
  }
}
