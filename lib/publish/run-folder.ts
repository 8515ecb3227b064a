/** A run's folder. docs/formats.md describes its files. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { holdsOnly, writeFileAtomic } from '../common/folder.js';
import { isStoredJson, readStoredJson, writeStoredJson } from '../common/stored.js';
import { readBytes, readTextFile } from '../common/text.js';
import type { LogEntry } from '../fit/journal.js';
import { decodeBundle, encodeBundle } from '../tables/bundle.js';
import { flagColumn, type Column, type Columns } from '../tables/column.js';
import { writeCsv } from '../tables/csv-writer.js';
import { readTable } from '../tables/read.js';
import { areaFigures, areasTable } from './diagnose/areas.js';
import { exportFiles } from './export/manifest.js';
import { EXPORT_FOLDER } from './export/options.js';
import { INPUT_FILES, loadInputs, saveInputs } from './inputs-folder.js';
import type { LossPoint } from './report/data.js';
import { renderReport } from './report/report.js';
import { RUN_FORMAT, runRecordSchema, type Run, type RunRecord } from './run.js';
import { diagnosticsTable, logTable, weightsTable } from './run-tables.js';

const RECORD = 'run.json';
const LOG = 'calibration_log.csv';
export const REPORT = 'report.html';
/** The kept records with their take-up flags, and the estimates, safe from a spreadsheet's rounding and sorting. */
const RECORDS = 'inputs/records.arrow';
const BY_RECORD = ['household', 'clone', 'state', 'district', 'weight'] as const;
const BY_TARGET = ['estimate', 'startEstimate', 'support', 'topHousehold', 'topShare', 'opponent'] as const;
const FLAG_PREFIX = 'take_up:';

export const RUN_FILES: readonly string[] = [
  ...[RECORD, 'weights.csv', 'diagnostics.csv', LOG, 'areas.csv', REPORT],
  ...[RECORDS, ...INPUT_FILES],
];

export async function isRunFolder(folder: string): Promise<boolean> {
  const file = join(folder, RECORD);
  if (!(await isStoredJson(file, RUN_FORMAT))) return false;
  // An export that was put here by hand is the user's.
  const { job } = JSON.parse(await readTextFile(file, 'unpackedBytes')) as { job?: { export?: unknown } };
  return holdsOnly(folder, [...RUN_FILES, ...(job?.export ? exportFiles(`${EXPORT_FOLDER}/`) : [])]);
}

/** Writes everything but run.json, which comes last because it says how long this took. */
export async function writeRunFiles(folder: string, run: Run, log: readonly LogEntry[]): Promise<void> {
  await saveInputs(folder, run);
  const flags = Object.fromEntries([...run.takeUp].map(([name, { values }]) => [FLAG_PREFIX + name, values]));
  const arrays = { ...run.kept, ...pick(run, BY_TARGET), ...flags };
  await writeFileAtomic(join(folder, RECORDS), encodeBundle(RUN_FORMAT, { arrays, details: null }));
  await writeCsv(join(folder, 'weights.csv'), weightsTable(run));
  await writeCsv(join(folder, 'diagnostics.csv'), diagnosticsTable(run));
  await writeCsv(join(folder, 'areas.csv'), areasTable(areaFigures(run.kept)));
  const logged = logTable(run.targets, log);
  await writeCsv(join(folder, LOG), logged);
  await writeFileAtomic(join(folder, REPORT), await renderReport(run, { loss: lossesIn(logged) }));
}

export async function readLosses(folder: string): Promise<LossPoint[]> {
  const expect = ['epoch', 'loss'];
  const wanted = (name: string): boolean => expect.includes(name);
  const options = { expect, numbers: wanted, required: wanted, unused: (name: string) => !wanted(name) };
  return lossesIn((await readTable(join(folder, LOG), options)).columns);
}

/** Every row of an epoch has the same loss. A spreadsheet may have put the rows in another order. */
function lossesIn(log: Columns): LossPoint[] {
  const [epochs, losses] = ['epoch', 'loss'].map((name) => (log.get(name) as Column).values);
  const byEpoch = new Map<number, number>();
  epochs.forEach((epoch, row) => epoch === epochs[row - 1] || byEpoch.set(epoch, losses[row]));
  return [...byEpoch].map(([epoch, loss]) => ({ epoch, loss })).sort((a, b) => a.epoch - b.epoch);
}

export function writeRunRecord(folder: string, record: RunRecord): Promise<void> {
  return writeStoredJson(join(folder, RECORD), RUN_FORMAT, record);
}

export async function readRun(folder: string): Promise<Run> {
  if (!existsSync(join(folder, RECORD)))
    throw new InputError(`this is not a run's folder: it has no ${RECORD}`, { file: folder });
  const record = await readStoredJson(join(folder, RECORD), RUN_FORMAT, runRecordSchema);
  const file = join(folder, RECORDS);
  const { arrays } = decodeBundle(RUN_FORMAT, await readBytes(file, 'unpackedBytes'), file);
  const stored = arrays as unknown as Run & Run['kept'];
  const flags = Object.entries(arrays).filter(([name]) => name.startsWith(FLAG_PREFIX));
  return {
    record,
    ...(await loadInputs(folder)),
    kept: pick(stored, BY_RECORD),
    takeUp: new Map(
      flags.map(([name, values]) => [name.slice(FLAG_PREFIX.length), flagColumn(values as Uint8Array)]),
    ),
    ...pick(stored, BY_TARGET),
  };
}

function pick<T, Key extends keyof T>(from: T, keys: readonly Key[]): Pick<T, Key> {
  return Object.fromEntries(keys.map((key) => [key, from[key]])) as Pick<T, Key>;
}
