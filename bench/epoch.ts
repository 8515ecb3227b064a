/** One epoch over all of the example's records, with every gate live. */
import { join } from 'node:path';
import { formatBytes } from '../lib/common/format.js';
import { NO_TARGET } from '../lib/matrix/shard.js';
import { examplePackage, formatRatio, timeCommand, type Benchmark, type Table } from './bench.js';
import { l0PythonEpoch, loadPackage, runPeer, saveArrays } from './peers.js';
import { inTurns, type Measured, type Typical } from './rounds.js';

/** What the peers run. It closes almost no gates. */
export const UPSTREAM = 'fit.preset=upstream';

/** The median of 50, which all come before a steered fit drops its first gate. */
export async function timeEpochs(sets: readonly string[], threads: number): Promise<Measured> {
  const { folder } = await examplePackage();
  const script = join(import.meta.dirname, 'time-epochs.js');
  return JSON.parse((await timeCommand(process.execPath, [script, folder, String(threads), ...sets])).stdout);
}

async function factoredTorch(): Promise<() => Promise<Measured & { stream_seconds: number }>> {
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
  const { shared } = states[0].resident.shard.rows;
  return () => runPeer('factored_torch.py', shared, ...folders);
}

const milliseconds = (seconds: number): string =>
  Number((1000 * seconds).toPrecision(3)).toLocaleString('en-US');

/** Ratios are to the first row. */
export function epochTable(title: string, typical: Record<string, Typical>): Table {
  const [first] = Object.values(typical);
  const rows = Object.entries(typical).map(([name, { seconds, range, bytes }]) => [
    name,
    `${milliseconds(seconds)} ms`,
    range.map(milliseconds).join(' to '),
    formatRatio(seconds / first.seconds),
    ...(bytes && first.bytes ? [formatBytes(bytes), formatRatio(bytes / first.bytes)] : ['', '']),
  ]);
  return { title, columns: ['', 'Time', 'Range', 'Ratio', 'Peak memory', 'Ratio'], rows };
}

export const benchmark: Benchmark = async () => {
  const runTorch = await factoredTorch();
  let stream = NaN;
  const typical = await inTurns({
    'Steelyard, two threads': () => timeEpochs([UPSTREAM], 2),
    'Steelyard, one thread': () => timeEpochs([UPSTREAM], 1),
    'Steelyard, two threads, steered to a budget': () => timeEpochs([], 2),
    'l0-python, all cores': l0PythonEpoch,
    'Factored PyTorch, all cores': async () => {
      const torch = await runTorch();
      stream = torch.stream_seconds;
      return torch;
    },
    // The PyTorch script times this too.
    "Memory bandwidth: reading and writing the gates' state once": () => Promise.resolve({ seconds: stream }),
  });
  return [epochTable('One epoch', typical)];
};
