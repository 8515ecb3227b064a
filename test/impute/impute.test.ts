import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { total } from '../../lib/common/arrays.js';
import { normal, uniform } from '../../lib/common/random.js';
import { compareMethods } from '../../lib/impute/compare.js';
import { findDonors } from '../../lib/impute/donors.js';
import { drawVariables, predictQuantiles } from '../../lib/impute/impute.js';
import { NearestPoints } from '../../lib/impute/nearest.js';
import { METHODS, type ImputeOptions } from '../../lib/impute/options.js';
import type { Table } from '../../lib/tables/table.js';
import { columnsOf, type Row } from '../support/surveys.js';
import { plain, refusal } from '../support/tables.js';

function table(rows: number, make: (row: number) => Row, file = 'donor.csv'): Table {
  const columns = columnsOf(Array.from({ length: rows }, (_, row) => make(row)));
  return { file, rows, columns, placeOf: (row) => ({ file, line: row + 2 }) };
}

async function draw(donor: Table, recipient: Table, options: ImputeOptions) {
  const [columns] = await drawVariables(findDonors(donor, options), [recipient], { trees: 20, ...options });
  return plain(columns) as Record<string, number[]>;
}

const mean = (values: readonly (number | boolean)[]) => total(values.map(Number)) / values.length;
const XY = { predictors: ['x'], variables: ['y'] };
const line = table(2000, (row) => ({
  x: uniform(1, row),
  y: 100 + 50 * uniform(1, row) + 5 * normal(2, row),
}));

describe.each(METHODS)('%s', (method) => {
  it('draws around the conditional mean, with the conditional spread', async () => {
    const { y } = await draw(
      line,
      table(2000, (row) => ({ x: 0.2 + 0.6 * uniform(3, row) })),
      { ...XY, method },
    );
    const residuals = y.map((value, row) => value - 110 - 30 * uniform(3, row));
    expect(Math.abs(mean(residuals))).toBeLessThan(0.6);
    expect(Math.abs(Math.sqrt(mean(residuals.map((r) => r * r))) - 5)).toBeLessThan(0.6);
  });

  it('keeps zeros and losses, where the predictors put them', async () => {
    const donor = table(3000, (row) => {
      const [u, size] = [uniform(4, row), Math.exp(8 + normal(5, row))];
      return { x: row % 2, y: u < (row % 2 ? 0.3 : 0.05) ? -size : u < 0.6 ? 0 : size };
    });
    const { y } = await draw(
      donor,
      table(6000, (row) => ({ x: row % 2 })),
      { ...XY, method },
    );
    expect(Math.abs(mean(y.map((value) => value === 0)) - 0.425)).toBeLessThan(0.03);
    expect(Math.abs(mean(y.filter((_, row) => row % 2).map((value) => value < 0)) - 0.3)).toBeLessThan(0.04);
    expect(mean(y.filter((_, row) => row % 2 === 0).map((value) => value < 0))).toBeLessThan(0.08);
  });

  it('gives quantiles across the signs', async () => {
    const donor = table(1000, (row) => ({ x: 1, y: row < 200 ? row - 200 : Math.max(0, row - 499) }));
    const found = await predictQuantiles(
      findDonors(donor, XY),
      table(1, () => ({ x: 1 })),
      [0.9, 0.1, 0.4],
      { method },
    );
    expect([...found.keys()]).toEqual(['y_q10', 'y_q40', 'y_q90']);
    [-100.5, 0, 400.5].forEach((value, at) =>
      expect(Math.abs([...found.values()][at].values[0] - value)).toBeLessThan(1),
    );
  });

  it('picks donors by weight, and never one with none', async () => {
    const donor = table(300, (row) => ({ x: 1, y: [10, 20, 999][row % 3], w: [1, 9, 0][row % 3] }));
    const { y } = await draw(
      donor,
      table(3000, () => ({ x: 1 })),
      { ...XY, weight: 'w', method },
    );
    expect(mean(y)).toBeCloseTo(19, 0);
    expect(Math.max(...y)).toBeLessThan(21);
  });

  it('tells categories apart, in no order, and imputes them', async () => {
    const region = (row: number) => `r${row % 40}`;
    const odd = (row: number) => (row % 40) % 3 === 1;
    const donor = table(2000, (row) => ({
      x: region(row),
      y: odd(row) ? 900 : 100,
      tenure: odd(row) ? 'own' : 'rent',
    }));
    const options = { predictors: ['x'], variables: ['tenure', 'y'], method };
    const { y, tenure } = await draw(
      donor,
      table(40, (row) => ({ x: region(row) })),
      options,
    );
    expect(tenure).toEqual(y.map((_, row) => (odd(row) ? 'own' : 'rent')));
    expect(y.map(Math.round)).toEqual(y.map((_, row) => (odd(row) ? 900 : 100)));
  });

  it('conditions each variable on those before', async () => {
    const donor = table(2000, (row) => ({
      x: row % 2,
      y: 1 + uniform(6, row),
      z: 10 + 10 * uniform(6, row),
    }));
    const { y, z } = await draw(
      donor,
      table(500, (row) => ({ x: row % 2 })),
      { ...XY, variables: ['y', 'z'], method },
    );
    expect(mean(z.map((value, row) => Math.abs(value - 10 * y[row])))).toBeLessThan(0.6);
  });

  it('learns from blanks where the donor has them', async () => {
    const donor = table(600, (row) => (row % 3 ? { x: row % 7, y: 5 } : { x: NaN, y: 50 }));
    const { y } = await draw(
      donor,
      table(2, (row) => ({ x: row ? NaN : 3 })),
      { ...XY, method },
    );
    expect(y.map(Math.round)).toEqual([5, 50]);
  });

  it('copes with a single donor', async () => {
    const one = table(1, () => ({ x: 1, y: -7, t: 'a' }));
    expect(
      await draw(
        one,
        table(1, () => ({ x: 9 })),
        { ...XY, variables: ['y', 't'], method },
      ),
    ).toEqual({ y: [-7], t: ['a'] });
  });
});

