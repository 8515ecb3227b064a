/** The gates of a shard on a TensorFlow device. In an epoch, only vectors by row, by cell and by stratum cross to it. */
import { total } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import { gateState, type GateBackend, type GateState } from '../select/gates.js';
import { firstPass, GateBatch, secondPass, WEIGHT_SCALE } from './batch.js';
import { loadBinding, type TensorBinding } from './binding.js';
import { EMPTY, layOutBatches } from './layout.js';
import { logisticNoise } from './noise.js';
import { indexShard, ROW_SETS, type RowSet, type ShardIndex } from './products.js';
import type { DeviceKind } from './release.js';
import { Tensors, type Tensor } from './tensors.js';

/** Below this, a core spends much of its time starting ops. A GPU wants few, large launches. */
const DEFAULT_BATCH_SIZE: Record<DeviceKind, number> = { cpu: 2 ** 17, cuda: 2 ** 22 };

/** Sums of float64 tensors, each under a name. */
class Sums<Name> {
  private readonly sums = new Map<Name, Tensor>();

  constructor(private readonly owner: Tensors) {}

  add(name: Name, term: Tensor, from: Tensors): void {
    const { owner, sums } = this;
    const before = sums.get(name);
    sums.set(name, before === undefined ? owner.take(term, from) : owner.op('AddV2', [before, term]));
    if (before !== undefined) owner.free(before);
  }

  read(name: Name): Float64Array | undefined {
    const sum = this.sums.get(name);
    return sum === undefined ? undefined : this.owner.read64(sum);
  }
}

/** Throws an `InputError` if TensorFlow is not installed, or the device cannot be used. */
export function tensorFlowGates(device: DeviceKind): GateBackend {
  return gatesOn(loadBinding(device), DEFAULT_BATCH_SIZE[device]);
}

export function gatesOn(binding: TensorBinding, defaultBatchSize: number): GateBackend {
  return ({ shard, records, rows }, fill, batchSize = defaultBatchSize) => {
    const initial = gateState(() => new Float32Array(records));
    fill(initial);
    const owner = new Tensors(binding);
    const { tables, batches } = upload(owner, shard, initial, batchSize);

    return {
      estimate: (beta, noiseKey) =>
        owner.scope((shared) => {
          const pass = firstPass(
            shared,
            beta,
            noiseKey === undefined ? undefined : logisticNoise(shared, noiseKey),
          );
          const sums = new Sums<RowSet>(shared);
          for (const batch of batches) {
            shared.scope((scratch) => {
              for (const [set, term] of batch.estimate(scratch, pass)) sums.add(set, term, scratch);
            });
          }
          const estimates = new Float64Array(rows);
          for (const set of ROW_SETS) {
            const { row } = tables[set];
            sums.read(set)?.forEach((sum, at) => {
              if (row[at] !== EMPTY) estimates[row[at]] += sum / WEIGHT_SCALE;
            });
          }
          return estimates;
        }),

      step: (step) =>
        owner.scope((shared) => {
          const gradientFor = (set: RowSet): Tensor => {
            const { row, shape } = tables[set];
            const values = new Float64Array(row).map((r) =>
              r === EMPTY ? 0 : step.rowGradient[r] / WEIGHT_SCALE,
            );
            return shared.float64(values, shape);
          };
          const rowGradient = {
            wide: gradientFor('wide'),
            slots: gradientFor('slots'),
            any: gradientFor('any'),
          };
          const byCell = step.lambdaL0.length > 1;
          const lambdaL0 = byCell ? step.lambdaL0 : new Float64Array(cellCount(shard)).fill(step.lambdaL0[0]);
          const pass = secondPass(shared, { ...step, lambdaL0 }, rowGradient);
          const sums = new Sums<'open'>(shared);
          for (const batch of batches)
            shared.scope((scratch) => sums.add('open', batch.step(scratch, pass), scratch));
          const open = sums.read('open') ?? new Float64Array(cellCount(shard));
          return byCell ? open : Float64Array.of(total(open));
        }),

      state() {
        const state = gateState(() => new Float32Array(records));
        for (const batch of batches) batch.save(state);
        return state;
      },

      dispose: () => owner.dispose(),
    };
  };
}

function upload(
  owner: Tensors,
  shard: Shard,
  initial: GateState,
  batchSize: number,
): { tables: ShardIndex['tables']; batches: GateBatch[] } {
  const index = indexShard(shard);
  try {
    const batches = layOutBatches(shard, batchSize).map(
      (layout) => new GateBatch(owner, index, layout, initial),
    );
    return { tables: index.tables, batches };
  } catch (error) {
    owner.dispose();
    throw error;
  }
}
