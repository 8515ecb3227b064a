/** The building and fitting stages, in threads over a folder. */
import { availableParallelism } from 'node:os';
import { total } from '../../common/arrays.js';
import { checkLimit } from '../../common/limits.js';
import type { FitOptions } from '../../fit/options.js';
import { assignShards, shardCost } from '../../fit/owners.js';
import { tasksOf } from '../../matrix/plan.js';
import { saveInputs } from '../../publish/inputs-folder.js';
import { targetsToArrow } from '../../targets/store.js';
import type { Target } from '../../targets/target.js';
import type { StateFit } from '../fit-states.js';
import type { Job } from '../job.js';
import type { PreparedJob } from '../prepare.js';
import type { Progress } from '../progress.js';
import { mostBuilders } from '../size.js';
import { latestCheckpoint } from './checkpoints.js';
import { writePackageIndex, type ChunkEntry, type Package } from './package.js';
import { runThreads } from './threads.js';

/** California is an eighth of the nation, so more threads than this gain little and cost memory. */
const MOST_DEFAULT_THREADS = 8;
/** Starting a thread takes as long as fitting about this many records. */
const RECORDS_WORTH_A_THREAD = 50_000;
/** A survey seldom has fewer. */
const FEW_HOUSEHOLDS = 1000;

export interface Machine {
  /** Default: one for each core, up to 8. It never changes a result. */
  readonly threads?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export function isSlight(records: number, fit?: FitOptions): boolean {
  return records <= RECORDS_WORTH_A_THREAD && fit?.backend !== 'tensorflow';
}

export function threadCount({ threads }: Machine, records: number): number {
  if (threads === undefined) {
    return Math.min(
      availableParallelism(),
      MOST_DEFAULT_THREADS,
      Math.ceil(records / RECORDS_WORTH_A_THREAD),
    );
  }
  if (!Number.isInteger(threads) || threads < 1)
    throw new RangeError('threads must be a whole number of 1 or more');
  checkLimit('threads', threads);
  return threads;
}

/** How many threads a job is likely to build on, judged before its survey is read. */
export function buildersExpected(job: Job, machine: Machine): number {
  const records = job.geography === 'clone' ? job.clones * FEW_HOUSEHOLDS : 0;
  return isSlight(records)
    ? 0
    : Math.min(threadCount(machine, records), mostBuilders(job), MOST_DEFAULT_THREADS);
}

export async function buildInto(folder: string, prepared: PreparedJob, machine: Machine): Promise<Package> {
  const { manifest } = prepared;
  const { plan } = manifest;
  const tasks = tasksOf(plan);
  const chunks: ChunkEntry[] = [];
  const report = (): void =>
    machine.onProgress?.({ stage: 'build', done: chunks.length, total: tasks.length });
  report();
  await saveInputs(folder, prepared);
  const threads = Math.min(
    threadCount(machine, plan.households * plan.clones),
    tasks.length,
    mostBuilders(manifest.job),
  );
  const cut = (thread: number): number => Math.round((thread * tasks.length) / threads);
  const orders = Array.from({ length: threads }, (_, thread) => ({
    kind: 'build' as const,
    ...{ folder, manifest },
    tasks: tasks.slice(cut(thread), cut(thread + 1)),
  }));
  await runThreads<ChunkEntry>(orders, {
    signal: machine.signal,
    slight: isSlight(plan.households * plan.clones),
    onResult(entry) {
      chunks.push(entry);
      report();
    },
  });
  const built = { folder, manifest, chunks: chunks.sort((a, b) => a.shard - b.shard || a.batch - b.batch) };
  await writePackageIndex(built);
  return built;
}

/** Goes on from the last checkpoint in `checkpointFolder`, if there is one. */
export async function fitFrom(
  source: Package,
  targets: readonly Target[],
  machine: Machine,
  checkpointFolder?: string,
): Promise<StateFit[]> {
  const { plan } = source.manifest;
  machine.onProgress?.({ stage: 'load' });
  const costs = plan.regions.map((_, shard) =>
    total(source.chunks.filter((entry) => entry.shard === shard).map(shardCost)),
  );
  const checkpoints =
    checkpointFolder === undefined
      ? undefined
      : { folder: checkpointFolder, resumeFrom: await latestCheckpoint(checkpointFolder) };
  const order = { kind: 'fit' as const, source, targets: targetsToArrow(targets), checkpoints };
  const shares = assignShards(costs, threadCount(machine, plan.households * plan.clones));
  const fits: StateFit[] = [];
  await runThreads<StateFit>(
    shares.map((owned) => ({ ...order, owned })),
    {
      ...machine,
      slight: isSlight(plan.households * plan.clones, source.manifest.job.fit),
      onResult: (fit) => fits.push(fit),
    },
  );
  return fits.sort((a, b) => a.index - b.index);
}
