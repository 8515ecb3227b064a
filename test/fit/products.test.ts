import fc from 'fast-check';
import { expect, it } from 'vitest';
import { solveDirectly } from '../../lib/fit/refit/direct.js';
import { solveIteratively } from '../../lib/fit/refit/iterative.js';
import { soleExchange, Team } from '../../lib/fit/team.js';
import { Entries, ResidentShard } from '../../lib/fit/wasm/resident.js';
import { keepRecords } from '../../lib/matrix/keep-records.js';
import { forEachEntry } from '../../lib/matrix/shard.js';
import { relativeGap } from '../support/reference.js';
import { randomProblem, randomStream, times } from '../support/shards.js';

const few = (min: number, max: number) => fc.integer({ min, max });
const problems = (shards: fc.Arbitrary<number>) =>
  fc
    .tuple(
      fc.nat(),
      fc.record({
        shards,
        patterns: few(1, 12),
        cells: few(1, 4),
        shared: few(0, 3),
        wide: few(0, 3),
        slots: few(0, 4),
      }),
    )
    .map(([seed, sizes]) => ({
      ...randomProblem(seed, { ...sizes, signed: true }),
      random: randomStream(seed + 1),
    }));
const transposed = (dense: number[][]) => dense[0].map((_, r) => dense.map((row) => row[r]));

it('multiplies the factored matrix as it would the expanded one', () => {
  const shapes = [
    [Entries.asGiven, (value: number) => value],
    [Entries.absolute, Math.abs],
    [Entries.squared, (value: number) => value * value],
    [Entries.ones, (value: number) => Number(value !== 0)],
  ] as const;
  fc.assert(
    fc.property(
      problems(fc.constant(1)),
      fc.constantFrom(...shapes),
      ({ shards, dense, start, random }, [entries, shape]) => {
        const resident = new ResidentShard(shards[0]);
        const shaped = dense.map((row) => row.map(shape));
        expect(
          relativeGap(resident.totals(resident.shard.startWeight, entries), times(shaped, start)),
        ).toBeLessThan(1e-12);
        const factors = Float64Array.from(dense, () => random() - 0.5);
        const projected = resident.perRecord();
        resident.project(factors, projected, entries);
        expect(relativeGap(projected, times(transposed(shaped), factors))).toBeLessThan(1e-12);
      },
    ),
  );
});

it('keeps the columns of the kept records, and no others', () => {
  fc.assert(
    fc.property(problems(fc.constant(1)), ({ shards, dense, start, random }) => {
      const records = Uint32Array.from(start.keys()).filter(() => random() < 0.4);
      const kept = keepRecords(shards[0], records);
      const found = dense.map(() => Array.from(records, () => 0));
      forEachEntry(kept, (row, record, value) => (found[row][record] += value));
      expect(found).toEqual(dense.map((row) => Array.from(records, (record) => row[record])));
      expect([...kept.startWeight]).toEqual(Array.from(records, (record) => start[record]));
    }),
  );
});

it.each([
  ['block elimination', solveDirectly, 1e-9],
  ['conjugate gradients', solveIteratively, 0.25],
])('solves the Newton system of the expanded matrix by %s', async (_, solve, allowed) => {
  await fc.assert(
    fc.asyncProperty(problems(few(1, 3)), async ({ shards, dense, start, random }) => {
      const ridge = dense.map(() => 50 + 100 * random());
      const right = dense.map(() => random() - 0.5);
      const parts = shards.map((shard) => {
        const resident = new ResidentShard(shard);
        const byRow = (values: number[]) => Float64Array.from(shard.rows.target, (target) => values[target]);
        return { resident, slopes: resident.shard.startWeight, ridge: byRow(ridge), right: byRow(right) };
      });
      const solutions = await solve(new Team(soleExchange(shards.length), shards), parts);
      const x = dense.map(() => 0);
      shards.forEach((shard, s) =>
        shard.rows.target.forEach((target, row) => (x[target] = solutions[s][row])),
      );
      const scores = times(transposed(dense), x).map((score, r) => score * start[r]);
      const product = times(dense, scores).map((value, t) => value + ridge[t] * x[t]);
      expect(relativeGap(product, right)).toBeLessThan(allowed);
    }),
    { numRuns: 40 },
  );
});
