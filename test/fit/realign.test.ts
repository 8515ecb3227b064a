import { expect, it } from 'vitest';
import { GATE_ARRAYS } from '../../lib/fit/select/gates.js';
import { realign, withKeys } from '../../lib/fit/select/realign.js';
import type { Shard } from '../../lib/matrix/shard.js';

const shardOf = (...keys: number[]) => ({ index: 0, key: Uint32Array.from(keys) }) as Shard;
const gates = (...values: number[]) =>
  Object.fromEntries(GATE_ARRAYS.map((name) => [name, Float32Array.from(values)]));

it('gives each record its own gate, whatever their order', () => {
  const saved = withKeys(gates(1, 2, 3, 4), shardOf(10, 20, 20, 40));
  expect(realign(saved, shardOf(10, 20, 20, 40))).toBe(saved);
  expect(realign(saved, shardOf(40, 20, 10, 20))).toMatchObject(gates(4, 2, 1, 3));
});

it('finds the records that are still trained', () => {
  const saved = withKeys({ ...gates(1, 3), live: Uint32Array.of(0, 2) }, shardOf(10, 20, 30, 40));
  expect(realign(saved, shardOf(40, 30, 20, 10))).toMatchObject({
    ...gates(3, 1),
    live: Uint32Array.of(1, 3),
  });
});

it.each([[[10]], [[10, 30]], [[10, 20, 30]]])('refuses a shard of other records: %j', (keys) => {
  expect(() => realign(withKeys(gates(1, 2), shardOf(10, 20)), shardOf(...keys))).toThrow('other records');
});
