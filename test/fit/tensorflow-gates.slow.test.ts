import { beforeAll, describe, expect, it } from 'vitest';
import {
  GATE_ARRAYS,
  copyOf,
  type GateBackend,
  type Gates,
  type GateState,
} from '../../lib/fit/select/gates.js';
import { STRATA } from '../../lib/fit/select/noise.js';
import { loadBinding } from '../../lib/fit/tensorflow/binding.js';
import { gatesOn, tensorFlowGates } from '../../lib/fit/tensorflow/gates.js';
import { installTensorFlow } from '../../lib/fit/tensorflow/install.js';
import { EMPTY, layOutBatches } from '../../lib/fit/tensorflow/layout.js';
import { logisticNoise } from '../../lib/fit/tensorflow/noise.js';
import { Tensors } from '../../lib/fit/tensorflow/tensors.js';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import { keepRecords } from '../../lib/matrix/keep-records.js';
import { cellCount, type Shard } from '../../lib/matrix/shard.js';
import { checkGateBackend } from '../support/gate-checks.js';
import * as reference from '../support/reference.js';
import { randomProblem, randomStream, type Sizes } from '../support/shards.js';

let backend: GateBackend;
beforeAll(async () => {
  await installTensorFlow();
  backend = tensorFlowGates('cpu');
}, 20 * 60_000);

const shardOf = (sizes: Sizes) => randomProblem(11, { shards: 1, signed: true, ...sizes }).shards[0];
const thinned = (shard: Shard, every: number) =>
  keepRecords(
    shard,
    Uint32Array.from(shard.cell.keys()).filter((record) => record % every === 0),
  );

/** One record a pattern, in one cell, each with `each` entries among many wide rows. */
function plainMatrix(records: number, rows: number, each: number): Shard {
  const random = randomStream(2);
  const upTo = (length: number, step: number) => Uint32Array.from({ length: length + 1 }, (_, i) => i * step);
  const band = (entry: number) => Math.floor((((entry % each) + random()) * rows) / each);
  const none = { index: new Uint32Array(), value: new Float64Array() };
  return {
    index: 0,
    rows: {
      target: Int32Array.from({ length: rows }, (_, row) => row),
      shared: rows,
      cellStart: Uint32Array.of(rows, rows),
    },
    wide: {
      start: upTo(records, each),
      index: Uint32Array.from({ length: records * each }, (_, entry) => band(entry)),
      value: Float64Array.from({ length: records * each }, () => 1 + 9 * random()),
    },
    slots: { start: upTo(1, 0), ...none },
    profile: new Uint32Array(records),
    own: { record: none.index, row: none.index, value: none.value },
    recordStart: upTo(records, 1),
    cell: new Uint16Array(records),
    key: Uint32Array.from({ length: records }, () => random() * 2 ** 32),
    startWeight: Float64Array.from({ length: records }, () => 5 + 20 * random()),
  };
}

const SHARDS: Record<string, () => Shard> = {
  'many clones': () => shardOf({ cells: 12, patterns: 80 }),
  'few clones': () => thinned(shardOf({ cells: 40, patterns: 40 }), 17),
  'one cell': () => shardOf({ cells: 1 }),
  'no wide rows': () => shardOf({ shared: 0, wide: 0 }),
  'no slots': () => shardOf({ slots: 0 }),
  'a plain matrix': () => plainMatrix(3000, 2000, 5),
  'no entries': () => plainMatrix(10, 3, 0),
  'no records': () => plainMatrix(0, 3, 1),
};

const firstState =
  ({ startWeight }: Shard) =>
  (zeros: GateState) => {
    const random = randomStream(5);
    zeros.logWeight.set(startWeight.map(Math.log));
    zeros.logAlpha.set(startWeight.map(() => 6 * random() - 3));
  };

function runEpoch(gates: Gates, shard: Shard, epoch: number, gradientScale = 1e-3) {
  const byCell = (value: number) =>
    Float64Array.from({ length: cellCount(shard) }, (_, cell) => value * (cell + 1));
  const estimates = gates.estimate(0.65, epoch);
  const open = gates.step({
    ...{ epoch, beta: 0.65, lambdaL0: byCell(1e-3), lambdaL2: 1e-6 },
    rowGradient: estimates.map((_, row) => gradientScale * Math.sin(row + 1)),
    adam: { learningRate: 0.1, decay: 0.9, squareDecay: 0.99, epsilon: 1e-12 },
    anchor: { pull: 0.05, shift: byCell(0.1) },
  });
  return { estimates, open };
}

