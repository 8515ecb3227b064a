import { cellCount, patternCount, type Shard } from '../../matrix/shard.js';
import { GATE_ARRAYS, openShift, type GateBackend, type GateState } from '../select/gates.js';
import { passesOver } from './passes.js';

/** Small enough that a batch's arrays stay in a core's cache between kernels. */
const DEFAULT_BATCH_SIZE = 4096;
const LANES = 4;

interface MicroBatch {
  /** Patterns from and to, then own entries from and to. */
  readonly bounds: Uint32Array;
  /** Records. */
  readonly from: number;
  readonly to: number;
}

const down = (record: number): number => record - (record % LANES);
const up = (record: number): number => down(record + LANES - 1);

/** Cuts only between patterns, so the batch size cannot change a result. */
function microBatches(shard: Shard, batchSize: number): MicroBatch[] {
  const { recordStart, own } = shard;
  const patterns = patternCount(shard);
  const batches: MicroBatch[] = [];
  for (let first = 0, ownFrom = 0; first < patterns;) {
    const from = recordStart[first];
    let last = first + 1;
    while (last < patterns && recordStart[last] - from < batchSize) last++;
    const to = recordStart[last];
    let ownTo = ownFrom;
    while (ownTo < own.record.length && own.record[ownTo] < to) ownTo++;
    batches.push({ bounds: Uint32Array.of(first, last, ownFrom, ownTo), from, to });
    [first, ownFrom] = [last, ownTo];
  }
  return batches;
}

export const wasmGates: GateBackend = (resident, initial, batchSize = DEFAULT_BATCH_SIZE) => {
  const { arena, shard } = resident;
  const { kernels } = arena;
  const release = arena.mark();
  const state = Object.fromEntries(GATE_ARRAYS.map((name) => [name, arena.copy(initial[name])])) as GateState;
  const weight = arena.allocate(Float32Array, resident.records);
  const slope = arena.allocate(Float32Array, resident.records);
  const arrays = arena.describe([...GATE_ARRAYS.map((name) => state[name]), shard.key, weight, slope]);
  const batches = microBatches(shard, batchSize);
  const bounds = arena.allocate(Uint32Array, 4);
  const largest = batches.reduce((most, { from, to }) => Math.max(most, to - down(from)), 0);
  const gradients = arena.allocate(Float32Array, largest);
  const penalties = arena.allocate(Float32Array, largest);
  const byRow = arena.allocate(Float64Array, resident.rows);
  const passes = passesOver(resident, byRow);
  const cellPenalty = arena.allocate(Float32Array, cellCount(shard));
  const cellShift = arena.allocate(Float32Array, cellCount(shard));
  const logStart = arena.allocate(Float32Array, resident.records);
  let anchored = false;
  const cellOpen = arena.allocate(Float64Array, cellCount(shard));

  return {
    estimate(beta, noiseKey) {
      byRow.fill(0);
      for (const { from, to, ...batch } of batches) {
        bounds.set(batch.bounds);
        // The gates run on to the end of a vector, and the next batch starts from there.
        if (noiseKey === undefined) slope.fill(0, up(from), up(to));
        else kernels.drawNoise(arrays, up(from), up(to), noiseKey);
        kernels.openGates(arrays, up(from), up(to), beta);
        passes.accumulate(bounds.byteOffset, weight.byteOffset);
      }
      return byRow.slice();
    },

    step({ epoch, beta, rowGradient, lambdaL0, lambdaL2, adam, anchor }) {
      byRow.set(rowGradient);
      passes.takeFactors();
      cellPenalty.set(lambdaL0);
      if (anchor) cellShift.set(anchor.shift);
      // Memory that is never written takes no room, so a fit with no anchor does not pay for these.
      if (anchor && !anchored)
        for (let r = 0; r < logStart.length; r++) logStart[r] = Math.log(shard.startWeight[r] || 1);
      anchored ||= anchor !== undefined;
      cellOpen.fill(0);
      const onePenalty = !anchor && lambdaL0.every((lambda) => lambda === lambdaL0[0]);
      if (onePenalty) penalties.fill(lambdaL0[0]);
      const correction = Math.sqrt(1 - adam.squareDecay ** epoch);
      const rate = (adam.learningRate * correction) / (1 - adam.decay ** epoch);
      const cell = shard.cell.byteOffset;
      for (const batch of batches) {
        bounds.set(batch.bounds);
        // Here the gates stop short, and a vector's first gradients wait for the next batch to complete it.
        const [from, to] = [down(batch.from), batch.to === resident.records ? batch.to : down(batch.to)];
        // The kernels index by record, so these addresses are those that record 0 would have.
        const gradient = gradients.byteOffset - 4 * from;
        const penalty = penalties.byteOffset - 4 * from;
        passes.project(bounds.byteOffset, gradient);
        if (!onePenalty) kernels.spreadByCell(cell, from, to, cellPenalty.byteOffset, penalty);
        kernels.chainGradients(arrays, from, to, gradient, penalty, openShift(beta), lambdaL2);
        kernels.addByCell(cell, from, to, gradient, cellOpen.byteOffset);
        kernels.stepGates(arrays, from, to, rate, adam.decay, adam.squareDecay, adam.epsilon * correction);
        gradients.copyWithin(0, to - from, batch.to - from);
        if (!anchor) continue;
        kernels.spreadByCell(cell, from, to, cellShift.byteOffset, penalty);
        kernels.anchorWeights(arrays, from, to, logStart.byteOffset, penalty, anchor.pull);
      }
      return cellOpen.slice();
    },

    state: () => state,
    dispose: release,
  };
};
