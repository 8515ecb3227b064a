/** What a job will need, judged before any of it is built. */
import { totalmem } from 'node:os';
import { total } from '../common/arrays.js';
import { LimitError } from '../common/errors.js';
import { formatBytes, formatCount } from '../common/format.js';
import type { FitOptions } from '../fit/options.js';
import { ARENA_BYTES } from '../fit/wasm/arena.js';
import { expectedRecords, regionName, type Plan } from '../matrix/plan.js';
import type { Job } from './job.js';

/** Measured on the example, and rounded up. A pattern's size depends on the targets. */
const BYTES = { record: 70, pattern: 240, thread: 120e6, process: 200e6, keptRecord: 80 } as const;
/** What that back end takes besides. */
export const TENSORFLOW_BYTES = { record: 140, process: 300e6 } as const;
export const POLICYENGINE_BYTES = 2 ** 32;
const PATTERNS_PER_HOUSEHOLD = 1.3;

/** About how many bytes each shard takes while it is fitted. */
export function shardBytes(plan: Plan): number[] {
  return expectedRecords(plan).map(
    (records) =>
      records * BYTES.record + Math.min(records, plan.households * PATTERNS_PER_HOUSEHOLD) * BYTES.pattern,
  );
}

export function checkShardSizes(plan: Plan): void {
  const bytes = shardBytes(plan);
  const largest = bytes.indexOf(Math.max(...bytes));
  if (bytes[largest] > ARENA_BYTES) {
    throw new LimitError(
      `${regionName(plan.regions[largest])} would have ${formatCount(expectedRecords(plan)[largest])} records and need about ` +
        `${formatBytes(bytes[largest])} of memory, past the limit of ${formatBytes(ARENA_BYTES)} for one state; use fewer clones`,
    );
  }
}

/** The machine's memory, or its container's if that is less. */
export function availableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Under policyengine-us, each thread that builds has a Python process. Fewer threads change no result. */
export function mostBuilders({ rules }: Pick<Job, 'rules'>, available = availableMemory()): number {
  return rules === 'policyengine-us' ? Math.max(1, Math.floor(available / POLICYENGINE_BYTES)) : Infinity;
}

export function checkMemory(
  plan: Plan,
  kept: number | undefined,
  threads: number,
  available = availableMemory(),
  backend: FitOptions['backend'] = 'wasm',
): void {
  const records = plan.households * plan.clones;
  const needed =
    total(shardBytes(plan)) +
    (kept ?? records) * BYTES.keptRecord +
    Math.min(threads, plan.regions.length) * BYTES.thread +
    (backend === 'tensorflow' ? records * TENSORFLOW_BYTES.record + TENSORFLOW_BYTES.process : 0) +
    BYTES.process;
  if (needed > available) {
    throw new LimitError(
      `${formatCount(records)} records (${formatCount(plan.households)} households × ${formatCount(plan.clones)} clones) need about ` +
        `${formatBytes(needed)} of memory, and this machine has ${formatBytes(available)}; use fewer clones or threads`,
    );
  }
}
