/** One epoch over all of the example's records, with every gate live. */
import { join } from 'node:path';
import { formatBytes } from '../lib/common/format.js';
import { NO_TARGET } from '../lib/matrix/shard.js';
import { examplePackage, formatRatio, timeCommand, type Benchmark } from './bench.js';
import { l0PythonEpoch, loadPackage, runPeer, saveArrays } from './peers.js';

export interface Epoch {
  readonly seconds: number;
  readonly bytes: number;
}

/** What the peers run. It closes almost no gates. */
export const UPSTREAM = 'fit.preset=upstream';

/** The median of 50, which all come before a steered fit drops its first gate. */
export async function timeEpochs(sets: readonly string[], threads: number): Promise<Epoch> {
  const { folder } = await examplePackage();
  const script = join(import.meta.dirname, 'time-epochs.js');
  return JSON.parse((await timeCommand(process.execPath, [script, folder, String(threads), ...sets])).stdout);
}

async function factoredTorch(): Promise<Epoch & { stream_seconds: number }> {
  const { states, targets } = await loadPackage((await examplePackage()).folder, [UPSTREAM]);
  const folders = states.map(({ resident: { shard } }) =>
    saveArrays(`factored/${shard.index}`, {
      ...{ wideStart: shard.wide.start, wideIndex: shard.wide.index, wideValue: shard.wide.value },
      ...{ slotStart: shard.slots.start, slotIndex: shard.slots.index, slotValue: shard.slots.value },
      profile: shard.profile,
      ...{ ownRecord: shard.own.record, ownRow: shard.own.row, ownValue: shard.own.value },
      ...{ recordStart: shard.recordStart, cell: shard.cell, cellStart: shard.rows.cellStart },
      weights: shard.startWeight,
      targets: Float64Array.from(shard.rows.target, (target) =>
        target === NO_TARGET ? 0 : targets[target].value,
      ),
    }),
  );
  return runPeer('factored_torch.py', states[0].resident.shard.rows.shared, ...folders);
}

export const benchmark: Benchmark = async () => {
  const [two, one] = [await timeEpochs([UPSTREAM], 2), await timeEpochs([UPSTREAM], 1)];
  const steered = await timeEpochs([], 2);
  const [peer, torch] = [await l0PythonEpoch(), await factoredTorch()];
  const row = (name: string, { seconds, bytes }: { seconds: number; bytes?: number }): string[] => [
    name,
    `${Number((1000 * seconds).toPrecision(3)).toLocaleString('en-US')} ms`,
    formatRatio(seconds / two.seconds),
    ...(bytes ? [formatBytes(bytes), formatRatio(bytes / two.bytes)] : ['', '']),
  ];
  const rows = [
    row('Steelyard, two threads', two),
    row('Steelyard, one thread', one),
    row('Steelyard, two threads, steered to a budget', steered),
    row('Factored PyTorch, all cores', torch),
    row('l0-python, all cores', peer),
    row("Memory bandwidth: reading and writing the gates' state once", { seconds: torch.stream_seconds }),
  ];
  return [{ title: 'One epoch', columns: ['', 'Time', 'Ratio', 'Peak memory', 'Ratio'], rows }];
};
