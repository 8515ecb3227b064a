import { Materialiser } from '../../matrix/materialise.js';
import { loadInputs } from '../../publish/inputs-folder.js';
import { rulesFor } from '../prepare.js';
import type { BuildOrder } from './messages.js';
import { saveChunk, type ChunkEntry } from './package.js';

export async function* buildChunks({
  folder,
  manifest: { job, plan },
  tasks,
}: BuildOrder): AsyncGenerator<ChunkEntry> {
  const { survey, targets, places, stateInputs } = await loadInputs(folder);
  const rules = await rulesFor(job, survey);
  try {
    const materialiser = await Materialiser.open(plan, survey, targets, rules, places, stateInputs);
    for (const task of tasks) yield await saveChunk(folder, plan, task, () => materialiser.materialise(task));
  } finally {
    await rules.close();
  }
}
