import type { Checkpoints } from '../../lib/fit/journal.js';

/** Keeps every checkpoint, under `STEP/SHARD`, and lists the steps that were committed. */
export function memoryCheckpoints() {
  const saved = new Map<string, Uint8Array>();
  const committed: number[] = [];
  const checkpoints: Checkpoints = {
    load: async (step, shard) => saved.get(`${step}/${shard}`)!,
    save: async (step, shard, bytes) => void saved.set(`${step}/${shard}`, bytes),
    commit: async (step) => void committed.push(step),
  };
  return { checkpoints, saved, committed };
}
