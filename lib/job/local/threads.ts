/** Runs orders on worker threads. The main thread only adds up their sums, so it always answers Ctrl-C. */
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { errorFromData, InterruptedError } from '../../common/errors.js';
import { builtFile } from '../../common/paths.js';
import { sumInOrder } from '../../fit/team.js';
import type { Progress } from '../progress.js';
import { FIT_THREAD_OPTIONS, THREAD_OPTIONS } from '../thread-options.js';
import { startBuilders } from './builders.js';
import type { Order, Report } from './messages.js';
import { resultsOf, type Link } from './orders.js';

export interface ThreadHooks<Result> {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onResult: (result: Result) => void;
  /** The work is so slight that a single order is better done here than on a thread that must first start. */
  readonly slight?: boolean;
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new InterruptedError('interrupted');
}

async function runHere<Result>(
  order: Order,
  { signal, onProgress, onResult }: ThreadHooks<Result>,
): Promise<void> {
  const link: Link = {
    async sum(parts) {
      // Gives Ctrl-C its turn.
      await setImmediate();
      throwIfInterrupted(signal);
      return sumInOrder(parts, parts.size);
    },
    progress: (progress) => onProgress?.(progress),
  };
  for await (const result of resultsOf(order, link)) {
    throwIfInterrupted(signal);
    onResult(result as Result);
  }
}

function startThread(workerData: Order): Worker {
  return new Worker(builtFile('lib/job/local/thread.js'), {
    workerData,
    ...(workerData.kind === 'fit' ? FIT_THREAD_OPTIONS : THREAD_OPTIONS),
  });
}

/** A thread for each order. The first to fail stops them all. */
export async function runThreads<Result>(
  orders: readonly Order[],
  hooks: ThreadHooks<Result>,
): Promise<void> {
  throwIfInterrupted(hooks.signal);
  if (hooks.slight && orders.length === 1) return runHere(orders[0], hooks);
  const workers = orders.every((order) => order.kind === 'build')
    ? startBuilders(orders)
    : orders.map(startThread);
  const parts = new Map<number, Float64Array>();
  let waiting = 0;
  const addToSum = (own: ReadonlyMap<number, Float64Array>): void => {
    for (const [shard, part] of own) parts.set(shard, part);
    if (++waiting < workers.length) return;
    const sum = sumInOrder(parts, parts.size);
    parts.clear();
    waiting = 0;
    for (const worker of workers) worker.postMessage(sum);
  };

  const finished = workers.map(
    (worker) =>
      new Promise<void>((resolve, reject) => {
        worker.on('error', reject);
        worker.on('exit', (code) =>
          reject(
            hooks.signal?.aborted
              ? new InterruptedError('interrupted')
              : new Error(`a thread ended early, with code ${code}`),
          ),
        );
        worker.on('message', (report: Report<Result>) => {
          try {
            if (report.kind === 'sum') addToSum(report.parts);
            else if (report.kind === 'progress') hooks.onProgress?.(report.progress);
            else if (report.kind === 'result') hooks.onResult(report.result);
            else if (report.kind === 'done') resolve();
            else reject(errorFromData(report.error));
          } catch (error) {
            reject(error as Error);
          }
        });
      }),
  );
  const stop = (): Promise<number[]> => Promise.all(workers.map((worker) => worker.terminate()));
  const interrupt = (): void => void stop();
  hooks.signal?.addEventListener('abort', interrupt);
  try {
    await Promise.all(finished);
  } finally {
    hooks.signal?.removeEventListener('abort', interrupt);
    await stop();
  }
}
