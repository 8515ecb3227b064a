/** Heavy work runs on these threads, so the one that holds the NATS connection always answers. */
import { Worker } from 'node:worker_threads';
import { InputError } from '../../common/errors.js';
import { builtFile } from '../../common/paths.js';
import { startRulesThread } from '../../job/rules-thread.js';
import { THREAD_OPTIONS } from '../../job/thread-options.js';
import { Link, type Call } from './link.js';
import type { Stages } from './main.js';

/** Only ending a thread gives its WebAssembly memory back at once, so past this it is not used again. */
const MOST_IDLE_BYTES = 400e6;

const THREAD = 'lib/cluster/thread/main.js';

export type Thread = Call<Stages>;

interface Started {
  readonly worker: Worker;
  readonly link: Link<Stages>;
}

export class Threads {
  /** It has loaded its code already, which takes longer than a small job's stage. */
  private spare?: Started;
  private closed = false;

  /** Threads that mostly run the rules get the larger heap that suits them. */
  constructor(private readonly forRules = false) {
    this.spare = this.start();
  }

  /** The thread may call `host`. An abort ends it wherever it is. */
  async use<T>(signal: AbortSignal, work: (thread: Thread) => Promise<T>, host: object = {}): Promise<T> {
    signal.throwIfAborted();
    const started = this.spare ?? this.start();
    const { worker, link } = started;
    this.spare = undefined;
    link.near = host;
    const abort = (): void => link.break(signal.reason as Error);
    signal.addEventListener('abort', abort);
    let sound = true;
    try {
      return await work(link.call);
    } catch (error) {
      sound = error instanceof InputError;
      throw error;
    } finally {
      const reusable = sound && !signal.aborted && process.memoryUsage.rss() < MOST_IDLE_BYTES;
      signal.removeEventListener('abort', abort);
      link.near = {};
      if (reusable && !this.spare && !this.closed) this.spare = started;
      else await worker.terminate();
      if (!this.closed) this.spare ??= this.start();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.spare?.worker.terminate();
  }

  private start(): Started {
    const worker = this.forRules ? startRulesThread(THREAD) : new Worker(builtFile(THREAD), THREAD_OPTIONS);
    const link = new Link<Stages>(worker);
    worker.on('error', (error) => link.break(error));
    worker.on('exit', (code) => {
      link.break(new Error(`a thread ended early, with code ${code}`));
      if (this.spare?.worker === worker) this.spare = undefined;
    });
    return { worker, link };
  }
}
