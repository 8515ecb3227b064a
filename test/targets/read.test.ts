import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '../../lib/common/errors.js';
import { LIMITS } from '../../lib/common/limits.js';
import { readJob } from '../../lib/job/read-job.js';
import { columnsToArrow, readArrow } from '../../lib/tables/arrow.js';
import { prepareTargets } from '../../lib/targets/prepare.js';
import { readTargets } from '../../lib/targets/read.js';
import { arrowToTargets, loadTargets, saveTargets, targetsToArrow } from '../../lib/targets/store.js';
import { EXAMPLE, scratch } from '../support/files.js';
import { columnsOf } from '../support/surveys.js';
import { published } from './published.js';

const HEADER = 'variable,area,filter,value,period,importance\n';

function read(...contents: (string | Uint8Array)[]) {
  const files = Object.fromEntries(contents.map((content, at) => [`t${at}.csv`, content]));
  const folder = scratch(files);
  return readTargets(Object.keys(files).map((name) => join(folder, name)));
}

describe('readTargets', () => {
  it('reads files in order, with blank optional cells, repeats and extra columns', async () => {
    const targets = await read(
      `${HEADER}SNAP ,06,Age<5,"$1,234",2022,0\n\nsnap,CA,age<5,-7,,\n`,
      'Value,Area,Variable,Source,Notes\n5,0200,eitc,IRS,1\n6,US,eitc,,NaN\n',
    );
    const filter = [{ variable: 'age', operator: '<', value: 5 }];
    expect(targets).toMatchObject([
      {
        variable: 'snap',
        area: { state: 6 },
        filter,
        value: 1234,
        period: 2022,
        importance: 0,
        place: { line: 2 },
      },
      {
        variable: 'snap',
        area: { state: 6 },
        filter,
        value: -7,
        period: undefined,
        importance: 1,
        place: { line: 4 },
      },
      {
        area: { district: 201 },
        filter: [],
        source: 'IRS',
        place: { file: expect.stringContaining('t1.csv') },
      },
      { area: { level: 'national' }, value: 6, source: undefined },
    ]);
  });

  it('reads Arrow, where areas may be numbers', async () => {
    const [target] = await read(columnsToArrow(columnsOf([{ variable: 'snap', area: 101, value: 2.5 }])));
    expect(target).toMatchObject({ area: { district: 101 }, value: 2.5, place: { row: 1 } });
  });

  it.each([
    [',US,,1,,', 'variable', 'blank'],
    ['snap,,,1,,', 'area', 'blank'],
    ['snap,NC-15,,1,,', 'area', 'NC has 14 districts'],
    ['snap,US,age<,1,,', 'filter', 'no value'],
    ['snap,US,,,,', 'value', 'blank'],
    ['snap,US,,NaN,,', 'value', 'not a finite number'],
    ['snap,US,,inf,,', 'value', 'not a finite number'],
    ['snap,US,,1e999,,', 'value', 'not a finite number'],
    ['snap,US,,1,24,', 'period', 'must be a year'],
    ['snap,US,,1,2023.5,', 'period', 'must be a year'],
    ['snap,US,,1,,-1', 'importance', '0 or more'],
  ])('refuses the row %s', async (row, column, why) => {
    const reading = read(`${HEADER}snap,US,,1,,\n${row}\n`);
    await expect(reading).rejects.toThrow(InputError);
    await expect(reading).rejects.toThrow(new RegExp(`t0\\.csv, line 3, column ${column}: .*${why}`));
  });

  it.each([
    ['filters,notes', 'filter'],
    ['filter,filter_2', 'filter'],
    ['year,notes', 'period'],
    ['importnace,notes', 'importance'],
  ])('takes the columns %s for a slip', async (headings, meant) => {
    await expect(read(`variable,area,value,${headings}\nsnap,US,1,,\n`)).rejects.toThrow(
      `did you mean "${meant}"?`,
    );
  });

  it('refuses no targets, and a file that is listed twice', async () => {
    await expect(read(HEADER)).rejects.toThrow('t0.csv: there are no targets');
    await expect(readTargets([])).rejects.toThrow(InputError);
    await expect(readTargets(['t.csv', './t.csv'])).rejects.toThrow('listed twice');
  });

  it('refuses too many', async () => {
    const rows = LIMITS.targets.most + 1;
    const text = { kind: 'text', values: new Uint32Array(rows), labels: ['US'] } as const;
    const value = { kind: 'number', values: new Float64Array(rows) } as const;
    const table = columnsToArrow(new Map(Object.entries({ variable: text, area: text, value })));
    await expect(read(table)).rejects.toThrow(LimitError);
  });
});

describe('saved targets', () => {
  it('hold the whole example exactly, and are the same bytes each time', async () => {
    const { job } = await readJob(EXAMPLE);
    const { targets, warnings } = prepareTargets(await readTargets([join(EXAMPLE, 'targets.csv')]), job);
    expect(warnings).toEqual([]);
    expect(new Set(targets.map(({ name }) => name)).size).toBe(11_282);
    expect(targets.filter(({ reconcilingFactor }) => reconcilingFactor !== 1)).toHaveLength(436);

    const [first, second] = ['a.arrow', 'b.arrow'].map((name) => join(scratch(), name));
    await saveTargets(targets, first);
    const loaded = await loadTargets(first);
    expect(loaded).toEqual(targets);
    await saveTargets(loaded, second);
    expect(readFileSync(second).equals(readFileSync(first))).toBe(true);
  });

  const { targets } = prepareTargets(
    [
      published('x', 'DC-98', `a=="1" & b!='é "&"' & c>-inf & d<0.1`, 1 / 3, {
        place: { row: 7 },
        source: '=A1',
      }),
      published('x', 'US', Array(280).fill('a<1e20').join('&'), 0, { place: {}, importance: 0 }),
    ],
    { year: 2024 },
  );

  it('hold odd labels, a filter that grows when formatted, and no rows at all', () => {
    expect(arrowToTargets(targetsToArrow(targets), 'f')).toEqual(targets);
    expect(arrowToTargets(targetsToArrow([]), 'f')).toEqual([]);
  });

  it('are refused if foreign, newer or damaged', () => {
    const { columns, metadata } = readArrow(targetsToArrow(targets), 'f');
    const load = (bytes: Uint8Array) => () => arrowToTargets(bytes, 'f');
    expect(load(columnsToArrow(columns))).toThrow('not targets saved by Steelyard');
    expect(load(columnsToArrow(columns, { 'steelyard.targets_version': '2' }))).toThrow('newer Steelyard');
    expect(load(columnsToArrow(new Map([...columns].slice(1)), metadata))).toThrow('column name: the saved');
    expect(load(targetsToArrow(targets).subarray(0, 200))).toThrow(InputError);
  });
});
