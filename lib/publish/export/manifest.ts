/** An export's folder: export.json, which lists the area files, and `fit/`, which holds what they must add up to. */
import { existsSync } from 'node:fs';
import { mkdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { holdsOnly, writeFileAtomic } from '../../common/folder.js';
import { sha256, sha256File } from '../../common/hash.js';
import { VERSION } from '../../common/paths.js';
import { isStoredJson, readStoredJson, writeStoredJson } from '../../common/stored.js';
import { readBytes } from '../../common/text.js';
import { SURVEY_FORMATS, type SurveyFormat } from '../../survey/formats.js';
import { decodeBundle, encodeBundle } from '../../tables/bundle.js';
import { arrowToTargets, saveTargets } from '../../targets/store.js';
import type { Target } from '../../targets/target.js';
import { runRecordSchema, type Run } from '../run.js';
import { keptCells } from './areas.js';
import { EXPORT_GATE } from './options.js';

export const EXPORT_FORMAT = { format: 'steelyard-export', version: 1 } as const;
export const EXPORT_MANIFEST = 'export.json';
export const VALIDATION_FILES = {
  results: 'validation_results.csv',
  checks: 'validation_checks.csv',
  verdict: 'validation.json',
} as const;

const TARGETS = 'fit/targets.arrow';
const ESTIMATES = 'fit/estimates.arrow';
const DATA_FILE =
  /(?:(?:national|states|districts|cities)\/[A-Z]+(?:-\d\d)?(?:\.h5|\/[a-z_]+\.(?:parquet|arrow|csv))|fit\/(?:targets|estimates)\.arrow)/;

/** The files of an export in a folder with this prefix, as `holdsOnly` takes them. */
export function exportFiles(prefix = ''): (string | RegExp)[] {
  const named = [EXPORT_MANIFEST, ...Object.values(VALIDATION_FILES)];
  return [...named.map((name) => prefix + name), new RegExp(`^${prefix}${DATA_FILE.source}$`)];
}

export const fileEntrySchema = z.object({ path: z.string(), bytes: z.number(), sha256: z.string() });
export type FileEntry = z.output<typeof fileEntrySchema>;

const dataFileSchema = fileEntrySchema.extend({
  path: z.string().regex(new RegExp(`^${DATA_FILE.source}$`), 'this is not the path of an exported file'),
});

export const areaEntrySchema = z.object({
  area: z.string(),
  households: z.number(),
  people: z.number(),
  weight: z.number(),
  /** The columns that hold text, which a CSV file cannot say. */
  text: z.array(z.string()),
  files: z.array(dataFileSchema),
});
export type AreaEntry = z.output<typeof areaEntrySchema>;

const manifestSchema = z.object({
  steelyard: z.string(),
  file_format: z.enum(SURVEY_FORMATS),
  run: runRecordSchema
    .pick({ steelyard: true, job: true, inputs: true, warnings: true, summary: true, gates: true })
    .extend({ weights_sha256: z.string() }),
  take_up: z.array(z.string()),
  cells: z.array(z.tuple([z.number(), z.number()]).readonly()),
  fit: z.array(dataFileSchema),
  areas: z.array(areaEntrySchema).min(1),
});
export type ExportManifest = z.output<typeof manifestSchema>;

export async function describeFile(folder: string, path: string): Promise<FileEntry> {
  const file = join(folder, path);
  return { path, bytes: (await stat(file)).size, sha256: await sha256File(file) };
}

/** How a file differs from its entry, if it does. */
export async function whyChanged(folder: string, entry: FileEntry): Promise<string | undefined> {
  if (!existsSync(join(folder, entry.path))) return `${entry.path} is missing`;
  const found = await describeFile(folder, entry.path);
  return found.sha256 === entry.sha256 ? undefined : `${entry.path} has changed since it was written`;
}

/** Where the records came from. The same job gives the same, so it has no timings. */
export function provenanceOf({ record, kept }: Run): ExportManifest['run'] {
  const { steelyard, job, inputs, warnings, summary } = record;
  const gates = record.gates.filter(({ gate }) => gate !== EXPORT_GATE);
  const weights = new Uint8Array(kept.weight.buffer, kept.weight.byteOffset, kept.weight.byteLength);
  return { steelyard, job, inputs, warnings, summary, gates, weights_sha256: sha256(weights) };
}

/** An export is published, so it says nothing of where its maker keeps files. */
function withoutFolder(target: Target): Target {
  const { file } = target.place;
  return { ...target, place: { ...target.place, file: file && basename(file) } };
}

/** Comes after the area files, so a folder with a manifest is a whole export. */
export async function finishExport(
  folder: string,
  run: Run,
  format: SurveyFormat,
  areas: readonly AreaEntry[],
): Promise<ExportManifest> {
  await mkdir(join(folder, 'fit'), { recursive: true });
  await saveTargets(run.targets.map(withoutFolder), join(folder, TARGETS));
  const estimates = encodeBundle(EXPORT_FORMAT, {
    arrays: { estimate: run.estimate.slice() },
    details: null,
  });
  await writeFileAtomic(join(folder, ESTIMATES), estimates);
  const manifest: ExportManifest = {
    steelyard: VERSION,
    file_format: format,
    run: provenanceOf(run),
    take_up: [...run.takeUp.keys()],
    cells: keptCells(run.kept),
    fit: [await describeFile(folder, TARGETS), await describeFile(folder, ESTIMATES)],
    areas: areas.toSorted((a, b) => (a.files[0].path < b.files[0].path ? -1 : 1)),
  };
  await writeStoredJson(join(folder, EXPORT_MANIFEST), EXPORT_FORMAT, manifest);
  return manifest;
}

export function readExport(folder: string): Promise<ExportManifest> {
  const file = join(folder, EXPORT_MANIFEST);
  if (existsSync(file)) return readStoredJson(file, EXPORT_FORMAT, manifestSchema);
  const advice = existsSync(join(folder, 'run.json')) ? '; export this run first' : '';
  throw new InputError(`this is not a finished export: it has no ${EXPORT_MANIFEST}${advice}`, {
    file: folder,
  });
}

export async function readExportedFit(
  folder: string,
  { fit }: ExportManifest,
): Promise<Pick<Run, 'targets' | 'estimate'>> {
  for (const entry of fit) {
    const why = await whyChanged(folder, entry);
    if (why) throw new InputError(`${why}; export the run again`, { file: folder });
  }
  const [targets, estimates] = [TARGETS, ESTIMATES].map((path) => join(folder, path));
  const { arrays } = decodeBundle(EXPORT_FORMAT, await readBytes(estimates, 'unpackedBytes'), estimates);
  return {
    targets: arrowToTargets(await readBytes(targets, 'unpackedBytes'), targets),
    estimate: arrays.estimate as Float64Array,
  };
}

export async function isExportFolder(folder: string): Promise<boolean> {
  return (
    (await isStoredJson(join(folder, EXPORT_MANIFEST), EXPORT_FORMAT)) && holdsOnly(folder, exportFiles())
  );
}
