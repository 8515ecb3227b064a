import { parquetMetadata, parquetRead, parquetSchema, type DecodedArray, type SchemaTree } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { flagColumn, numberColumn } from './column.js';
import { TextCells } from './text-cells.js';
import { checkNames, columnName, type ReadOptions, type Table } from './table.js';
import { typedTable, type TypedColumn } from './typed-table.js';

type Cell = number | bigint | boolean | string | Date | null | undefined;

export async function parquetToTable(bytes: Uint8Array, file: string, options: ReadOptions): Promise<Table> {
  const source: TypedColumn[] = [];
  try {
    const buffer = new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(buffer);
    const fields = parquetSchema(metadata).children;
    const rows = Number(metadata.num_rows);
    checkNames(
      fields.map(({ element }) => columnName(element.name)),
      options.expect,
      { file },
    );
    checkLimit('unpackedBytes', 8 * rows * fields.length, { file });
    for (const field of fields) {
      const heading = field.element.name;
      const place = { file, column: heading };
      if (field.children.length > 0 || field.element.repetition_type === 'REPEATED')
        throw new InputError('a nested Parquet column is not a number, a flag or text', place);
      const chunks: { rowStart: number; columnData: DecodedArray }[] = [];
      const onChunk = (chunk: (typeof chunks)[number]): void => void chunks.push(chunk);
      await parquetRead({ file: buffer, metadata, compressors, columns: [heading], onChunk });
      const pages = chunks
        .sort((a, b) => a.rowStart - b.rowStart)
        .map(({ columnData }) => columnData as Cell[]);
      if (pages.reduce((found, page) => found + page.length, 0) !== rows)
        throw new Error(`${heading} does not have ${rows} rows`);
      const exact = options.text?.(columnName(heading)) ?? false;
      source.push({ heading, ...toColumn(field, pages, rows, exact, place) });
    }
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(
      `this Parquet file is damaged or cut short (${messageOf(cause)})`,
      { file },
      { cause },
    );
  }
  return typedTable(file, source, options);
}

/** `exact` asks for whole numbers as text, since a 64-bit id may not fit a float64. */
function toColumn(
  { element }: SchemaTree,
  pages: readonly Cell[][],
  rows: number,
  exact: boolean,
  place: Place,
): Omit<TypedColumn, 'heading'> {
  const sample = pages
    .map((page) => page.find((cell) => cell !== null && cell !== undefined))
    .find((cell) => cell !== undefined);
  if (typeof sample === 'object' && !(sample instanceof Date))
    throw new InputError(`the Parquet type ${element.type} is not a number, a flag or text`, place);
  if (typeof sample === 'string' || sample instanceof Date || (exact && typeof sample === 'bigint')) {
    const texts = new TextCells(place);
    for (const page of pages) for (const cell of page) texts.add(textOf(cell));
    return { column: texts.finish() };
  }

  const values = new Float64Array(rows);
  const nulls = new Uint8Array(rows);
  let row = 0;
  for (const page of pages) {
    for (let i = 0; i < page.length; i++, row++) {
      const cell = page[i];
      nulls[row] = Number(cell === null || cell === undefined);
      values[row] = nulls[row] ? NaN : Number(cell);
    }
  }
  if (exact && values.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER))
    throw new InputError('these ids are too long to read exactly as decimals; store them as text', place);
  // The library multiplies a decimal by a power of ten, which can leave it a bit off the nearest float64.
  const { scale } = element;
  if (scale) values.forEach((value, at) => (values[at] = Number(value.toFixed(scale))));
  const isFlag = typeof sample === 'boolean' && !nulls.includes(1);
  return {
    column: isFlag ? flagColumn(new Uint8Array(values)) : numberColumn(values),
    isNull: (at) => nulls[at] === 1,
  };
}

function textOf(cell: Cell): string {
  return cell instanceof Date ? cell.toISOString().replace('T00:00:00.000Z', '') : String(cell ?? '');
}
