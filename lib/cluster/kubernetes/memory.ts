/** How much memory a job's pods ask for. */
import { total } from '../../common/arrays.js';
import type { Manifest } from '../../job/prepare.js';
import { POLICYENGINE_BYTES } from '../../job/size.js';

const MIB = 2 ** 20;

/** What a process takes before any of the job's data: Node, its threads, and the libraries that it loads. */
const BASE = { process: 512 * MIB, tensorflow: 512 * MIB, cuda: 4096 * MIB };
/** A survey's columns as stored, and again while they are read. */
const HOUSEHOLD_BYTES = 4000;
const BATCH_RECORD_BYTES = 100;
/** For the copies made while a state is assembled or a checkpoint is stored. TensorFlow adds its own. */
const COPIES = { wasm: 2, tensorflow: 4 };

export function workerMemory({ job, plan }: Manifest): number {
  const engine = job.rules === 'policyengine-us' ? POLICYENGINE_BYTES : 0;
  const batch = Math.min(plan.batchSize, plan.households) * plan.clones * BATCH_RECORD_BYTES;
  return BASE.process + engine + plan.households * HOUSEHOLD_BYTES + batch;
}

/** Enough for whichever of `calibrators` gets the largest share, as the pods of a Job are all alike. */
export function calibratorMemory(
  { job }: Manifest,
  shardBytes: readonly number[],
  calibrators: number,
): number {
  const { backend, device } = job.fit;
  const libraries = device === 'cuda' ? BASE.cuda : backend === 'tensorflow' ? BASE.tensorflow : 0;
  return BASE.process + libraries + largestShare(shardBytes, calibrators) * COPIES[backend];
}

/**
 * States are dealt, largest first, to whoever has least. So a share is one state alone, or was at most the
 * average before its last state, which is not among the first round's.
 */
function largestShare(shardBytes: readonly number[], owners: number): number {
  const sizes = shardBytes.toSorted((a, b) => b - a);
  if (owners >= sizes.length) return sizes[0];
  return Math.max(sizes[0], total(sizes) / owners + sizes[owners] * (1 - 1 / owners));
}
