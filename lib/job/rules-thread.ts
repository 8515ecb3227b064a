/** Starts a thread whose work is mostly to run the rules. */
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../common/paths.js';
import { THREAD_OPTIONS } from './thread-options.js';

/**
 * V8 counts columns against a heap that is otherwise small. Left alone, it collects the whole heap every few
 * tasks, and each time throws away the formulas' compiled code.
 */
const FIRST_HEAP_MB = 128;
const starting = new Set<symbol>();

/** A worker has no option for its first heap, so V8's flag is set, for only as long as such threads are starting. */
export function startRulesThread(file: string, workerData?: unknown): Worker {
  const own = Symbol();
  const started = (): void => {
    if (starting.delete(own) && starting.size === 0) setFirstHeap(0);
  };
  starting.add(own);
  setFirstHeap(FIRST_HEAP_MB);
  try {
    return new Worker(builtFile(file), { workerData, ...THREAD_OPTIONS })
      .once('online', started)
      .once('exit', started);
  } catch (error) {
    started();
    throw error;
  }
}

/** At 0, V8 chooses. */
function setFirstHeap(megabytes: number): void {
  setFlagsFromString(`--initial-old-space-size=${megabytes}`);
}
