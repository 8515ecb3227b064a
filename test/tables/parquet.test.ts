import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cellOf } from '../../lib/tables/column.js';
import { readTable, type ReadOptions } from '../../lib/tables/read.js';
import { scratch } from '../support/files.js';

const fixture = (name: string) => join(import.meta.dirname, '../data/foreign', name);
const OPTIONS: ReadOptions = { expect: ['id'], text: (name) => name === 'id' };

it.each(['snappy', 'zstd', 'gzip'])("reads pyarrow's row groups, packed with %s", async (codec) => {
  const { columns } = await readTable(fixture(`${codec}.parquet`), OPTIONS);
  const cells = [...columns].map(([name, column]) => [name, [0, 1, 2].map((row) => cellOf(column, row))]);
  expect(Object.fromEntries(cells)).toEqual({
    id: ['9223372036854775807', '2', '3'],
    amount: [1.15, NaN, -0.07],
    flag: [true, false, true],
    label: ['a', '', 'é'],
  });
});

it('refuses a null where a value is required, a nested column, and a file cut short', async () => {
  await expect(readTable(fixture('zstd.parquet'), { ...OPTIONS, required: () => true })).rejects.toThrow(
    /row 2, column amount/,
  );
  await expect(readTable(fixture('nested.parquet'), OPTIONS)).rejects.toThrow(/column id: a nested/);
  const folder = scratch({ 'cut.parquet': readFileSync(fixture('zstd.parquet')).subarray(0, 300) });
  await expect(readTable(join(folder, 'cut.parquet'), OPTIONS)).rejects.toThrow(/damaged or cut short/);
});
