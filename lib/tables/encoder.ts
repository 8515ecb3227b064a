import type { Columns } from './column.js';

/** Turns a table that arrives in parts into the pieces of a file. Every part has the same columns. */
export interface Encoder {
  add(part: Columns): Iterable<Uint8Array | string>;
  end(): Iterable<Uint8Array | string>;
}

/** Whether a number column is stored as int32. Any other is float64. */
export type IsInteger = (name: string) => boolean;
