/** Columns as features. The donor settles how each is coded, and a recipient must keep within that. */
import { InputError } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { didYouMean } from '../common/suggest.js';
import { flagColumn, numberColumn, type Column } from '../tables/column.js';
import { quoted, type Table } from '../tables/table.js';

export interface Coding {
  readonly name: string;
  /** For each feature that the column becomes, how many categories it has; 0 for a number. */
  readonly categories: readonly number[];
  encode(table: Table, rows: Uint32Array): Float64Array[];
  /** The reverse, for a column with no blanks. */
  decode(values: Float64Array): Column;
}

export function columnOf(table: Table, name: string): Column {
  const column = table.columns.get(name);
  if (column) return column;
  throw new InputError(`there is no column ${quoted(name)}${didYouMean(name, table.columns.keys())}`, {
    file: table.file,
  });
}

export function isBlank(column: Column, row: number): boolean {
  return labelOf(column, row) === '';
}

function labelOf(column: Column, row: number): string {
  const value = column.values[row];
  if (column.kind === 'text') return column.labels[value];
  return Number.isNaN(value) ? '' : String(value);
}

/** `rows` are the donors that count. */
export function codingOf(name: string, donor: Table, rows: Uint32Array, categorical: boolean): Coding {
  const column = columnOf(donor, name);
  return categorical || column.kind === 'text'
    ? categoryCoding(name, donor, rows)
    : numberCoding(name, column, rows);
}

/** A blank is a category like any other. */
function categoryCoding(name: string, donor: Table, donors: Uint32Array): Coding {
  const source = columnOf(donor, name);
  const labels = [...new Set(Array.from(donors, (row) => labelOf(source, row)))].sort();
  checkLimit('categories', labels.length, { file: donor.file, column: name });
  const codes = new Map(labels.map((label, code) => [label, code]));
  return {
    name,
    categories: [labels.length],
    encode(table, rows) {
      const column = columnOf(table, name);
      const codeOf = (row: number): number => {
        const label = labelOf(column, row);
        const code = codes.get(label);
        if (code !== undefined) return code;
        const known = labels.slice(0, 8).map(quoted).join(', ') + (labels.length > 8 ? ' and others' : '');
        const reason = label === '' ? NO_BLANKS : `no donor has the category ${quoted(label)}, only ${known}`;
        throw new InputError(reason, { ...table.placeOf(row), column: name });
      };
      return [Float64Array.from(rows, codeOf)];
    },
    decode: (values) =>
      source.kind === 'text'
        ? { kind: 'text', values: new Uint32Array(values), labels }
        : likeSource(
            source,
            values.map((code) => Number(labels[code])),
          ),
  };
}

const NO_BLANKS =
  'the cell is blank, and no donor has a blank here to learn from; fill it in, or drop this predictor';

/** Where donors have blanks, a blank counts as their median, and a second feature says that it was blank. */
function numberCoding(name: string, source: Column, donors: Uint32Array): Coding {
  const known = Float64Array.from(donors, (row) => source.values[row]).filter(
    (value) => !Number.isNaN(value),
  );
  const hasBlanks = known.length < donors.length;
  const median = hasBlanks ? (known.sort().at(known.length >> 1) ?? 0) : 0;
  return {
    name,
    categories: hasBlanks ? [0, 0] : [0],
    encode(table, rows) {
      const column = columnOf(table, name);
      const values = Float64Array.from(rows, (row) => {
        const value = column.values[row];
        if (column.kind !== 'text' && (hasBlanks || !Number.isNaN(value))) return value;
        const label = labelOf(column, row);
        const reason = label === '' ? NO_BLANKS : `${quoted(label)} is text, but the donor has numbers here`;
        throw new InputError(reason, { ...table.placeOf(row), column: name });
      });
      if (!hasBlanks) return [values];
      return [
        values.map((value) => (Number.isNaN(value) ? median : value)),
        values.map((value) => Number(Number.isNaN(value))),
      ];
    },
    decode: (values) => likeSource(source, values),
  };
}

function likeSource({ kind }: Column, values: Float64Array): Column {
  return kind === 'flag' ? flagColumn(new Uint8Array(values)) : numberColumn(values);
}

/** Features, given as columns, one row after another. */
export function interleave(features: readonly Float64Array[]): Float64Array {
  const stride = features.length;
  const x = new Float64Array(features[0].length * stride);
  features.forEach((values, f) => values.forEach((value, row) => (x[row * stride + f] = value)));
  return x;
}
