/** Writes a survey that arrives in parts, so that only one part is in memory at a time. */
import { mkdir, open, rename, rm, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf, SteelyardError } from '../common/errors.js';
import type { Column, Columns } from '../tables/column.js';
import { csvEncoder } from '../tables/csv-writer.js';
import type { Encoder, IsInteger } from '../tables/encoder.js';
import { hdf5Values, layOutHdf5, widthOf, type Hdf5Array, type Hdf5Type } from '../tables/hdf5-layout.js';
import type { SurveyFormat } from './formats.js';
import { ENTITIES, type Entity } from './survey.js';

/** Some households, as each entity's table with its ids and links. */
export type SurveyPart = Readonly<Record<Entity, Columns>>;

export interface WriteOptions {
  readonly format: SurveyFormat;
  /** The period under which an .h5 file keeps each variable. */
  readonly year: number;
  readonly isInteger: IsInteger;
}

const ENCODERS: Record<Exclude<SurveyFormat, 'h5'>, (isInteger: IsInteger) => Promise<Encoder>> = {
  csv: () => Promise.resolve(csvEncoder()),
  arrow: async (isInteger) => (await import('../tables/arrow.js')).arrowEncoder(isInteger),
  parquet: async (isInteger) => (await import('../tables/parquet-writer.js')).parquetEncoder(isInteger),
};

/** Writes the file or folder `path`, and returns its files. `parts` may be called twice. */
export async function writeSurvey(
  path: string,
  parts: () => Iterable<SurveyPart>,
  options: WriteOptions,
): Promise<string[]> {
  const { format, isInteger } = options;
  if (format === 'h5') return writeTogether([path], ([file]) => writeHdf5(file, parts, options));
  const encoders = await Promise.all(ENTITIES.map(() => ENCODERS[format](isInteger)));
  const names = ENTITIES.map((entity) => join(path, `${entity}.${format}`));
  return writeTogether(names, async (files) => {
    const append = async (piecesOf: (table: number) => Iterable<Uint8Array | string>): Promise<void> => {
      for (const [table, file] of files.entries()) {
        const pieces = Array.from(piecesOf(table), (piece) =>
          typeof piece === 'string' ? Buffer.from(piece) : piece,
        );
        await file.writeFile(Buffer.concat(pieces));
      }
    };
    for (const part of parts()) await append((table) => encoders[table].add(part[ENTITIES[table]]));
    await append((table) => encoders[table].end());
  });
}

/** The files take their names once all are whole, and the first comes last: without it, a folder is no survey. */
async function writeTogether(
  names: string[],
  fill: (files: FileHandle[]) => Promise<void>,
): Promise<string[]> {
  const drafts = names.map((name) => join(dirname(name), `.${basename(name)}.steelyard-tmp`));
  const files: FileHandle[] = [];
  try {
    await mkdir(dirname(names[0]), { recursive: true });
    try {
      for (const draft of drafts) files.push(await open(draft, 'w'));
      await fill(files);
    } finally {
      await Promise.all(files.map((file) => file.close()));
    }
    for (let at = names.length - 1; at >= 0; at--) await rename(drafts[at], names[at]);
    return names;
  } catch (cause) {
    for (const draft of drafts) await rm(draft, { force: true });
    if (codeOf(cause) === undefined) throw cause;
    const what = names.length > 1 ? dirname(names[0]) : names[0];
    throw new SteelyardError(`could not write ${what}: ${messageOf(cause)}`, { cause });
  }
}

async function writeHdf5(
  file: FileHandle,
  parts: () => Iterable<SurveyPart>,
  options: WriteOptions,
): Promise<void> {
  const arrays = measureArrays(parts(), options);
  const { head, addresses } = layOutHdf5(arrays);
  const writeAt = async (position: number, bytes: Uint8Array): Promise<void> => {
    // A disk that fills up takes what it can, and refuses only the next write.
    for (let done = 0; done < bytes.length;)
      done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  };
  for (const part of parts()) {
    const columns = new Map(ENTITIES.flatMap((entity) => [...part[entity]]));
    for (const [at, { group, type }] of arrays.entries()) {
      const column = columns.get(group) as Column;
      await writeAt(addresses[at], hdf5Values(column, type));
      addresses[at] += widthOf(type) * column.values.length;
    }
  }
  await writeAt(0, head);
}

function measureArrays(parts: Iterable<SurveyPart>, { year, isInteger }: WriteOptions): Hdf5Array[] {
  const arrays = new Map<string, Hdf5Array>();
  for (const part of parts) {
    for (const entity of ENTITIES) {
      for (const [group, column] of part[entity]) {
        if (group.includes('/') || group === '.')
          throw new InputError('an .h5 file cannot have a variable of this name; choose another format', {
            column: group,
          });
        const earlier = arrays.get(group);
        let type: Hdf5Type = column.kind === 'flag' ? 'bool' : isInteger(group) ? 'int32' : 'float64';
        if (column.kind === 'text') {
          const least = earlier ? widthOf(earlier.type) : 1;
          type = {
            width: column.labels.reduce((most, label) => Math.max(most, Buffer.byteLength(label)), least),
          };
        }
        const length = (earlier?.length ?? 0) + column.values.length;
        arrays.set(group, { group, name: String(year), type, length, attributes: { entity } });
      }
    }
  }
  return [...arrays.values()];
}
