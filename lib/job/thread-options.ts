import type { WorkerOptions } from 'node:worker_threads';

/** For any thread that runs a stage. */
export const THREAD_OPTIONS: WorkerOptions = {
  // The caller's own flags, such as --input-type, may be ones that a worker refuses.
  execArgv: [],
  // The rules make many short-lived columns, and collecting them less often saves a tenth of a build.
  resourceLimits: { maxYoungGenerationSizeMb: 96 },
};

/** A fit keeps its numbers in WebAssembly memory, so room for young objects would only add to its peak. */
export const FIT_THREAD_OPTIONS: WorkerOptions = {
  ...THREAD_OPTIONS,
  resourceLimits: { maxYoungGenerationSizeMb: 3 },
};
