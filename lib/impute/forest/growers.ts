import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../common/paths.js';
import { growTrees, type ForestPlan } from './grow.js';
import type { Tree } from './tree.js';

/** Starting a thread takes as long as growing about this many donors × trees. */
const WORK_WORTH_A_THREAD = 200_000;

/** The calling thread and its helpers, which start when first needed and serve one forest after another. */
export class Growers {
  private readonly workers: Worker[] = [];

  constructor(private readonly threads: number) {}

  async grow(plan: ForestPlan, trees: number): Promise<Tree[]> {
    const worth = Math.ceil((plan.responses.weight.length * trees) / WORK_WORTH_A_THREAD);
    const threads = Math.min(this.threads, trees, Math.max(worth, this.workers.length + 1));
    while (this.workers.length < threads - 1) {
      this.workers.push(new Worker(builtFile('lib/impute/forest/thread.js'), { execArgv: [] }));
    }
    const all = Array.from({ length: trees }, (_, number) => number);
    const shareOf = (thread: number): number[] =>
      all.slice(Math.round((thread * trees) / threads), Math.round(((thread + 1) * trees) / threads));
    const helped = this.workers.slice(0, threads - 1).map(async (worker, at) => {
      worker.postMessage({ plan, numbers: shareOf(at + 1) });
      return ((await once(worker, 'message')) as [Tree[]])[0];
    });
    return (await Promise.all([growTrees(plan, shareOf(0)), ...helped])).flat();
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map((worker) => worker.terminate()));
  }
}