describe('the TensorFlow gates', () => {
  checkGateBackend(() => backend);

  it.each(Object.keys(SHARDS))('agree with the WebAssembly gates on a shard with %s', (name) => {
    const shard = SHARDS[name]();
    const [expected, ...batched] = ([[wasmGates], [backend], [backend, 50]] as const).map(
      ([open, batchSize]) => {
        const gates = open(new ResidentShard(shard), firstState(shard), batchSize);
        const { estimates, open: openByCell } = runEpoch(gates, shard, 1);
        const state = gates.state();
        const arrays = [estimates, openByCell, ...GATE_ARRAYS.map((array) => state[array].slice())];
        gates.dispose();
        return arrays;
      },
    );
    for (const found of batched)
      found.forEach((array, which) =>
        expect(reference.relativeGap(array, expected[which])).toBeLessThan(1e-4),
      );
  });

  it('go on from their saved state to the same bits', () => {
    const shard = SHARDS['many clones']();
    const resident = new ResidentShard(shard);
    const unbroken = backend(resident, firstState(shard), 200);
    for (const epoch of [1, 2, 3]) runEpoch(unbroken, shard, epoch);
    const resumed = backend(resident, copyOf(unbroken.state()), 200);
    for (const epoch of [4, 5, 6])
      expect(runEpoch(resumed, shard, epoch)).toEqual(runEpoch(unbroken, shard, epoch));
    expect(resumed.state()).toEqual(unbroken.state());
    for (const gates of [unbroken, resumed]) gates.dispose();
  });

  it('stay finite under a gradient whose square is past float32', () => {
    const shard = SHARDS['one cell']();
    const gates = backend(new ResidentShard(shard), firstState(shard));
    for (const epoch of [1, 2, 3]) runEpoch(gates, shard, epoch, 1e25);
    expect(Object.values(gates.state()).every((values) => values.every(Number.isFinite))).toBe(true);
    gates.dispose();
  });

  it('leak no tensors, and move only vectors by row, cell and stratum in an epoch', () => {
    const binding = loadBinding('cpu');
    const shard = shardOf({ cells: 4, patterns: 1000 });
    const before = binding.getNumOfTensors();
    let moved = 0;
    const { createTensor, deleteTensor, tensorDataSync, executeOp } = binding;
    const counting = gatesOn(
      {
        ...{ deleteTensor, executeOp },
        createTensor: (shape, type, values) => (
          (moved += values.byteLength),
          createTensor(shape, type, values)
        ),
        tensorDataSync(id) {
          const values = tensorDataSync(id);
          moved += values.buffer.byteLength;
          return values;
        },
      },
      500,
    );
    const gates = counting(new ResidentShard(shard), firstState(shard));
    runEpoch(gates, shard, 1);
    const held = binding.getNumOfTensors();
    moved = 0;
    runEpoch(gates, shard, 2);
    expect(moved).toBeGreaterThan(0);
    expect(moved).toBeLessThan(4 * STRATA + 32 * (shard.rows.target.length + cellCount(shard)) + 200);
    gates.estimate(0.65);
    gates.state();
    expect(binding.getNumOfTensors()).toBe(held);
    gates.dispose();
    expect(binding.getNumOfTensors()).toBe(before);
  });
});

it('draws the same noise as the reference', () => {
  const random = randomStream(1);
  const noiseKey = 0xfedcba98;
  const keys = Uint32Array.from({ length: 50_000 }, () => random() * 2 ** 32);
  // The last two are NaN if read as float32, which is how keys travel.
  keys.set([0, 0xffffffff, noiseKey, 0x7f800001, 0xffc00000]);
  const found = new Tensors(loadBinding('cpu')).scope((scratch) =>
    scratch.read32(logisticNoise(scratch, noiseKey)(scratch, scratch.uint32(keys, [keys.length]))),
  );
  expect([...found]).toEqual(reference.logisticNoise(keys, noiseKey));
});

describe('micro-batches', () => {
  it.each(Object.keys(SHARDS))('hold each record once, and waste few lanes, with %s', (name) => {
    const shard = SHARDS[name]();
    const batches = layOutBatches(shard, 64);
    const lanes = batches.flatMap(({ record }) => [...record]);
    expect(lanes.filter((record) => record !== EMPTY).sort((a, b) => a - b)).toEqual([...shard.cell.keys()]);
    expect(batches.filter(({ record }) => record.length > 64)).toEqual([]);
    expect(lanes.length).toBeLessThanOrEqual(2 * shard.cell.length);
  });

  it('are grids where clones are many and lists where they are few', () => {
    const kinds = (name: string) => layOutBatches(SHARDS[name](), 1e6).map(({ kind }) => kind);
    expect(kinds('many clones')).toEqual(['grid', 'list']);
    expect(kinds('few clones')).toEqual(['list']);
  });
});
