import { describe, expect, it } from 'vitest';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { passesOver } from '../../lib/fit/wasm/passes.js';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import { keepRecords } from '../../lib/matrix/keep-records.js';
import { checkGateBackend, gateCase } from '../support/gate-checks.js';
import { referenceEpoch, relativeGap } from '../support/reference.js';
import { randomProblem } from '../support/shards.js';

describe('the float64 reference', () => {
  it.each(['huber', 'upstream'] as const)(
    'has the gradients that finite differences give, under the %s loss',
    (loss) => {
      const { objective, logWeight, logAlpha } = gateCase(loss);
      const step = 1e-6;
      const differences = (lossAt: (values: number[]) => number, values: number[]) =>
        values.map(
          (value, r) =>
            (lossAt(values.with(r, value + step)) - lossAt(values.with(r, value - step))) / (2 * step),
        );
      const { byLogWeight, byLogAlpha } = referenceEpoch(objective, logWeight, logAlpha);
      const byWeight = differences((values) => referenceEpoch(objective, values, logAlpha).loss, logWeight);
      const byAlpha = differences((values) => referenceEpoch(objective, logWeight, values).loss, logAlpha);
      expect(relativeGap(byLogWeight, byWeight)).toBeLessThan(1e-6);
      expect(relativeGap(byLogAlpha, byAlpha)).toBeLessThan(1e-6);
    },
  );
});

describe('the WebAssembly gates', () => checkGateBackend(() => wasmGates));

it.each([
  ['on a grid', 1100, 9],
  ['one record at a time', 40, 9],
])('give an epoch the float64 products, %s', (how, patterns, cells) => {
  const [whole] = randomProblem(4, { shards: 1, patterns, cells, slots: 7, signed: true }).shards;
  const firstOfEach = whole.recordStart.slice(0, -1);
  const resident = new ResidentShard(how === 'on a grid' ? whole : keepRecords(whole, firstOfEach));
  const { arena, shard } = resident;
  const [byRow, byRecord] = [
    arena.allocate(Float64Array, resident.rows),
    arena.copy(Float32Array.from(shard.startWeight)),
  ];
  const passes = passesOver(resident, byRow);
  passes.accumulate(resident.whole, byRecord.byteOffset);
  expect(relativeGap(byRow, resident.totals(shard.startWeight))).toBeLessThan(1e-6);
  const expected = resident.perRecord();
  resident.project(byRow, expected);
  passes.takeFactors();
  passes.project(resident.whole, byRecord.byteOffset);
  expect(relativeGap(byRecord, expected)).toBeLessThan(1e-6);
});
