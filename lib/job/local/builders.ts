/** The threads that build. They can start, and load their code, while the inputs are still being read. */
import type { Worker } from 'node:worker_threads';
import { startRulesThread } from '../rules-thread.js';
import type { BuildOrder } from './messages.js';

const THREAD = 'lib/job/local/thread.js';

/** Any build may take any of these. */
const waiting = new Set<Worker>();

/** Threads that no build has taken by the end of the work are stopped. */
export async function withBuildersWaiting<T>(count: number, work: () => Promise<T>): Promise<T> {
  const started = Array.from({ length: count }, () => startRulesThread(THREAD));
  for (const worker of started) {
    waiting.add(worker);
    // The thread that starts in its place will meet the same fault, and report it.
    worker.once('error', () => waiting.delete(worker));
  }
  try {
    return await work();
  } finally {
    await dismiss(started);
  }
}

/** A thread for each order. Any others that were waiting are stopped, so that they hold no memory. */
export function startBuilders(orders: readonly BuildOrder[]): Worker[] {
  const spare = [...waiting];
  void dismiss(spare.splice(orders.length));
  waiting.clear();
  return orders.map((order) => {
    const worker = spare.pop() ?? startRulesThread(THREAD);
    worker.postMessage(order);
    return worker;
  });
}

function dismiss(workers: readonly Worker[]): Promise<number[]> {
  return Promise.all(workers.filter((worker) => waiting.delete(worker)).map((worker) => worker.terminate()));
}
