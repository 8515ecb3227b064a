import { writeFileAtomic } from '../common/folder.js';
import { rowsIn, type Column, type Columns } from './column.js';
import type { Encoder } from './encoder.js';
import { defuse } from './formula.js';

const PIECE_LENGTH = 2 ** 18;

/** UTF-8 with `\n`. Numbers are in their shortest exact form, NaN is a blank, and flags are 1 and 0. */
export async function writeCsv(file: string, columns: Columns): Promise<void> {
  await writeFileAtomic(file, csvPieces(columns));
}

export function formatCsv(columns: Columns): string {
  return [...csvPieces(columns)].join('');
}

export function csvEncoder(): Encoder {
  let parts = 0;
  return { add: (part) => csvPieces(part, parts++ === 0), end: () => [] };
}

function* csvPieces(columns: Columns, header = true): Generator<string> {
  const rows = rowsIn(columns);
  const writers = [...columns.values()].map(cellWriter);
  let piece = header ? `${[...columns.keys()].map(textCell).join(',')}\n` : '';
  for (let row = 0; row < rows; row++) {
    let line = writers[0](row);
    for (let at = 1; at < writers.length; at++) line += ',' + writers[at](row);
    // Readers skip an empty line.
    piece += (line || '""') + '\n';
    if (piece.length >= PIECE_LENGTH) {
      yield piece;
      piece = '';
    }
  }
  yield piece;
}

function cellWriter(column: Column): (row: number) => string {
  const { values } = column;
  if (column.kind !== 'text') return (row) => (Number.isNaN(values[row]) ? '' : String(values[row]));
  const cells = column.labels.map(textCell);
  return (row) => cells[values[row]];
}

/** Semicolons and tabs are quoted too: a spreadsheet that splits on them could find a formula after one. */
function textCell(text: string): string {
  const safe = defuse(text);
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
