import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arrowToColumns, arrowToTable, columnsToArrow, readArrow } from '../../lib/tables/arrow.js';
import { numberColumn } from '../../lib/tables/column.js';
import { readTable } from '../../lib/tables/read.js';
import { columnsOf } from '../support/surveys.js';
import { plain, refusal } from '../support/tables.js';

const FORMS = ['file', 'stream', 'lz4', 'zstd'];
const sample = (form: string) => join(import.meta.dirname, `../data/arrow/${form}.arrow`);

test.each(FORMS)("pyarrow's %s form is read", async (form) => {
  const table = await readTable(sample(form), {
    expect: ['person_id'],
    text: (name) => name === 'person_id',
  });
  expect(plain(table.columns)).toEqual({
    person_id: ['9007199254740993', '2', '-3'],
    age: [1, 2, 3],
    income: [1.5, NaN, -2],
    rent: [10.25, -0.07, 0],
    is_blind: [true, false, true],
    tenure: ['OWNED', 'RENTED', 'OWNED'],
    large: ['é', '', 'a'.repeat(200)],
    view: ['short', 'longer than twelve bytes', ''],
    seen: ['2024-03-01', '2024-03-02', '2024-03-03'],
  });
});

test.each(FORMS)('the %s form is refused wherever it is cut', (form) => {
  const bytes = readFileSync(sample(form));
  for (let end = 0; end < bytes.length; end += 4) {
    expect(() => arrowToColumns(bytes.subarray(0, end), 'f'), `at ${end}`).toThrow('damaged or cut short');
  }
});

test.each([
  ['lz4', 1026, 'more buffers than its batch'],
  ['zstd', 1018, 'more buffers than its batch'],
  ['lz4', 1022, 'a list is longer than its message'],
])('a count in the %s form that would fill the heap is refused, at byte %i', (form, at, why) => {
  const bytes = readFileSync(sample(form)).fill(0x7f, at, at + 1);
  expect(() => arrowToColumns(bytes, 'f')).toThrow(why);
});

test('bad cells are named by row', async () => {
  const read = (values: (number | string)[]) => () =>
    arrowToTable(columnsToArrow(columnsOf(values.map((a) => ({ a })))), 'f', {
      expect: [],
      numbers: () => true,
    });
  expect(await refusal(read([1, NaN]))).toBe('f, row 2, column a: NaN is not a finite number');
  expect(await refusal(read([Infinity]))).toBe('f, row 1, column a: Infinity is not a finite number');
  expect(await refusal(read(['1', 'x']))).toBe('f, row 2, column a: "x" is not a number');
  expect(await refusal(readTable(sample('file'), { expect: [], required: () => true }))).toContain(
    'row 2, column income: the cell is blank',
  );
});

test('a nested column is refused by name', async () => {
  const bytes = arrow.tableToIPC(new arrow.Table({ a: arrow.vectorFromArray([[1]]) }));
  expect(await refusal(() => arrowToColumns(bytes, 'f'))).toContain('column a: the Arrow type List');
});

test('columns come back exactly, and always give the same bytes', () => {
  const row = fc.record({
    A: fc.double(),
    b: fc.boolean(),
    c: fc.string({ unit: 'grapheme' }),
    d: fc.string(),
  });
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 70, size: 'max' }), (rows) => {
      const columns = columnsOf(rows);
      const bytes = columnsToArrow(columns, { version: '1' });
      expect(readArrow(bytes, 'f')).toEqual({ columns, metadata: new Map([['version', '1']]) });
      expect(Buffer.compare(columnsToArrow(columnsOf(rows), { version: '1' }), bytes)).toBe(0);
    }),
  );
});

test('columns may be empty, or share their memory', () => {
  const values = Float64Array.of(1, 2, 3);
  for (const length of [0, 2]) {
    const views = [0, 0, 1].map((from) => numberColumn(values.subarray(from, from + length)));
    const columns = new Map(views.map((column, at) => [`c${at}`, column]));
    expect(arrowToColumns(columnsToArrow(columns), 'f')).toEqual(columns);
  }
});
