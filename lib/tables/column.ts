import { gather } from '../common/arrays.js';

/** Columns are never changed once made, so they can be shared and cached by identity. */
export type Column = NumberColumn | FlagColumn | TextColumn;

export interface NumberColumn {
  readonly kind: 'number';
  readonly values: Float64Array;
}

export interface FlagColumn {
  readonly kind: 'flag';
  /** 0 or 1. */
  readonly values: Uint8Array;
}

/** Text and enumerations. */
export interface TextColumn {
  readonly kind: 'text';
  /** Positions in `labels`. */
  readonly values: Uint32Array;
  readonly labels: readonly string[];
}

/** Named columns of one length, in the order in which they are written. */
export type Columns = ReadonlyMap<string, Column>;

export function numberColumn(values: Float64Array | readonly number[]): NumberColumn {
  return { kind: 'number', values: values instanceof Float64Array ? values : Float64Array.from(values) };
}

export function flagColumn(values: Uint8Array | readonly boolean[]): FlagColumn {
  return { kind: 'flag', values: values instanceof Uint8Array ? values : Uint8Array.from(values, Number) };
}

export function textColumn(texts: readonly string[]): TextColumn {
  const codes = new Map<string, number>();
  const values = new Uint32Array(texts.length);
  for (let row = 0; row < texts.length; row++) {
    let code = codes.get(texts[row]);
    if (code === undefined) codes.set(texts[row], (code = codes.size));
    values[row] = code;
  }
  return { kind: 'text', values, labels: [...codes.keys()] };
}

export function cellOf(column: Column, row: number): number | boolean | string {
  if (column.kind === 'text') return column.labels[column.values[row]];
  return column.kind === 'flag' ? column.values[row] === 1 : column.values[row];
}

/** A copy that holds the given rows, in that order. A row may repeat. */
export function takeRows(column: Column, rows: Uint32Array): Column {
  return { ...column, values: gather(column.values, rows) } as Column;
}

/** The length that the columns share. */
export function rowsIn(columns: Columns): number {
  let rows: number | undefined;
  for (const [name, { values }] of columns) {
    rows ??= values.length;
    if (values.length !== rows) throw new RangeError(`column ${name} has ${values.length} rows, not ${rows}`);
  }
  return rows ?? 0;
}
