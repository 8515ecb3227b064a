import { totalmem } from 'node:os';
import { InputError, LimitError, type Place } from '../common/errors.js';
import { formatBytes, formatCount, formatPlural } from '../common/format.js';
import type { Column } from './column.js';
import { findHeader, type Header } from './csv-header.js';
import { forEachRow } from './csv-rows.js';
import { restore } from './formula.js';
import { Growing } from '../common/arrays.js';
import { TextCells } from './text-cells.js';
import { decimalMark, InferredCells } from './infer.js';
import { isIndexColumn, quoted, type ReadOptions, type Table } from './table.js';

type Cells = InferredCells | TextCells;

/** A float64, with room to grow. */
const BYTES_PER_CELL = 12;

export function csvToTable(bytes: Uint8Array, file: string, options: ReadOptions): Table {
  const header = findHeader(bytes, file, options.expect);
  const { names } = header;
  const asText = (name: string): TextCells => new TextCells({ file, column: name });
  const cells = names.map((name) => {
    if (name === '' || isIndexColumn(name) || options.unused?.(name)) return undefined;
    return options.text?.(name) ? asText(name) : new InferredCells(name, options.numbers?.(name) ?? false);
  });
  const lines = fill(bytes, file, header, cells);
  const placeOf = (row: number): Place => ({ file, line: lines[row] });

  const again = cells.map((cell) =>
    cell instanceof InferredCells && cell.isText ? asText(cell.name) : undefined,
  );
  again.forEach((text, at) => (cells[at] = text ?? cells[at]));
  if (again.some(Boolean)) fill(bytes, file, header, again);

  const inferred = cells.filter((cell) => cell instanceof InferredCells);
  for (const cell of inferred) cell.check(options.required?.(cell.name) ?? false, placeOf);
  const mark = decimalMark(inferred, header.delimiter, placeOf);
  const columns = new Map<string, Column>();
  cells.forEach((cell, at) => cell && columns.set(names[at], cell.finish(mark)));
  return { file, rows: lines.length, columns, placeOf };
}

/** Hands each cell to its column, and returns the line of each row. */
function fill(
  bytes: Uint8Array,
  file: string,
  header: Header,
  columns: readonly (Cells | undefined)[],
): Uint32Array {
  const lines = new Growing(Uint32Array);
  const checkShape = shapeChecker(file, header);
  const width = header.names.findLastIndex(Boolean) + 1;
  const mostRows = (memory() - bytes.length) / (BYTES_PER_CELL * width);
  forEachRow(bytes, { file, delimiter: header.delimiter, firstLine: header.line }, (cells, line) => {
    if (line === header.line || cells.every(isBlank) || isComment(cells, width)) return;
    checkShape(cells, line);
    lines.push(line);
    if (lines.length > mostRows) {
      const size = `${formatCount(lines.length)} rows of ${formatPlural(width, 'column')}`;
      throw new LimitError(`the first ${size} would fill this machine's ${formatBytes(memory())} of memory`, {
        file,
      });
    }
    for (let at = 0; at < width; at++) {
      const column = columns[at];
      if (column instanceof InferredCells) column.add(cells[at]);
      else column?.add(restore(cells[at].trim()));
    }
  });
  return lines.finish();
}

function memory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** `#7` may be an id, so a row that starts with `#` is a comment only with a space after it, or as a lone cell. */
function isComment(cells: readonly string[], width: number): boolean {
  return cells[0].startsWith('# ') || (cells[0].startsWith('#') && cells.length === 1 && width > 1);
}

/** Refuses rows whose cells do not line up with the header. */
function shapeChecker(file: string, { names, delimiter }: Header): (cells: string[], line: number) => void {
  const width = names.findLastIndex(Boolean) + 1;
  // A first column with no heading is a data frame's row numbers.
  const unnamed = names.flatMap((name, at) => (name === '' && at > 0 && at < width ? [at] : []));
  const ragged = (length: number, line: number): InputError => {
    const advice = length > width ? `; a cell that holds ${quoted(delimiter)} needs quotation marks` : '';
    return new InputError(
      `the row has ${formatPlural(length, 'cell')} but the header has ${width}${advice}`,
      {
        file,
        line,
      },
    );
  };
  let first: { length: number; line: number } | undefined;
  return (cells, line) => {
    const { length } = cells;
    if (length < width || (length > width && !cells.slice(width).every(isBlank))) throw ragged(length, line);
    // A spare delimiter on every row is harmless. On only some, it may be an unquoted 1,234 that has
    // pushed an empty last cell over the edge.
    first ??= { length, line };
    if (length !== first.length && Math.max(length, first.length) > names.length) {
      throw length > first.length ? ragged(length, line) : ragged(first.length, first.line);
    }
    for (const at of unnamed) {
      if (isBlank(cells[at])) continue;
      throw new InputError(`column ${at + 1} holds ${quoted(cells[at])} but has no heading`, { file, line });
    }
  };
}
