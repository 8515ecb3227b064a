import { ByteWriter, ParquetWriter, schemaFromColumnData, type ColumnSource } from 'hyparquet-writer';
import type { Column } from './column.js';
import type { Encoder, IsInteger } from './encoder.js';

const ROW_GROUP = 100_000;

/** Snappy-compressed, with at least one row group for each part. */
export function parquetEncoder(isInteger: IsInteger): Encoder {
  const bytes = new ByteWriter();
  let writer: ParquetWriter | undefined;
  const drain = (): Uint8Array[] => {
    const piece = bytes.getBytes().slice();
    bytes.index = 0;
    return [piece];
  };
  return {
    add(part) {
      const columnData = [...part].map(([name, column]) => ({
        name,
        nullable: false,
        ...stored(column, isInteger(name)),
      }));
      writer ??= new ParquetWriter({ writer: bytes, schema: schemaFromColumnData({ columnData }) });
      // It returns a promise only for a sink that flushes by itself.
      void writer.write({ columnData, rowGroupSize: ROW_GROUP });
      return drain();
    },
    end() {
      void writer?.finish();
      return drain();
    },
  };
}

function stored(column: Column, isInteger: boolean): Pick<ColumnSource, 'type' | 'data'> {
  if (column.kind === 'text')
    return { type: 'STRING', data: Array.from(column.values, (code) => column.labels[code]) };
  if (column.kind === 'flag') return { type: 'BOOLEAN', data: Array.from(column.values, Boolean) };
  return isInteger
    ? { type: 'INT32', data: new Int32Array(column.values) }
    : { type: 'DOUBLE', data: column.values };
}
