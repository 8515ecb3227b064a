import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import { TILE_RECORDS, Tiles } from '../../lib/fit/wasm/tiles.js';
import { keepRecords } from '../../lib/matrix/keep-records.js';
import { plainShards } from '../../lib/matrix/plain.js';
import { forEachEntry, type Shard } from '../../lib/matrix/shard.js';
import { relativeGap } from '../support/reference.js';
import { randomProblem, randomStream, type Sizes } from '../support/shards.js';

const shardOf = (sizes: Sizes) => randomProblem(4, { shards: 1, signed: true, ...sizes }).shards[0];
const firstOfEach = (shard: Shard) => keepRecords(shard, shard.recordStart.slice(0, -1));

function plain(targets: number, records: number, unit: number): Shard {
  const random = randomStream(3);
  const entries = Array.from({ length: 5 * records }, (_, e) => e);
  const matrix = {
    ...{ targets, records },
    target: entries.map(() => Math.floor(random() * targets)),
    record: entries.map((e) => e % records),
    value: entries.map(() => unit * (1 + random())),
  };
  return plainShards(matrix, new Float64Array(records).fill(3), 1)[0];
}

function inEveryCell(cells: number): Shard {
  const shard = firstOfEach(shardOf({ patterns: 3000, cells }));
  const records = Array.from({ length: 3000 * cells }, (_, r) => r);
  return {
    ...shard,
    own: keepRecords(shard, new Uint32Array()).own,
    recordStart: shard.recordStart.map((first) => first * cells),
    cell: Uint16Array.from(records, (r) => r % cells),
    key: new Uint32Array(records.length),
    startWeight: Float64Array.from(records, (r) => 1 + (r % 7)),
  };
}

function onePattern(records: number): Shard {
  return {
    ...keepRecords(shardOf({ slots: 6 }), Uint32Array.of(0)),
    recordStart: Uint32Array.of(0, records),
    cell: Uint16Array.from({ length: records }, (_, r) => r % 3),
    key: new Uint32Array(records),
    startWeight: Float64Array.from({ length: records }, (_, r) => 1 + (r % 7)),
  };
}

function checkProducts(source: Shard) {
  const resident = new ResidentShard(source);
  const { arena, shard, rows, records } = resident;
  const totals = new Float64Array(rows);
  forEachEntry(shard, (row, r, value) => (totals[row] += value * shard.startWeight[r]));
  const factors = totals.map((sum, row) => Math.sin(row) / (sum || 1));
  const projected = new Float64Array(records);
  forEachEntry(shard, (row, r, value) => (projected[r] += value * factors[row]));
  expect(relativeGap(resident.totals(shard.startWeight), totals)).toBeLessThan(1e-12);

  const tiles = new Tiles(arena, shard);
  const found = new Float32Array(records);
  // The second time shows that the first left nothing behind.
  for (let time = 0; time < 2; time++) {
    tiles.setFactors(factors);
    tiles.clearTotals();
    for (const tile of tiles.all) {
      tiles.project(tile);
      found.set(tiles.byRecord.subarray(0, tile.count), tile.from);
      tiles.byRecord.set(shard.startWeight.subarray(tile.from, tile.from + tile.count));
      tiles.accumulate(tile);
    }
    expect(relativeGap(tiles.takeTotals(), totals)).toBeLessThan(2e-6);
    expect(relativeGap(found, projected)).toBeLessThan(2e-6);
  }
}

it.each<[string, () => Shard]>([
  ['many clones, over several tiles', () => shardOf({ patterns: 4000, cells: 9, slots: 7 })],
  ['patterns that mostly share lines', () => shardOf({ patterns: 5000, cells: 2, slots: 1 })],
  ['too few clones for lines', () => firstOfEach(shardOf({ patterns: 40, cells: 9, slots: 7 }))],
  ...[1, 4, 6].map((cells): [string, () => Shard] => [
    `patterns in each of ${cells} cells, in order`,
    () => inEveryCell(cells),
  ]),
  ['no slots', () => shardOf({ slots: 0 })],
  ['a pattern longer than a tile', () => onePattern(2 * TILE_RECORDS + 5)],
  ['more rows than 16 bits can number', () => plain(70_000, 3000, 1)],
  ['entries too large for float32', () => plain(20, 500, 1e60)],
  ['entries too small for float32', () => plain(20, 500, 1e-60)],
])("gives the expanded matrix's products for %s", (_, make) => checkProducts(make()));

it('gives them whatever is left over in the last vector', () => {
  const few = (max: number) => fc.integer({ min: 1, max });
  const sizes = fc.record({ patterns: few(40), cells: few(9), slots: few(5) });
  fc.assert(
    fc.property(sizes, (own) => checkProducts(shardOf(own))),
    { numRuns: 300 },
  );
});
