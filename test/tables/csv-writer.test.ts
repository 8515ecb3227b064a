import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { numberColumn } from '../../lib/tables/column.js';
import { csvToTable } from '../../lib/tables/csv-reader.js';
import { formatCsv, writeCsv } from '../../lib/tables/csv-writer.js';
import { readTable } from '../../lib/tables/read.js';
import { scratch } from '../support/files.js';
import { columnsOf } from '../support/surveys.js';
import { plain } from '../support/tables.js';

test('numbers are plain, flags are 1 and 0, and NaN is blank', () => {
  const columns = columnsOf([
    { a: -0.1, b: true, c: 'x, "y"' },
    { a: NaN, b: false, c: '-5' },
    { a: -0, b: false, c: 'x;=1' },
  ]);
  expect(formatCsv(columns)).toBe('a,b,c\n-0.1,1,"x, ""y"""\n,0,-5\n0,0,"x;=1"\n');
});

test.each(['=1+1', '+A1', '-1+1', '@SUM(A1)', ' =1', '＝1'])('%j is defused, as a heading too', (text) => {
  expect(formatCsv(columnsOf([{ [text]: text }]))).toBe(`'${text}\n'${text}\n`);
});

test('columns of unequal length are a bug', () => {
  const columns = new Map(Object.entries({ a: numberColumn([1]), b: numberColumn([]) }));
  expect(() => formatCsv(columns)).toThrow('column b has 0 rows, not 1');
});

test('what is written is read back', () => {
  const row = fc.record({
    a: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    b: fc.string({ unit: fc.constantFrom(...'=-+@\'",;\n\t é1#') }).map((text) => text.trim()),
  });
  fc.assert(
    fc.property(fc.array(row, { minLength: 1 }), (rows) => {
      const columns = columnsOf(rows);
      const table = csvToTable(Buffer.from(formatCsv(columns)), 'f', {
        expect: ['a'],
        text: (name) => name === 'b',
      });
      expect(plain(table.columns)).toEqual(plain(columns));
    }),
    { numRuns: 1000 },
  );
});

test('a long table is written whole', async () => {
  const file = join(scratch(), 't.csv');
  const columns = new Map([['a', numberColumn(new Float64Array(100_000).map((_, row) => row / 7))]]);
  await writeCsv(file, columns);
  expect((await readTable(file, { expect: ['a'] })).columns).toEqual(columns);
});
