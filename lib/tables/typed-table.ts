import { InputError, type Place } from '../common/errors.js';
import { cellOf, numberColumn, type Column } from './column.js';
import { TextCells } from './text-cells.js';
import { BLANK, decimalMark, InferredCells } from './infer.js';
import { checkNames, columnName, isIndexColumn, type ReadOptions, type Table } from './table.js';

export interface TypedColumn {
  readonly heading: string;
  readonly column: Column;
  /** Whether a NaN stands for a null, and not for a failed calculation. */
  readonly isNull?: (row: number) => boolean;
}

/** Holds columns that come with their own types to the same rules as those read from text. */
export function typedTable(file: string, source: readonly TypedColumn[], options: ReadOptions): Table {
  const names = source.map(({ heading }) => columnName(heading));
  checkNames(names, options.expect, { file });
  const placeOf = (row: number): Place => ({ file, row: row + 1 });
  const rows = source.at(0)?.column.values.length ?? 0;
  const columns = new Map<string, Column>();
  names.forEach((name, at) => {
    if (name === '' || isIndexColumn(name) || options.unused?.(name)) return;
    const { length } = source[at].column.values;
    if (length !== rows) {
      throw new InputError(`it has ${length} rows, but ${names[0]} has ${rows}`, { file, column: name });
    }
    columns.set(name, conform(name, source[at], options, placeOf));
  });
  return { file, rows, columns, placeOf };
}

function conform(
  name: string,
  { column, isNull }: TypedColumn,
  options: ReadOptions,
  placeOf: Table['placeOf'],
): Column {
  const refuse = (row: number, reason: string): never => {
    throw new InputError(reason, { ...placeOf(row), column: name });
  };
  const required = options.required?.(name) ?? false;
  const asText = options.text?.(name) ?? false;
  if (column.kind === 'text') {
    if (asText || !options.numbers?.(name)) return column;
    const cells = new InferredCells(name, true);
    for (const code of column.values) cells.add(column.labels[code]);
    cells.check(required, placeOf);
    return cells.finish(decimalMark([cells], ',', placeOf));
  }

  const { values } = column;
  for (let row = 0; row < values.length; row++) {
    if (Number.isFinite(values[row])) continue;
    if (!isNull?.(row)) refuse(row, `${values[row]} is not a finite number`);
    if (required && !asText) refuse(row, BLANK);
  }
  if (asText) {
    const cells = new TextCells({ ...placeOf(0), row: undefined, column: name });
    for (let row = 0; row < values.length; row++)
      cells.add(Number.isNaN(values[row]) ? '' : String(cellOf(column, row)));
    return cells.finish();
  }
  return column.kind === 'flag' && options.numbers?.(name) ? numberColumn(new Float64Array(values)) : column;
}