it('gives the same draws on any number of threads, and others for another seed', async () => {
  const on = (threads: number, seed = 1) => draw(line, line, { ...XY, trees: 301, threads, seed });
  const alone = await on(1);
  expect(await on(3)).toEqual(alone);
  expect(await on(1, 2)).not.toEqual(alone);
});

it('refuses by name what the donor cannot speak for', async () => {
  const donor = table(10, (row) => ({ x: row, kind: row % 2 ? 'a' : 'b', y: row, w: 3 - row }));
  const refused = (second: Row, options: Partial<ImputeOptions> = {}) =>
    refusal(
      draw(
        donor,
        table(2, (row) => ({ x: 1, kind: 'a', ...(row ? second : {}) }), 'new.csv'),
        { predictors: ['x', 'kind'], variables: ['y'], ...options },
      ),
    );
  expect(await refused({ kind: 'c' })).toBe(
    'new.csv, line 3, column kind: no donor has the category "c", only "a", "b"',
  );
  expect(await refused({ x: NaN })).toMatch(/^new.csv, line 3, column x: the cell is blank/);
  expect(await refused({ x: 'ten' })).toMatch(/column x: .* is text, but the donor has numbers/);
  expect(await refused({ x: 11 }, { categorical: ['x'] })).toMatch(/no donor has the category "11"/);
  expect(await refused({}, { weight: 'w' })).toBe('donor.csv, line 6, column w: the weight -1 is negative');
  expect(await refused({}, { variables: ['x'] })).toMatch(/"x" is named twice/);
});

it('leaves out donors with a blank variable, and says so', () => {
  const { rows, warnings } = findDonors(
    table(4, (row) => ({ x: row, y: row === 2 ? NaN : 1 })),
    XY,
  );
  expect([...rows]).toEqual([0, 1, 3]);
  expect(warnings).toEqual(['donor.csv: left out 1 donor with a blank y']);
});

describe('comparing methods', () => {
  it('prefers least squares on a line, and not on a wave', async () => {
    const wave = table(1000, (row) => ({ x: row, y: 20 + 10 * Math.sin(row / 50) + normal(7, row) }));
    const rank = async (donor: Table) => await compareMethods(findDonors(donor, XY), { trees: 10, folds: 2 });
    const [best] = await rank(line);
    expect(best.method).toBe('ols');
    // The mean loss of a normal's own quantiles, at these 19 levels, is 0.296 σ.
    expect(best.loss).toBeCloseTo(0.296 * 5, 0.8);
    expect((await rank(wave))[2].method).toBe('ols');
  });

  it("keeps a group's copies out of its own training", async () => {
    const copies = table(500, (row) => ({ x: row % 100, family: row % 100, y: 1 + uniform(8, row % 100) }));
    const loss = async (group?: string) =>
      (await compareMethods(findDonors(copies, XY), { group, neighbours: 1, trees: 5 })).find(
        ({ method }) => method === 'hotdeck',
      )!.loss;
    expect(await loss()).toBeLessThan(0.01);
    expect(await loss('family')).toBeGreaterThan(0.1);
  });
});

it('finds the same nearest points as a full search', () => {
  const point = fc.array(
    fc.integer({ min: 0, max: 12 }).map((n) => n / 4),
    { minLength: 3, maxLength: 3 },
  );
  fc.assert(
    fc.property(fc.array(point, { minLength: 1, maxLength: 200, size: 'max' }), point, (points, query) => {
      const distance = (to: number[]) => total(to.map((value, a) => Math.min(1, (value - query[a]) ** 2)));
      const found = new NearestPoints(points.map((p) => Float64Array.from(p))).find(
        Float64Array.from(query),
        5,
      );
      expect(found.map((at) => distance(points[at]))).toEqual(
        points
          .map(distance)
          .sort((a, b) => a - b)
          .slice(0, 5),
      );
    }),
  );
});
