/** Writes a recipient with new columns, and its own as they came. */
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { InputError } from '../common/errors.js';
import { writeFileAtomic } from '../common/folder.js';
import { readBytes } from '../common/text.js';
import { cellOf, type Column, type Columns } from '../tables/column.js';
import { findHeader } from '../tables/csv-header.js';
import { forEachRow } from '../tables/csv-rows.js';
import { formatCsv } from '../tables/csv-writer.js';
import { defuse, isFormula } from '../tables/formula.js';
import { gunzip, isGzip } from '../tables/gzip.js';
import { readNumber } from '../tables/numbers.js';
import { readTable } from '../tables/read.js';
import { columnName, type Table } from '../tables/table.js';

export interface Recipient {
  readonly table: Table;
  /** The columns by which its header was found. */
  readonly expect: readonly string[];
}

export interface WrittenBack {
  /** The recipient's own columns that gave way to new ones of the same name. */
  readonly replaced: string[];
}

type Format = 'csv' | 'arrow' | 'parquet';

const OUTPUTS: Readonly<Record<string, Format | undefined>> = {
  ...{ '.csv': 'csv', '.tsv': 'csv', '.txt': 'csv' },
  ...{ '.arrow': 'arrow', '.feather': 'arrow', '.parquet': 'parquet' },
};

export function outputFormat(file: string): Format {
  const format = OUTPUTS[extname(file.toLowerCase().replace(/\.gz$/, ''))];
  if (!format) throw new InputError('the name must end in .csv, .csv.gz, .arrow or .parquet', { file });
  return format;
}

/** `added` is keyed by heading, as the user spelt it. */
export async function writeBack(recipient: Recipient, added: Columns, out: string): Promise<WrittenBack> {
  const stored = await readBytes(recipient.table.file, 'unpackedBytes');
  const source = isGzip(stored) ? await gunzip(stored, recipient.table.file) : stored;
  const isText = recipient.table.placeOf(0).line !== undefined;
  const replaced: string[] = [];
  /** Each new column takes the place of its namesake, or else goes at the end. */
  const placesAmong = (headings: readonly string[]): number[] => {
    let next = headings.length;
    return [...added.keys()].map((heading) => {
      const at = headings.map(columnName).indexOf(columnName(heading));
      if (at >= 0) replaced.push(headings[at]);
      return at >= 0 ? at : next++;
    });
  };
  let pieces: (string | Uint8Array)[];
  if (outputFormat(out) === 'csv' && isText) pieces = extendCsv(source, recipient, added, placesAmong);
  else if (
    outputFormat(out) === 'arrow' &&
    /^(ARROW1|\xff{4})/.test(String.fromCharCode(...source.subarray(0, 6)))
  )
    pieces = [await extendArrow(source, recipient.table.file, added, placesAmong)];
  else {
    const entries = [...(await exactColumns(recipient))];
    const places = placesAmong(entries.map(([name]) => name));
    [...added].forEach((entry, at) => (entries[places[at]] = entry));
    pieces = await encode(new Map(entries), outputFormat(out));
  }
  await writeFileAtomic(out, /\.gz$/i.test(out) ? pieces.map((piece) => gzipSync(piece)) : pieces);
  return { replaced };
}

type PlacesAmong = (headings: readonly string[]) => number[];
const PIECE_ROWS = 10_000;

/** Cell for cell, with the file's own delimiter and decimal mark. */
function extendCsv(
  source: Uint8Array,
  { table, expect }: Recipient,
  added: Columns,
  placesAmong: PlacesAmong,
): string[] {
  const { file } = table;
  const { line: firstLine, delimiter, names } = findHeader(source, file, expect);
  const width = names.findLastIndex(Boolean) + 1;
  const layout = { file, delimiter, firstLine };
  let commas = 0;
  if (delimiter !== ',') {
    const votes = { ',': 1, '.': -1, none: 0 };
    forEachRow(source, layout, (cells) => {
      for (const cell of cells) commas += votes[readNumber(cell.trim())?.implies ?? 'none'];
    });
  }
  const show = (column: Column, row: number): string =>
    column.kind === 'text'
      ? defuse(String(cellOf(column, row)))
      : String(column.values[row]).replace('.', commas > 0 ? ',' : '.');
  // `-$5` is a number, and must stay one.
  const harmless = (cell: string): string =>
    isFormula(cell) && !readNumber(cell.trim()) ? defuse(cell) : cell;

  const [headings, columns] = [[...added.keys()], [...added.values()]];
  const pieces: string[] = [];
  const rows: string[][] = [];
  const flush = (): number => pieces.push(`${Papa.unparse(rows.splice(0), { delimiter, newline: '\n' })}\n`);
  let places: number[] = [];
  let row = 0;
  forEachRow(source, layout, (cells, line) => {
    const isHeader = line === firstLine;
    if (!isHeader && line !== table.placeOf(row).line) return;
    const written = cells.slice(0, width).map(harmless);
    if (isHeader) places = placesAmong(written);
    places.forEach(
      (place, at) => (written[place] = isHeader ? defuse(headings[at]) : show(columns[at], row)),
    );
    if (!isHeader) row++;
    if (rows.length === PIECE_ROWS) flush();
    rows.push(written);
  });
  flush();
  return pieces;
}

/** Its own columns keep their Arrow types. */
async function extendArrow(
  source: Uint8Array,
  file: string,
  added: Columns,
  placesAmong: PlacesAmong,
): Promise<Uint8Array> {
  const arrow = await import('apache-arrow');
  const { decodeArrow } = await import('../tables/arrow-decode.js');
  const entries = decodeArrow(source, file, (vectors) => vectors);
  const places = placesAmong(entries.map(([heading]) => heading));
  [...added].forEach(([heading, column], at) => {
    const type = new { number: arrow.Float64, flag: arrow.Bool, text: arrow.Utf8 }[column.kind]();
    const cells = Array.from(column.values, (_, row) => cellOf(column, row));
    entries[places[at]] = [heading, arrow.vectorFromArray(cells, type)];
  });
  return arrow.tableToIPC(new arrow.Table(Object.fromEntries(entries)), 'file');
}

/** For a change of format. A column stays text if numbers would lose anything of it, as `007` would. */
async function exactColumns({ table: { file }, expect }: Recipient): Promise<Columns> {
  const isId = (name: string): boolean => /(^|_)id$/.test(name);
  const { columns: texts } = await readTable(file, { expect, text: () => true });
  const isLabel = (text: string): boolean => /^-?(0\d+|\d{16,})$/.test(text);
  const labelled = (name: string): boolean => {
    const column = texts.get(name);
    return isId(name) || (column?.kind === 'text' && column.labels.some(isLabel));
  };
  return (await readTable(file, { expect, text: labelled })).columns;
}

async function encode(columns: Columns, format: Format): Promise<(string | Uint8Array)[]> {
  if (format === 'csv') return [formatCsv(columns)];
  if (format === 'arrow') return [(await import('../tables/arrow.js')).columnsToArrow(columns)];
  const encoder = (await import('../tables/parquet-writer.js')).parquetEncoder(() => false);
  return [...encoder.add(columns), ...encoder.end()];
}
