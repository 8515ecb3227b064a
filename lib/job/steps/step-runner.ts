/** A step computes without pause, so one that may be interrupted is run on a thread that can be ended. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { errorFromData, InterruptedError, type ErrorData } from '../../common/errors.js';
import { builtFile } from '../../common/paths.js';
import { THREAD_OPTIONS } from '../thread-options.js';
import type { Step } from './schema.js';
import type { Staged, StepContext } from './staged.js';

export type StepOrder = [staged: Staged, step: Step, context: StepContext];
export type StepAnswer = { readonly staged: Staged } | { readonly error: ErrorData };

export class StepRunner {
  private worker?: Worker;

  constructor(private readonly signal?: AbortSignal) {}

  async run(...order: StepOrder): Promise<Staged> {
    const { signal } = this;
    if (!signal) return (await import('./run-step.js')).runStep(...order);
    this.worker ??= new Worker(builtFile('lib/job/steps/thread.js'), THREAD_OPTIONS);
    this.worker.postMessage(order);
    const [answer] = (await once(this.worker, 'message', { signal }).catch((error: unknown) => {
      throw signal.aborted ? new InterruptedError('interrupted; the steps that finished are cached') : error;
    })) as [StepAnswer];
    if ('error' in answer) throw errorFromData(answer.error);
    return answer.staged;
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }
}
