import { extname } from 'node:path';
import { readBytes } from '../common/text.js';
import { csvToTable } from './csv-reader.js';
import { gunzip, isGzip } from './gzip.js';
import type { ReadOptions, Table } from './table.js';

export type { ReadOptions, Table } from './table.js';

interface Format {
  readonly extensions: readonly string[];
  /** What its files may begin with, in Latin-1. */
  readonly magic: readonly string[];
  read(bytes: Uint8Array, file: string, options: ReadOptions): Table | Promise<Table>;
}

const CSV: Format = { extensions: ['.csv', '.tsv', '.txt'], magic: [], read: csvToTable };

/** A format with typed columns reads them its own way, then hands them to `typedTable`. */
const FORMATS: readonly Format[] = [
  CSV,
  {
    extensions: ['.arrow', '.arrows', '.feather'],
    magic: ['ARROW1\0', '\xff\xff\xff\xff'],
    read: async (...args) => (await import('./arrow.js')).arrowToTable(...args),
  },
  {
    extensions: ['.parquet', '.pq'],
    magic: ['PAR1\x15'],
    read: async (...args) => (await import('./parquet-reader.js')).parquetToTable(...args),
  },
];

/** Each may be followed by `.gz`. */
export const TABLE_EXTENSIONS: readonly string[] = FORMATS.flatMap((format) => format.extensions);

/** Reads a table. Its first bytes say what format it has; failing that its name does; failing that it is CSV. */
export async function readTable(file: string, options: ReadOptions): Promise<Table> {
  const stored = await readBytes(file, 'unpackedBytes');
  const bytes = isGzip(stored) ? await gunzip(stored, file) : stored;
  const head = String.fromCharCode(...bytes.subarray(0, 16));
  const extension = extname(file.toLowerCase().replace(/\.gz$/, ''));
  const format =
    FORMATS.find(({ magic }) => magic.some((start) => head.startsWith(start))) ??
    FORMATS.find(({ extensions }) => extensions.includes(extension)) ??
    CSV;
  return format.read(bytes, file, options);
}
