/** Materialises one job's tasks, one after another. */
import { rulesFor, type Manifest } from '../../job/prepare.js';
import { encodeChunk, sliceChunk, type Chunk } from '../../matrix/chunk.js';
import { Materialiser } from '../../matrix/materialise.js';
import type { Task } from '../../matrix/plan.js';
import { loadInputs } from '../../publish/inputs-folder.js';
import type { Rules } from '../../rules/rules.js';
import type { SlicedChunk } from '../nats/chunks.js';

let open: { rules: Rules; materialiser: Materialiser } | undefined;

export async function openBuild({ job, plan }: Manifest, folder: string): Promise<void> {
  const { survey, targets, places, stateInputs } = await loadInputs(folder);
  const rules = await rulesFor(job, survey);
  try {
    open = {
      rules,
      materialiser: await Materialiser.open(plan, survey, targets, rules, places, stateInputs),
    };
  } catch (error) {
    await rules.close();
    throw error;
  }
}

export async function materialise(task: Task, mostBytes: number): Promise<SlicedChunk> {
  if (!open) throw new Error('no job is open');
  const chunk = await open.materialiser.materialise(task);
  const size = { patterns: chunk.household.length, records: chunk.records.cell.length };
  return { ...size, slices: encodeSlices(chunk, mostBytes) };
}

export async function closeBuild(): Promise<void> {
  await open?.rules.close();
  open = undefined;
}

/** Arrow tables of at most `mostBytes`, but for any single pattern that is larger. */
export function encodeSlices(chunk: Chunk, mostBytes: number): Uint8Array[] {
  const bytes = encodeChunk(chunk);
  const patterns = chunk.household.length;
  if (bytes.length <= mostBytes || patterns <= 1) return [bytes];
  // A little more than would do if patterns were all one size.
  const count = Math.min(patterns, Math.ceil((1.1 * bytes.length) / mostBytes));
  const cut = (slice: number): number => Math.round((slice * patterns) / count);
  return Array.from({ length: count }, (_, slice) =>
    encodeSlices(sliceChunk(chunk, cut(slice), cut(slice + 1)), mostBytes),
  ).flat();
}
